"""The warning class."""

import warnings
from pathlib import Path
from sys import _getframe

_PACKAGE = str(Path(__file__).parents[1])


class SplitWarning(UserWarning):
    """The split was made, but something about it deserves a look."""


def warn(message: str) -> None:
    """Issue a `SplitWarning` that points at the caller's line, not at ours."""
    frame, level = _getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SplitWarning, stacklevel=level)
