"""Each message names the cause and the remedy."""


class EcgError(Exception):
    """Any error of this package."""


class ArgumentError(EcgError, ValueError):
    """A value is out of range, or does not fit the others."""


class RefusedError(EcgError):
    """A recording cannot be used: it is flat, short, noisy, no ECG or a replay."""


class FileError(EcgError):
    """A recording, a data set or a result could not be read or written."""


class GalleryError(EcgError):
    """A gallery could not do what was asked, and is as it was."""


class ModelError(EcgError):
    """A model could not be fitted, run or loaded."""


class EcgWarning(UserWarning):
    """Something was odd or left out, and the call went on."""
