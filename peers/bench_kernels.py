"""The kernels and MCNN's preprocessing beside their Python peers, and beside the limits of the core."""

import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pywt
import sleepecg
import wfdb
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from bench_case import RECORD, Case, close, same_beats
from bench_turns import Comparison, Turns, check, heading, in_turn, python_side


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


def further_cases(x: NDArray[Any]) -> Iterator[Case]:
    band = {"Wn": [0.8, 40], "btype": "bandpass", "fs": 360, "output": "sos"}
    sos, taps = signal.butter(3, **band), signal.firwin(101, [0.8, 40], pass_zero=False, fs=360)
    filtered, rows = signal.sosfiltfilt(sos, x), x[: 180 * 3600].reshape(180, -1)
    for name, own in [
        ("sections", np.vstack([sos, signal.tf2sos(*signal.iirnotch(50, 25, fs=360))])),
        ("bessel", signal.bessel(3, **band)),
        ("chebyshev", signal.cheby1(3, 0.5, **band)),
    ]:
        yield Case(name, "SciPy sosfiltfilt", partial(signal.sosfiltfilt, own, x))
    yield Case("taps", "SciPy lfilter", lambda: signal.lfilter(taps, 1, x))
    yield Case("taps-zero-phase", "SciPy filtfilt", lambda: signal.filtfilt(taps, 1, x))
    yield Case("savitzky-golay", "SciPy savgol_filter", lambda: signal.savgol_filter(x, 15, 3))
    yield Case("peaks", "SciPy find_peaks", lambda: signal.find_peaks(filtered, 0.3, distance=90, prominence=0.5)[0])
    yield Case("welch", "SciPy welch", lambda: signal.welch(x, 360, nperseg=1024)[1])
    yield Case("swt", "PyWavelets swt", lambda: pywt.swt(x, "db6", 4, trim_approx=True))
    yield Case("coiflet", "PyWavelets wavedec", lambda: pywt.wavedec(x, "coif3", level=8))
    yield Case("resample-stream", "SciPy resample_poly", lambda: signal.resample_poly(x, 25, 36))
    yield Case("axis", "SciPy sosfiltfilt", lambda: signal.sosfiltfilt(sos, rows, axis=1))
    yield Case("median-filtered", "SciPy median_filter", lambda: ndimage.median_filter(filtered, 361))


def preprocessing_case(x: NDArray[Any]) -> Case:
    sos = signal.butter(3, [2, 50], "bandpass", fs=360, output="sos")

    def preprocess() -> NDArray[Any]:
        clean = signal.sosfilt(sos, x, zi=signal.sosfilt_zi(sos) * x[0])[0]
        clean = ((clean - clean.mean()) / np.ptp(clean)).astype(np.float32)
        bands = pywt.wavedec(
            np.lib.stride_tricks.sliding_window_view(clean, 720)[: 500 * 1200 : 1200], "db6", "zero", 8
        )
        alone = [[band if i == k else np.zeros_like(band) for i, band in enumerate(bands)] for k in range(6, -1, -1)]
        spectrum = fft.rfft(np.stack([pywt.waverec(chosen, "db6") for chosen in alone], axis=1), 1440)
        return fft.irfft(spectrum.real**2 + spectrum.imag**2, 1440)[..., :720]

    return Case("mcnn-preprocessing", "SciPy, PyWavelets", preprocess, partial(close, tolerance=1e-4))


def compare(case: Case, turns: Turns) -> Comparison:
    check(case.agree(turns.output(case.name), case.work()), case.name)
    with turns.on_our_core():
        found = in_turn(python_side(case.work), turns.side(case.name))
    print(f"| {case.name}, {case.peer} | {found} |", flush=True)
    return found


def report_kernels(turns: Turns) -> None:
    x = np.ascontiguousarray(wfdb.rdrecord(RECORD).p_signal[:, 0])
    heading("work and peer", "peer", "ours")
    found = {case.name: compare(case, turns) for case in kernel_cases(x)}
    print(f"| geometric mean | | | {statistics.geometric_mean(own.ratio for own in found.values()):.2f}x | |")
    for case in (preprocessing_case(x), *further_cases(x)):
        compare(case, turns)

    # Each kernel against the least that its values read and written, or its multiply-adds, could take.
    n = len(x)
    per_value, per_operation = turns.side("limit-copy", 21)() / (2 * n), turns.side("limit-arithmetic", 21)() / 1e7
    print("\n| work | memory, ms | arithmetic, ms | times the larger |\n|---|---|---|---|")
    for work, values, operations in [
        ("filter", 4 * n, 2 * (3 + 2 + 2) * n),
        ("median", 2 * n, 0),
        ("resample", n * (1 + 25 / 36), n * 25 / 36 * 721 / 25),
        ("dwt", 2 * n, 2 * 12 * n),
        ("autocorrelation", n + 3500 * 720, 3500 * 2 * 2.5 * 768 * np.log2(768)),
        ("beats", n, n / 3 * (2 * (3 + 2) + 21) / 2),
        ("read", n * (1 + 3 / 8), 0),
    ]:
        memory, arithmetic = values * per_value, operations * per_operation
        distance = found[work].ours / max(memory, arithmetic)
        print(f"| {work} | {memory * 1e3:.2g} | {arithmetic * 1e3:.2g} | {distance:.1f} |")
