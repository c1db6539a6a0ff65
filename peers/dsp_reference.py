"""Writes ecg-dsp's wavelet filter table and the SciPy and PyWavelets values that its tests compare with."""

import json
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

CRATE = Path(__file__).parent.parent / "crates/ecg-dsp"
INPUT = np.round(np.random.default_rng(0).normal(size=301).cumsum() + 3, 3)
WINDOWS = {name: name for name in ("boxcar", "hann", "hamming", "blackman")} | {"kaiser": ("kaiser", 14.0)}
Case = dict[str, Any]


def case(operation: str, length: int, output: NDArray[np.float64], **settings: object) -> Case:
    return {"op": operation, "len": length, **settings, "output": [float(f"{v:.12g}") for v in output]}


def filter_cases() -> Iterator[Case]:
    bands = [("low", [40.0]), ("high", [0.5]), ("pass", [0.8, 40.0]), ("pass", [5.0, 15.0]), ("stop", [48.0, 52.0])]
    for kind, corners in bands:
        for order, length in [(1, 40), (2, 41), (3, 121), (6, 64)]:
            btype = f"band{kind}" if len(corners) == 2 else kind
            sos = signal.butter(order, np.squeeze(corners), btype, fs=360, output="sos")
            for operation, run in [("causal", signal.sosfilt), ("zero_phase", signal.sosfiltfilt)]:
                yield case(operation, length, run(sos, INPUT[:length]), kind=kind, corners=corners, order=order)
    notch = signal.tf2sos(*signal.iirnotch(50, 25, fs=360))
    yield case("zero_phase", 99, signal.sosfiltfilt(notch, INPUT[:99]), kind="notch", corners=[50.0, 2.0])


def design_cases() -> Iterator[Case]:
    designs: dict[str, dict[str, float]] = {"bessel": {}, "cheby1": {"rp": 0.5}, "cheby2": {"rs": 40.0}}
    for kind, corners in [("low", [40.0]), ("high", [2.0]), ("pass", [5.0, 45.0]), ("stop", [45.0, 55.0])]:
        btype, band = f"band{kind}" if len(corners) == 2 else kind, {"kind": kind, "corners": corners}
        for (design, decibels), order in product(designs.items(), (1, 4, 5, 12)):
            sos = signal.iirfilter(
                order, np.squeeze(corners), btype=btype, ftype=design, fs=360, output="sos", **decibels
            )
            yield case("causal", 24, signal.sosfilt(sos, INPUT[:24]), design=design, order=order, **band)
            if order == 5:
                yield case("zero_phase", 40, signal.sosfiltfilt(sos, INPUT[:40]), design=design, order=order, **band)
        for name, window in WINDOWS.items():
            taps = signal.firwin(21, corners, window=window, pass_zero=kind in ("low", "stop"), fs=360)
            yield case("causal", 24, signal.lfilter(taps, 1, INPUT[:24]), window=name, count=21, **band)
    sos, taps = signal.ellip(5, 1, 40, 30, fs=360, output="sos"), INPUT[100:140] / 100
    yield case("causal", 50, signal.sosfilt(sos, INPUT[:50]), sections=(2 * sos).ravel().tolist())
    yield case("zero_phase", 50, signal.sosfiltfilt(sos, INPUT[:50]), sections=sos.ravel().tolist())
    yield case("causal", 150, signal.lfilter(taps, 1, INPUT[:150]), taps=taps.tolist())
    yield case("zero_phase", 150, signal.filtfilt(taps, 1, INPUT[:150]), taps=taps.tolist())


def smoothing_cases() -> Iterator[Case]:
    for count, order, derivative in [(1, 0, 0), (5, 2, 0), (11, 3, 1), (21, 4, 2), (41, 5, 0), (7, 2, 3)]:
        for mode, ours in [("interp", None), ("mirror", "reflect"), ("nearest", "constant")]:
            smooth = signal.savgol_filter(INPUT[:41], count, order, derivative, 1 / 360, mode=mode)
            yield case("savgol", 41, smooth, count=count, order=order, derivative=derivative, mode=ours)


def peak_and_spectrum_cases() -> Iterator[Case]:
    for height, distance, prominence in product((None, -12.0), (None, 3, 17), (None, 0.5, 3.0)):
        peaks, _ = signal.find_peaks(INPUT, height=height, distance=distance, prominence=prominence)
        yield case("peaks", 301, peaks, height=height, distance=distance, prominence=prominence)
    for (name, window), (count, overlap) in product(WINDOWS.items(), [(32, 0.5), (45, 0.5), (40, 0.75), (20, 0.0)]):
        frequencies, density = signal.welch(INPUT, 360, window, count, int(overlap * count))
        yield case("welch", 301, density, window=name, count=count, overlap=overlap)
    yield case("frequencies", 301, frequencies, count=count)


