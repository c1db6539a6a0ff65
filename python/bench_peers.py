"""Times each peer on the input of a benchmark that has just run, compares the outputs, and prints the ratios."""

import json
import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import neurokit2
import numpy as np
import pywt
import sleepecg
import wfdb
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from bench_case import OUTPUT, RECORD, Case, kept, same_beats
from bench_models import model_cases


def kernel_cases(x: NDArray[Any]) -> Iterator[Case]:
    sos = signal.butter(3, [0.8, 40], "bandpass", fs=360, output="sos")
    windows = np.lib.stride_tricks.sliding_window_view(x, 720)[::180][:3500].copy()

    def autocorrelate() -> NDArray[Any]:
        spectrum = fft.rfft(windows, 1440)
        return fft.irfft(spectrum.real**2 + spectrum.imag**2, 1440)[:, :720]

    yield Case("filter", "SciPy sosfiltfilt", lambda: signal.sosfiltfilt(sos, x))
    yield Case("median", "SciPy median_filter", lambda: ndimage.median_filter(x, 361))
    yield Case("resample", "SciPy resample_poly", lambda: signal.resample_poly(x, 25, 36))
    yield Case("dwt", "PyWavelets wavedec", lambda: pywt.wavedec(x, "db6", level=8))
    yield Case("autocorrelation", "SciPy FFT", autocorrelate)
    yield Case("beats", "sleepecg (C)", lambda: sleepecg.detect_heartbeats(x, 360, backend="c"), same_beats)
    yield Case("read", "wfdb", lambda: wfdb.rdrecord(RECORD, channels=[0]).p_signal)


def delineation_cases(x: NDArray[Any]) -> Iterator[Case]:
    peaks = sleepecg.detect_heartbeats(x, 360)[1:-1]

    def delineate() -> NDArray[Any]:
        return neurokit2.ecg_delineate(x, peaks, 360, method="dwt")[1]["ECG_T_Peaks"]

    # The methods differ, so they can agree only on how many beats there are.
    yield Case("delineation", "NeuroKit dwt", delineate, lambda ours, theirs: abs(len(ours) - len(theirs)) <= 3)


def our_seconds(name: str, precision: str) -> float:
    estimates = OUTPUT / "criterion" / name / precision / "new/estimates.json"
    return json.loads(estimates.read_text())["median"]["point_estimate"] / 1e9 if estimates.exists() else np.nan


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    while sum(times) < (1.0 if len(times) >= 7 else 3.0):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def report(cases: Iterator[Case]) -> list[float]:
    """The ratio is that of f64, or of f32 where both sides work in f32."""
    ratios = []
    for case in cases:
        ours = {precision: our_seconds(case.name, precision) for precision in ("f64", "f32")}
        precision = next((precision for precision, seconds in ours.items() if not np.isnan(seconds)), None)
        if precision is None:
            continue
        peer, theirs = timed(case.work)
        output = f"{case.name}-{precision}"
        if not case.agree(kept(output) if (OUTPUT / output).exists() else None, theirs):
            raise SystemExit(f"{case.name}: the output differs from that of {case.peer}")
        ratios.append(peer / ours[precision])
        times = " | ".join("" if np.isnan(seconds) else f"{seconds * 1e3:.3g}" for seconds in (peer, *ours.values()))
        print(f"| {case.name} | {case.peer} | {times} | {ratios[-1]:.2f}x |", flush=True)
    return ratios


def main() -> None:
    warnings.simplefilter("ignore")
    x = np.ascontiguousarray(wfdb.rdrecord(RECORD).p_signal[:, 0])
    print("| work | peer | peer ms | f64 ms | f32 ms | ratio |\n|---|---|---|---|---|---|")
    if ratios := report(kernel_cases(x)):
        print(f"| geometric mean of these | | | | | {statistics.geometric_mean(ratios):.2f}x |")
    report(delineation_cases(x))
    report(model_cases())
    for name in ("decision", "ten-million-scores"):
        if not np.isnan(seconds := our_seconds(name, "")):
            print(f"| {name} | | | {seconds * 1e3:.3g} | | |")


if __name__ == "__main__":
    main()
