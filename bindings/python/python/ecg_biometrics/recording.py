"""Samples with their rate."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Recording:
    """An ECG, which goes wherever an array and its `rate=` go."""

    samples: NDArray[Any]
    """One lead, or with `leads` a column for each."""
    rate: float
    """In hertz."""
    leads: list[str] | None = None
    """The columns' names, such as `["I", "II"]`."""
    time: datetime | None = None
    """When it was made. `None` is now. A gallery tells a person's days apart by it."""
