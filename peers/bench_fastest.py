"""The kernels beside the fastest libraries that have them: Intel IPP, bottleneck, soxr and ducc0."""

import ctypes
import platform
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import bottleneck
import ducc0
import numpy as np
import pywt
import soxr
import wfdb
from numpy.typing import NDArray
from scipy import signal

from bench_case import RECORD, Case, close
from bench_kernels import compare
from bench_turns import Turns, heading

Array: TypeAlias = NDArray[Any]
# IPP's numbers for its types.
IPP_32F, IPP_64F = 13, 19
MEDIAN = 361


class Ipp:
    """IPP's AVX2 library, which its own dispatcher may pass over on a processor that is not Intel's."""

    def __init__(self) -> None:
        folder = Path(sys.prefix) / "lib"
        ctypes.CDLL(str(next(folder.glob("libippcore.so*"))), ctypes.RTLD_GLOBAL)
        self.library = ctypes.CDLL(str(next(folder.glob("libippsl9.so*"))))

    def bound(self, name: str, *arguments: object) -> Callable[[], None]:
        """A call whose arguments are converted once, so that it can be timed."""
        function = getattr(self.library, f"ipps{name}")
        converted = [own.ctypes.data_as(ctypes.c_void_p) if isinstance(own, np.ndarray) else own for own in arguments]

        def call() -> None:
            if (status := function(*converted)) < 0:
                raise SystemExit(f"ipps{name} gave the status {status}")

        return call

    def memory(self, name: str, *arguments: object, count: int = 1) -> list[Array]:
        """The blocks whose sizes a function tells."""
        sizes = [ctypes.c_int() for _ in range(count)]
        self.bound(name, *arguments, *map(ctypes.byref, sizes))()
        return [np.zeros(size.value + 64, np.uint8) for size in sizes]


def in_turn(calls: list[Callable[[], None]], result: Callable[[], Any]) -> Callable[[], Any]:
    """The output is allocated beforehand, which favours the peer."""

    def work() -> object:
        for call in calls:
            call()
        return result()

    return work


def close_inside(margin: int, tolerance: float = 1e-9) -> Callable[[Array, Array], bool]:
    """The peers continue a signal past its ends in their own ways."""
    return lambda ours, theirs: close(ours[margin : len(theirs) - margin], theirs[margin:-margin], tolerance)


def ipp_filter(ipp: Ipp, x: Array) -> Case:
    sos, y, state = signal.butter(3, [0.8, 40], "bandpass", fs=360, output="sos"), np.empty_like(x), ctypes.c_void_p()
    (memory,) = ipp.memory("IIRGetStateSize_BiQuad_64f", len(sos))
    start = ipp.bound("IIRInit_BiQuad_64f", ctypes.byref(state), sos, len(sos), None, memory)
    flip = ipp.bound("Flip_64f_I", y, len(x))
    forwards, again = ipp.bound("IIR_64f", x, y, len(x), state), ipp.bound("IIR_64f_I", y, len(x), state)
    return Case("filter", "IPP", in_turn([start, forwards, flip, start, again, flip], lambda: y), close_inside(5000))


def ipp_median(ipp: Ipp, name: str, x: Array) -> Case:
    y, (memory,) = np.empty_like(x), ipp.memory("FilterMedianGetBufferSize", MEDIAN, IPP_64F)
    call = ipp.bound("FilterMedian_64f", x, y, len(x), MEDIAN, None, None, memory)
    return Case(name, "IPP", in_turn([call], lambda: y[MEDIAN // 2 :]), close_inside(MEDIAN))


def ipp_resample(ipp: Ipp, x: Array) -> Case:
    taps, periods = 25 * signal.firwin(721, 1 / 36, window=("kaiser", 5.0)), len(x) // 36
    y, (plan, memory) = np.empty(25 * periods), ipp.memory("FIRMRGetSize", len(taps), 25, 36, IPP_64F, count=2)
    ipp.bound("FIRMRInit_64f", taps, len(taps), 25, 0, 36, 0, plan)()
    call = ipp.bound("FIRMR_64f", x, y, periods, plan, None, None, memory)
    return Case("resample", "IPP", in_turn([call], lambda: y[10:]), close_inside(100))


def ipp_wavelets(ipp: Ipp, x: Array) -> Case:
    """IPP has them in single precision only."""
    low, high = (np.array(taps, np.float32) for taps in pywt.Wavelet("db6").filter_bank[:2])
    calls, details, samples = [], [], x.astype(np.float32)
    for _ in range(8):
        (state,) = ipp.memory("WTFwdGetSize", IPP_32F, len(low), -1, len(high), -1)
        approximation: NDArray[np.float32] = np.empty(len(samples) // 2, np.float32)
        detail = np.empty_like(approximation)
        calls.append(ipp.bound("WTFwdInit_32f", state, low, len(low), -1, high, len(high), -1))
        calls.append(ipp.bound("WTFwd_32f", samples, approximation, detail, len(detail), state))
        samples = approximation
        details.append(detail)

    def same_finest(ours: Array, theirs: Array) -> bool:
        return close_inside(20, 1e-4)(ours[-len(theirs) - 5 :], theirs)

    return Case("dwt-f32", "IPP", in_turn(calls, lambda: details[0]), same_finest)


def ipp_autocorrelation(ipp: Ipp, windows: Array) -> Case:
    lags, (memory,) = np.empty_like(windows), ipp.memory("AutoCorrNormGetBufferSize", 720, 720, IPP_64F, 0)
    calls = [ipp.bound("AutoCorrNorm_64f", x, 720, y, 720, 0, memory) for x, y in zip(windows, lags, strict=True)]
    return Case("autocorrelation", "IPP", in_turn(calls, lambda: lags))


def cases(x: Array) -> Iterator[Case]:
    windows = np.lib.stride_tricks.sliding_window_view(x, 720)[::180][:3500].copy()
    padded = np.pad(windows, [(0, 0), (0, 720)])
    filtered = np.ascontiguousarray(signal.sosfiltfilt(signal.butter(3, [0.8, 40], "band", fs=360, output="sos"), x))

    def autocorrelate() -> Array:
        spectrum = ducc0.fft.r2c(padded, axes=[1])
        np.multiply(spectrum, spectrum.conj(), out=spectrum)
        return ducc0.fft.c2r(spectrum, axes=[1], lastsize=1440, forward=False, inorm=2)[:, :720]

    def moving_median(name: str, own: Array) -> Case:
        return Case(name, "bottleneck", lambda: bottleneck.move_median(own, MEDIAN)[180:], close_inside(MEDIAN))

    yield from (moving_median("median", x), moving_median("median-filtered", filtered))
    # Its lowest quality that filters at all. The filter is its own, so the outputs agree only roughly.
    yield Case("resample", "soxr", lambda: soxr.resample(x, 360, 250, "LQ"), close_inside(100, 0.05))
    yield Case("autocorrelation", "ducc0", autocorrelate)
    if platform.machine() == "x86_64":
        ipp = Ipp()
        yield from (ipp_filter(ipp, x), ipp_median(ipp, "median", x), ipp_median(ipp, "median-filtered", filtered))
        yield from (ipp_resample(ipp, x), ipp_wavelets(ipp, x), ipp_autocorrelation(ipp, windows))


def report_fastest(turns: Turns) -> None:
    heading("work and peer", "peer", "ours")
    for case in cases(np.ascontiguousarray(wfdb.rdrecord(RECORD).p_signal[:, 0])):
        compare(case, turns)
