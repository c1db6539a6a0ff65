"""Recognises people by their ECG. It is not a medical device, and must not be the only factor of an authentication.

>>> import ecg_biometrics as ecg
>>> gallery = ecg.Gallery()
>>> numbers = gallery.enroll("ana", ecg.simulate(person=17))
>>> gallery.identify(ecg.simulate(person=17, day=30)).match
'ana'
"""

from . import dsp
from ._native import (
    VERSION,
    Capture,
    Comparison,
    Decision,
    Gallery,
    ScoreMatrix,
    Scores,
    Split,
    Template,
    Visit,
    delineate,
    detect_beats,
    embed,
    read,
    simulate,
)
from .classifier import Classifier
from .errors import ArgumentError, EcgError, EcgWarning, FileError, GalleryError, ModelError, RefusedError
from .recording import Recording

__version__ = VERSION

__all__ = [
    "ArgumentError",
    "Capture",
    "Classifier",
    "Comparison",
    "Decision",
    "EcgError",
    "EcgWarning",
    "FileError",
    "Gallery",
    "GalleryError",
    "ModelError",
    "Recording",
    "RefusedError",
    "ScoreMatrix",
    "Scores",
    "Split",
    "Template",
    "Visit",
    "delineate",
    "detect_beats",
    "dsp",
    "embed",
    "read",
    "simulate",
]
