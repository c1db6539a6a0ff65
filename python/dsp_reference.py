"""Writes ecg-dsp's wavelet filter table and the SciPy and PyWavelets values that its tests compare with."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

CRATE = Path(__file__).parent.parent / "crates/ecg-dsp"
INPUT = np.round(np.random.default_rng(0).normal(size=301).cumsum() + 3, 3)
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


def wavelet_cases() -> Iterator[Case]:
    names = [name for family in ("haar", "db", "sym", "bior", "rbio") for name in pywt.wavelist(family)]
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
    for name in [*pywt.wavelist("db"), *pywt.wavelist("sym"), *pywt.wavelist("bior")]:
        wavelet = pywt.Wavelet(name)
        synthesis = ["|", *wavelet.rec_lo] if name.startswith("bior") else []
        yield " ".join(map(str, [name, *wavelet.dec_lo, *synthesis])) + "\n"


def main() -> None:
    warnings.filterwarnings("ignore", "Level value")
    (CRATE / "src/wavelet/filters.txt").write_text("".join(filter_table()))
    lines = [INPUT.tolist(), *filter_cases(), *wavelet_cases(), *other_cases()]
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    (CRATE / "tests/data/reference.jsonl").write_text(text)


if __name__ == "__main__":
    main()