def stationary_cases() -> Iterator[Case]:
    for name, levels, length in [("haar", 1, 2), ("db2", 3, 32), ("coif1", 2, 36), ("bior2.4", 4, 16), ("sym5", 2, 40)]:
        settings = {"wavelet": name, "levels": levels, "stationary": True}
        bands = pywt.swt(INPUT[:length], name, levels, trim_approx=True)
        yield case("wavedec", length, np.concatenate(bands), **settings)
        parts = [pywt.iswt([b * (i == k) for i, b in enumerate(bands)], name) for k in range(levels + 1)]
        yield case("sub_bands", length, np.concatenate(parts), **settings)
    bands = pywt.swt(np.pad(INPUT[:32], 32, "symmetric"), "db2", 3, trim_approx=True)
    settings = {"wavelet": "db2", "levels": 3, "stationary": True}
    yield case("wavedec", 32, np.concatenate([band[32:-32] for band in bands]), mode="symmetric", **settings)


def wavelet_cases() -> Iterator[Case]:
    names = [name for family in ("haar", "db", "sym", "coif", "bior", "rbio") for name in pywt.wavelist(family)]
    runs = [(name, "symmetric", 1, 9) for name in names]
    runs += [
        (name, mode, 3, length)
        for name in ("db2", "db3", "bior2.4")
        for mode in pywt.Modes.modes
        for length in (5, 32, 37)
    ]
    for name, mode, levels, length in [*runs, ("db6", "symmetric", 8, 301)]:
        bands = pywt.wavedec(INPUT[:length], name, mode, levels)
        yield case("wavedec", length, np.concatenate(bands), wavelet=name, mode=mode, levels=levels)
    for name, mode in [("db6", "symmetric"), ("rbio3.7", "zero"), ("db2", "periodization"), ("sym5", "periodization")]:
        bands = pywt.wavedec(INPUT[:51], name, mode, 3)
        parts = [pywt.waverec([b * (i == k) for i, b in enumerate(bands)], name, mode)[:51] for k in range(4)]
        yield case("sub_bands", 51, np.concatenate(parts), wavelet=name, mode=mode, levels=3)
        limit = np.median(np.abs(bands[-1])) / 0.6745 * np.sqrt(2 * np.log(51))
        for rule in ("soft", "hard"):
            kept = [bands[0], *(pywt.threshold(band, limit, rule) for band in bands[1:])]
            yield case(rule, 51, pywt.waverec(kept, name, mode)[:51], wavelet=name, mode=mode, levels=3)


def other_cases() -> Iterator[Case]:
    for length in (1, 2, 30, 101):
        x = INPUT[:length]
        for source, target in [(360, 250), (125, 250), (1000, 360), (500, 250), (128, 360), (250, 250)]:
            yield case("resample", length, signal.resample_poly(x, target, source), source=source, target=target)
        yield case("autocorrelation", length, signal.correlate(x, x)[length - 1 :])
        yield case("dct", length, fft.dct(x, norm="ortho"))
        yield case("idct", length, fft.idct(x, norm="ortho"))
        yield case("stretch", length, np.interp(np.linspace(0, length - 1, 17), np.arange(length), x))
        yield case("quantiles", length, np.quantile(x, [0, 0.1, 0.5, 1]))
    for window in (1, 3, 51):
        yield case("median", 301, ndimage.median_filter(INPUT, window), window=window)


def filter_table() -> Iterator[str]:
    for name in [*pywt.wavelist("db"), *pywt.wavelist("sym"), *pywt.wavelist("coif"), *pywt.wavelist("bior")]:
        wavelet = pywt.Wavelet(name)
        synthesis = ["|", *wavelet.rec_lo] if name.startswith("bior") else []
        yield " ".join(map(str, [name, *wavelet.dec_lo, *synthesis])) + "\n"


def main() -> None:
    warnings.filterwarnings("ignore", "Level value")
    (CRATE / "src/wavelet/filters.txt").write_text("".join(filter_table()))
    lines = [INPUT.tolist(), *filter_cases(), *wavelet_cases(), *other_cases()]
    lines += [*design_cases(), *smoothing_cases(), *peak_and_spectrum_cases(), *stationary_cases()]
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    (CRATE / "tests/data/reference.jsonl").write_text(text)


if __name__ == "__main__":
    main()
