# The docstrings are in the compiled module. scripts/test-python checks this file against it.

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .recording import Recording

__all__ = [
    "VERSION",
    "Capture",
    "Comparison",
    "Decision",
    "Filter",
    "Gallery",
    "Model",
    "ScoreMatrix",
    "Scores",
    "Split",
    "Template",
    "Visit",
    "Wavelets",
    "autocorrelation",
    "bridge_gaps",
    "dct",
    "delineate",
    "detect_beats",
    "embed",
    "find_peaks",
    "read",
    "resample",
    "running_median",
    "savitzky_golay",
    "simulate",
    "welch",
]

_Path: TypeAlias = str | PathLike[str]
_Floats: TypeAlias = NDArray[np.floating[Any]]
_Signal: TypeAlias = Recording | ArrayLike
_Ecg: TypeAlias = Template | _Signal
_Side: TypeAlias = tuple[list[Recording], list[str]]
_Figures: TypeAlias = dict[str, tuple[float, float, float]]

VERSION: str

def read(
    path: _Path, *, rate: float | None = None, lead: str | int | None = None, leads: str | Sequence[str] | None = None
) -> Recording: ...
def simulate(person: int, day: int = 0, *, duration: float = 15.0, rate: float = 250.0) -> Recording: ...
def detect_beats(recording: _Signal, *, rate: float | None = None) -> NDArray[np.intp]: ...
def delineate(recording: _Signal, *, rate: float | None = None) -> dict[str, NDArray[np.float64]]: ...
def embed(recording: _Ecg, *, rate: float | None = None, model: _Path | None = None) -> NDArray[np.float32]: ...

@final
class Template:
    def __new__(cls, recording: _Ecg, *, rate: float | None = None) -> Template: ...
    @property
    def samples(self) -> NDArray[np.float32]: ...
    @property
    def heart_rate(self) -> float: ...
    @property
    def quality(self) -> float: ...
    def to_bytes(self) -> bytes: ...
    @staticmethod
    def from_bytes(data: bytes) -> Template: ...

@final
class Capture:
    def __new__(
        cls,
        rate: float,
        purpose: Literal["probe", "enrol"] = "probe",
        *,
        leads: Sequence[str] | None = None,
        time_limit: float = 60.0,
        keep_rhythm: bool = False,
    ) -> Capture: ...
    def push(self, samples: ArrayLike) -> None: ...
    @property
    def status(self) -> str: ...
    @property
    def progress(self) -> float: ...
    @property
    def is_over(self) -> bool: ...
    def finish(self) -> Template: ...

@final
class Gallery:
    def __new__(
        cls,
        path: _Path | None = None,
        *,
        model: _Path | None = None,
        passphrase: str | None = None,
        must_exist: bool = False,
        fresh: bool = False,
    ) -> Gallery: ...
    def enroll(
        self,
        name: str,
        *recordings: _Ecg,
        rate: float | None = None,
        strict: bool = False,
        vouched: bool = False,
        amplitude: bool = False,
    ) -> list[int]: ...
    def identify(
        self,
        recording: _Ecg,
        *,
        rate: float | None = None,
        false_match_rate: float | None = None,
        count: int = 5,
        closed_set: bool = False,
        learn: bool = False,
    ) -> Decision: ...
    def verify(
        self,
        name: str,
        recording: _Ecg,
        *,
        rate: float | None = None,
        false_match_rate: float | None = None,
        learn: bool = False,
    ) -> Decision: ...
    def visit(
        self, name: str | None = None, *, tries: int = 3, false_match_rate: float | None = None, learn: bool = False
    ) -> Visit: ...
    def names(self) -> list[str]: ...
    def remove(self, name: str, *, recording: int | None = None) -> None: ...
    def remove_learned(self, name: str) -> int: ...

@final
class Decision:
    @property
    def match(self) -> str | None: ...
    @property
    def score(self) -> float: ...
    @property
    def threshold(self) -> float: ...
    @property
    def candidates(self) -> list[tuple[str, float]]: ...
    @property
    def is_learned(self) -> bool: ...
    @property
    def is_risk_known(self) -> bool: ...
    @property
    def warnings(self) -> list[tuple[str, str]]: ...
    def __bool__(self) -> bool: ...

@final
class Visit:
    def try_with(self, recording: _Ecg, *, rate: float | None = None) -> Decision: ...
    @property
    def is_over(self) -> bool: ...
    @property
    def decision(self) -> Decision | None: ...
    def __bool__(self) -> bool: ...

