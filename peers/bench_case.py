"""What the peer benchmarks share."""

import json
import os
import statistics
import time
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


def our_seconds(name: str, precision: str = "") -> float:
    estimates = OUTPUT / "criterion" / name / precision / "new/estimates.json"
    return json.loads(estimates.read_text())["median"]["point_estimate"] / 1e9 if estimates.exists() else np.nan


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    while sum(times) < (1.0 if len(times) >= 7 else 3.0):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result
