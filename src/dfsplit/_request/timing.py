"""Reads the options of `by_time` and `time_folds`, as far as is possible without the column."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dfsplit._messages import brief
from dfsplit._request.lengths import Length, as_duration, read_length
from dfsplit._request.sizes import HeldOut, check_size

#: The default `test_size` of `by_time`, which `at` takes the place of.
DEFAULT_SHARE = 0.2


@dataclass(frozen=True)
class At:
    """The first instant of a part, as the caller gave it. Only the column can say what it means."""

    time: object


#: Where a part starts: a count or a share of the rows or a duration before its end, or a given
#: instant. None stands for a size that follows from the number of rows.
Extent = float | Length | At | None


@dataclass(frozen=True)
class Timing:
    """How a table is cut along time."""

    #: Of test, or of each fold's test part.
    test: Extent = None
    #: None if there is no valid part.
    valid: Extent = None
    #: The time that is left out before each cut.
    gap: Length = field(default_factory=Length)
    #: The most time that a fold's train part covers; None for all the past.
    window: Length | None = None

    def lengths(self) -> dict[str, Length]:
        """Those that are not zero, by the name of their argument."""
        given = {
            "test_size": self.test,
            "valid_size": self.valid,
            "gap": self.gap,
            "window": self.window,
        }
        return {name: each for name, each in given.items() if isinstance(each, Length) and each}


def read_holdout(
    test_size: object, valid_size: object, at: object, gap: object
) -> tuple[HeldOut, Timing]:
    """The parts of `by_time`, and how they are cut."""
    test: Length | At | None = _read_duration("test_size", test_size)
    valid: Length | At | None = _read_duration("valid_size", valid_size)
    if at is not None:
        if not (isinstance(test_size, float) and test_size == DEFAULT_SHARE):
            raise ValueError(
                f"at={brief(at)} and test_size={brief(test_size)} both say where test starts. Drop "
                "one of the two."
            )
        *earlier, test = _read_at(at)
        if earlier and valid_size is not None:
            raise ValueError(
                f"at={brief(at)} and valid_size={brief(valid_size)} both say where valid starts. "
                "Drop valid_size, or give only the start of test in at."
            )
        if earlier:
            (valid,) = earlier

    # How many rows a duration or an instant gives is not known yet, but it is one at least.
    sizes = HeldOut.read(test_size if test is None else 1, valid_size if valid is None else 1)
    if isinstance(sizes.test, Mapping) or isinstance(sizes.valid, Mapping):
        raise ValueError(
            "by_time takes no size for each level. Give one size, with per= to cut each level on "
            "its own. Or name the levels' column in stratify=, with `support` or `random`."
        )
    timing = Timing(
        test=sizes.test if test is None else test,
        valid=sizes.valid if valid is None else valid,
        # Released calls count a day of this gap as 24 hours, and must keep their rows.
        gap=_read_gap(gap).with_fixed_days(),
    )
    return sizes, timing


def read_folds(test_size: object, window: object, gap: object) -> Timing:
    """How the folds of `time_folds` are cut."""
    test: Extent = _read_duration("test_size", test_size)
    if test is None and test_size is not None:
        test = check_size("test_size", test_size)
    if test_size is not None and not test:
        raise ValueError(f"test_size={brief(test_size)} would leave the folds empty. Use more.")
    length = None if window is None else read_length("window", window)
    if length is not None and not length:
        raise ValueError(
            f"window={brief(window)} would leave train empty. Use a longer one, or None for all "
            "the earlier rows."
        )
    return Timing(test=test, gap=_read_gap(gap), window=length)


def _read_gap(gap: object) -> Length:
    return Length() if gap is None else read_length("gap", gap)


def _read_duration(argument: str, size: object) -> Length | None:
    """None for a size of another kind, such as a share."""
    is_text = isinstance(size, str) and size != "auto"
    if not (is_text or isinstance(size, dt.timedelta | np.timedelta64)):
        return None
    duration = as_duration(size)
    if not duration:
        raise ValueError(
            f"{argument}={brief(size)} is not a size. Use a share such as 0.2, a number of rows, "
            "or a duration above 0 such as '30d' or '3mo' (whole months). To cut at a date, call "
            "`by_time` with at=."
        )
    return duration


def _read_at(at: Any) -> list[At]:
    """The start of test, after that of valid if there is one."""
    is_several = isinstance(at, list | tuple) or getattr(at, "ndim", 0) > 0
    times = list(at) if is_several else [at]
    if len(times) not in (1, 2):
        raise ValueError(
            f"at={brief(at)} must be the first instant of test, or a pair: the first of valid, and "
            "the first of test."
        )
    return [At(time) for time in times]
