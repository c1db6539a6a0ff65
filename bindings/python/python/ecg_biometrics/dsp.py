"""Signal processing, with parameters in seconds and hertz.

A `float32` array gives `float32`, and any other gives `float64`. NaN is a missing sample. An `axis` is the last by
default.
"""

from ._native import (
    Filter,
    Wavelets,
    autocorrelation,
    bridge_gaps,
    dct,
    find_peaks,
    resample,
    running_median,
    savitzky_golay,
    welch,
)

__all__ = [
    "Filter",
    "Wavelets",
    "autocorrelation",
    "bridge_gaps",
    "dct",
    "find_peaks",
    "resample",
    "running_median",
    "savitzky_golay",
    "welch",
]