@final
class Model:
    @staticmethod
    def fit(
        kind: str,
        recordings: Sequence[_Signal],
        people: Sequence[str],
        rate: float | None,
        as_published: bool,
        seed: int,
        epochs: int | None,
        device: str,
    ) -> Model: ...
    @property
    def people(self) -> list[str]: ...
    def scores(self, recordings: Sequence[_Signal], rate: float | None) -> NDArray[np.float64]: ...
    @staticmethod
    def from_bytes(data: bytes) -> Model: ...

@final
class Split:
    def __new__(
        cls,
        dataset: str,
        folder: _Path,
        protocol: str | None = None,
        *,
        table: _Path | None = None,
        people: Literal["test", "validation", "training", "all"] | None = None,
        rate: float | None = None,
        lead: str | int | None = None,
        leads: str | Sequence[str] | None = None,
    ) -> Split: ...
    def enrolment(self) -> _Side: ...
    def probes(self) -> _Side: ...
    def background(self) -> _Side: ...
    def write(self, path: _Path) -> None: ...

@final
class Scores:
    def __new__(cls, genuine: ArrayLike, impostor: ArrayLike) -> Scores: ...
    def eer(self) -> float: ...
    def auc(self) -> float: ...
    def threshold_at_fmr(self, fmr: float) -> float: ...
    def curve(self) -> list[NDArray[np.float64]]: ...

@final
class ScoreMatrix:
    def __new__(cls, scores: ArrayLike, *, people: Iterable[object], probes: Iterable[object]) -> ScoreMatrix: ...
    def rank(self, k: int = 1) -> float: ...
    def scores(self) -> Scores: ...

@final
class Comparison:
    def __new__(cls, methods: dict[str, ScoreMatrix]) -> Comparison: ...
    def figures(self) -> dict[str, _Figures]: ...
    def differences(self) -> dict[tuple[str, str], _Figures]: ...
    def write_report(self, path: _Path, title: str = "Comparison") -> None: ...

@final
class Filter:
    @staticmethod
    def recursive(
        order: int,
        *,
        rate: float,
        low: float | None = None,
        high: float | None = None,
        stop: bool = False,
        design: Literal["butterworth", "bessel", "chebyshev1", "chebyshev2"] = "butterworth",
        decibels: float | None = None,
    ) -> Filter: ...
    @staticmethod
    def windowed(
        duration: float,
        *,
        rate: float,
        low: float | None = None,
        high: float | None = None,
        stop: bool = False,
        window: str | float | None = None,
    ) -> Filter: ...
    @staticmethod
    def notch(frequency: float, width: float, *, rate: float) -> Filter: ...
    @staticmethod
    def from_sections(sections: ArrayLike) -> Filter: ...
    @staticmethod
    def from_taps(taps: ArrayLike) -> Filter: ...
    def zero_phase(self, x: ArrayLike, *, axis: int = ...) -> _Floats: ...
    def causal(self, x: ArrayLike, *, axis: int = ...) -> _Floats: ...

@final
class Wavelets:
    def __new__(
        cls, wavelet: str, levels: int, *, boundary: str | None = None, stationary: bool = False
    ) -> Wavelets: ...
    def decompose(self, x: ArrayLike) -> list[_Floats]: ...
    def reconstruct(self, bands: Sequence[ArrayLike], length: int) -> _Floats: ...
    def denoise(self, x: ArrayLike, *, hard: bool = False, axis: int = ...) -> _Floats: ...

def running_median(x: ArrayLike, window: float, *, rate: float, axis: int = ...) -> _Floats: ...
def resample(x: ArrayLike, *, rate: float, to: float, keep_level: bool = True, axis: int = ...) -> _Floats: ...
def savitzky_golay(
    x: ArrayLike, window: float, order: int, *, rate: float, derivative: int = 0, axis: int = ...
) -> _Floats: ...
def autocorrelation(x: ArrayLike, lags: int | None = None, *, axis: int = ...) -> _Floats: ...
def dct(x: ArrayLike, *, inverse: bool = False, axis: int = ...) -> _Floats: ...
def bridge_gaps(x: ArrayLike, *, axis: int = ...) -> _Floats: ...
def find_peaks(
    x: ArrayLike,
    *,
    rate: float | None = None,
    height: float | None = None,
    distance: float | None = None,
    prominence: float | None = None,
) -> NDArray[np.intp]: ...
def welch(
    x: ArrayLike, segment: float, *, rate: float, overlap: float = 0.5, window: str | float | None = None
) -> tuple[NDArray[np.float64], _Floats]: ...
