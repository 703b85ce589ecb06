"""The warning class, and wording that errors, warnings and reports share."""

import difflib
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from sys import _getframe
from types import FrameType
from typing import TypeVar

Known = TypeVar("Known")

#: How alike two words must be for one to be offered for the other: one letter in four may be
#: wrong. At difflib's own 0.6, 'prop' is taken for 'groups'.
_CLOSE = 0.75
_PACKAGE = str(Path(__file__).parent)


def brief(value: object, most: int = 60) -> str:
    """The repr of a value, on one short line."""
    text = repr(value).replace("\n", " ")
    if len(text) <= most:
        return text
    return text[: most - len("...")] + "..."


def listing(values: Iterable[object], most: int = 5) -> str:
    """The first few values, and how many more there are."""
    values = list(values)
    shown = ", ".join(brief(value) for value in values[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def nearest(wrong: object, known: Iterable[Known]) -> Known | None:
    """The known value of which `wrong` is a misspelling, if there is one."""
    typed = str(wrong).lower()
    by_text = {str(value).lower(): value for value in known}
    near = difflib.get_close_matches(typed, by_text, n=1, cutoff=_CLOSE)
    if near:
        return by_text[near[0]]
    # In a word of three letters, two that are swapped are too much for that measure.
    for at in range(len(typed) - 1):
        swapped = typed[:at] + typed[at + 1] + typed[at] + typed[at + 2 :]
        if swapped in by_text:
            return by_text[swapped]
    return None


def suggest(wrong: object, known: Iterable[object]) -> str:
    """A sentence that offers a known value that is close, or else lists them."""
    known = list(known)
    near = nearest(wrong, known)
    if near is not None:
        return f"Did you mean {near!r}?"
    return f"Choose from {listing(known, most=12)}."


def read_choice(argument: str, value: object, known: Sequence[str]) -> str:
    """The value of an argument that must be one of `known`."""
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{argument}={brief(value)} is unknown. {suggest(value, known)}")
    return value


def count(number: int, noun: str) -> str:
    """``3 rows``, ``1 row``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float) -> str:
    """``20%``, ``79.9%``, and enough digits to tell ``99.995%`` from all."""
    digits = 3 if share < 0.999 else 6
    return f"{100 * share:.{digits}g}%"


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
