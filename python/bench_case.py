"""What the peer benchmarks share."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

OUTPUT = Path(os.environ["ECG_BENCH_OUTPUT"])
RECORD = str(Path(os.environ["ECG_DATA"]) / "mitdb/100")


def kept(name: str) -> NDArray[Any]:
    """Values that a Rust benchmark left."""
    return np.fromfile(OUTPUT / name)


def close(ours: NDArray[Any], theirs: NDArray[Any], tolerance: float = 1e-9) -> bool:
    theirs = np.concatenate(theirs) if isinstance(theirs, list) else np.ravel(theirs)
    return bool(ours.shape == theirs.shape and np.abs(ours - theirs).max() <= tolerance * np.abs(theirs).max())


def same_beats(ours: NDArray[Any], theirs: NDArray[Any]) -> bool:
    return bool(abs(len(ours) - len(theirs)) <= 2 and np.abs(ours[:, None] - theirs).min(axis=0).max() <= 54)


@dataclass
class Case:
    name: str
    peer: str
    work: Callable[[], Any]
    agree: Callable[[Any, Any], bool] = close
    """Given our output and the peer's."""
