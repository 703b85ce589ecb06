"""The warning class."""

import warnings
from pathlib import Path
from sys import _getframe
from types import FrameType

_PACKAGE = str(Path(__file__).parents[1])


class SplitWarning(UserWarning):
    """The split was made, but something about it deserves a look."""


def _outside_caller() -> tuple[FrameType, int]:
    """The nearest frame outside this package, and its stack level as seen from our caller."""
    # From Python 3.12 on, `warnings.warn(skip_file_prefixes=...)` can do this itself.
    frame, level = _getframe(1), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return frame, level


def warn(message: str) -> None:
    """Issue a `SplitWarning` that points at the caller's line, not at ours."""
    warnings.warn(message, SplitWarning, stacklevel=_outside_caller()[1])
