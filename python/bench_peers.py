"""Times each peer on the input of a benchmark that has just run, compares the outputs, and prints the ratios."""

import json
import os
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pywt
import sleepecg
import wfdb
from scipy import fft, ndimage, signal

OUTPUT = Path(os.environ["ECG_BENCH_OUTPUT"])
DATA = Path(os.environ["ECG_DATA"])


def same_values(ours: Any, theirs: Any) -> bool:
    theirs = np.concatenate(theirs) if isinstance(theirs, list) else np.ravel(theirs)
    return bool(ours.shape == theirs.shape and np.abs(ours - theirs).max() <= 1e-9 * np.abs(theirs).max())


def same_beats(ours: Any, theirs: Any) -> bool:
    return bool(abs(len(ours) - len(theirs)) <= 2 and np.abs(ours[:, None] - theirs).min(axis=0).max() <= 54)


@dataclass
class Case:
    name: str
    peer: str
    work: Callable[[], Any]
    agree: Callable[[Any, Any], bool] = same_values


def kernel_cases() -> Iterator[Case]:
    record = str(DATA / "mitdb/100")
    x = np.ascontiguousarray(wfdb.rdrecord(record).p_signal[:, 0])
    sos = signal.butter(3, [0.8, 40], "bandpass", fs=360, output="sos")
    windows = np.lib.stride_tricks.sliding_window_view(x, 720)[::180][:3500].copy()

    def autocorrelate() -> Any:
        spectrum = fft.rfft(windows, 1440)
        return fft.irfft(spectrum.real**2 + spectrum.imag**2, 1440)[:, :720]

    yield Case("filter", "SciPy sosfiltfilt", lambda: signal.sosfiltfilt(sos, x))
    yield Case("median", "SciPy median_filter", lambda: ndimage.median_filter(x, 361))
    yield Case("resample", "SciPy resample_poly", lambda: signal.resample_poly(x, 25, 36))
    yield Case("dwt", "PyWavelets wavedec", lambda: pywt.wavedec(x, "db6", level=8))
    yield Case("autocorrelation", "SciPy FFT", autocorrelate)
    yield Case("beats", "sleepecg (C)", lambda: sleepecg.detect_heartbeats(x, 360, backend="c"), same_beats)
    yield Case("read", "wfdb", lambda: wfdb.rdrecord(record, channels=[0]).p_signal)


def our_seconds(name: str) -> float:
    estimates = OUTPUT / "criterion" / name / "new/estimates.json"
    return json.loads(estimates.read_text())["median"]["point_estimate"] / 1e9 if estimates.exists() else np.nan


def peer_seconds(work: Callable[[], Any]) -> float:
    times: list[float] = []
    while len(times) < 3 or sum(times) < 0.8:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def report(cases: Iterator[Case]) -> list[float]:
    ratios = []
    for case in cases:
        double, single = our_seconds(f"{case.name}-f64"), our_seconds(f"{case.name}-f32")
        if np.isnan(double):
            continue
        if not case.agree(np.fromfile(OUTPUT / f"{case.name}-f64"), case.work()):
            raise SystemExit(f"{case.name}: the output differs from that of {case.peer}")
        peer = peer_seconds(case.work)
        ratios.append(peer / double)
        times = " | ".join("" if np.isnan(seconds) else f"{seconds * 1e3:.2f}" for seconds in (peer, double, single))
        print(f"| {case.name} | {case.peer} | {times} | {peer / double:.1f}x |")
    return ratios


def main() -> None:
    print("| work | peer | peer ms | f64 ms | f32 ms | f64 ratio |\n|---|---|---|---|---|---|")
    if ratios := report(kernel_cases()):
        print(f"| geometric mean | | | | | {statistics.geometric_mean(ratios):.1f}x |")


if __name__ == "__main__":
    main()
