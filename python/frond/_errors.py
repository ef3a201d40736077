"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable


class FrondError(Exception):
    """Any failure of frond. Its text has the cause and, where known, the place and a likely fix."""

    __module__ = "frond"


class InputError(FrondError, ValueError):
    """A scene, a file or an option is wrong, or past a limit."""

    __module__ = "frond"


class DeviceError(FrondError, RuntimeError):
    """The device is missing, or failed."""

    __module__ = "frond"


class OutputError(FrondError, OSError):
    """A file could not be written."""

    __module__ = "frond"


class FrondWarning(UserWarning):
    """Something to know of a scene or a picture. Branch on `kind`, since the words may change."""

    __module__ = "frond"

    def __init__(self, message: str, kind: str = "other") -> None:
        super().__init__(message)
        self.kind = kind


class BlankWarning(FrondWarning):
    """The picture shows nothing, or one flat colour."""

    __module__ = "frond"


# Python shows a warning once for each line, which would hide all but one blank picture of a sweep.
# The user's own filters come before this one.
warnings.filterwarnings("always", category=BlankWarning, append=True)


def warn(said: Iterable[tuple[str, str]]) -> tuple[FrondWarning, ...]:
    """Issues each kind and message as a warning about the line that called frond."""
    issued = tuple(
        (BlankWarning if kind == "blank" else FrondWarning)(message, kind) for kind, message in said
    )
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for warning in issued:
        warnings.warn(warning, stacklevel=level)
    return issued
