"""What the compiled part calls for an array that it cannot borrow."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def as_floats(values: ArrayLike) -> NDArray[Any]:
    """A plain, aligned array of floats in this machine's byte order, with NaN for what is masked."""
    # Anything else that NumPy would turn into floats, such as text, dates or complex numbers, is a mistake.
    kind = np.asarray(values).dtype
    if kind.kind not in "biuf":
        raise TypeError(f"samples must be real numbers, and these are {kind}; give an array of integers or floats")
    precision = np.float32 if kind.type is np.float32 else np.float64
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(precision), np.nan)
    return np.require(values, precision, ["ALIGNED", "ENSUREARRAY"])
