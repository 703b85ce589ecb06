"""The request of `by_time` and `time_folds`, read as far as is possible without the column."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dfsplit._frames import is_offset
from dfsplit._messages import brief, count
from dfsplit._request.lengths import Length, as_duration, read_length
from dfsplit._request.request import Request
from dfsplit._request.sizes import EqualFolds, HeldOut, check_size

#: The default `test_size` of `by_time`, which `at` takes the place of.
DEFAULT_SHARE = 0.2
#: More folds are taken for a mistake.
MOST_FOLDS = 100_000


class _DefaultCount(int):
    """Tells a count that the caller did not give from the same one, given."""


#: The default `n_splits` of `time_folds`, which `at` takes the place of.
DEFAULT_FOLDS: int = _DefaultCount(5)


@dataclass(frozen=True)
class At:
    """The first instant of a part, as the caller gave it. Only the column can say what it means."""

    time: object
    #: The part starts this long after that time.
    later: Length = field(default_factory=Length)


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
    #: From the start of one fold's test part to the next, if that is not `test`.
    step: float | Length | None = None
    #: The start of each fold's test part, if they are given. Else the folds end at the last row.
    starts: tuple[At, ...] = ()

    @property
    def instants(self) -> list[At]:
        """Those that are given, for folds or for a holdout."""
        return [each for each in (*self.starts, self.valid, self.test) if isinstance(each, At)]

    @property
    def after_train(self) -> list[At]:
        """The first instant of the part that follows each train part, if those are given."""
        following = self.starts or [self.test if self.valid is None else self.valid]
        return [each for each in following if isinstance(each, At)]

    def lengths(self) -> dict[str, Length]:
        """Those that are not zero, by the name of their argument."""
        given = {
            "step": self.step,
            "test_size": self.test,
            "valid_size": self.valid,
            "gap": self.gap,
            "window": self.window,
        }
        return {name: each for name, each in given.items() if isinstance(each, Length) and each}


@dataclass(frozen=True, kw_only=True)
class TimeRequest(Request):
    timing: Timing

    @property
    def leaves_rows_out(self) -> bool:
        purges = self.roles.known_at is not None or self.roles.groups is not None
        return bool(self.timing.gap) or purges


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
        instants = _read_at(at)
        if len(instants) not in (1, 2):
            raise ValueError(
                f"at={brief(at)} must be the first instant of test, or a pair: the first of valid, "
                "and the first of test. For more cuts, call `time_folds`."
            )
        *earlier, test = instants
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
        gap=_read_gap(gap),
    )
    return sizes, timing


def read_folds(
    n_splits: int, test_size: object, window: object, gap: object, at: object, step: object
) -> tuple[EqualFolds, Timing]:
    """The folds of `time_folds`, and how they are cut."""
    test = _read_size("test_size", test_size)
    stride = None if step is None else _read_step(step, test, at)

    starts = [] if at is None else _read_at(at)
    if len(starts) == 1 and isinstance(stride, Length):
        if n_splits is DEFAULT_FOLDS:
            # Five folds would stop short of the table's end without a word.
            raise ValueError(
                "With one instant in at and a step, say how many folds there are, as in n_splits=6."
            )
        starts = [At(starts[0].time, stride * fold) for fold in range(min(n_splits, MOST_FOLDS))]
    elif at is not None:
        _check_starts(starts, n_splits, step)
        n_splits = len(starts)
    if n_splits > MOST_FOLDS:
        raise ValueError(f"n_splits={n_splits} is too many folds. Use {MOST_FOLDS:,} at most.")

    length = None if window is None else read_length("window", window)
    if length is not None and not length:
        raise ValueError(
            f"window={brief(window)} would leave train empty. Use a longer one, or None for all "
            "the earlier rows."
        )
    timing = Timing(test or stride, None, _read_gap(gap), length, stride, tuple(starts))
    return EqualFolds(int(n_splits)), timing


def _read_step(step: object, test: float | Length | None, at: object) -> float | Length:
    """A count of rows beside a `test_size` that is one, and else a length of time."""
    if isinstance(test, int | float) and at is None:
        rows = _read_size("step", step)
        if not rows or isinstance(rows, Length):
            raise ValueError(
                f"step={brief(step)} must be rows, as test_size is. Change it, or leave it out."
            )
        return rows

    length = read_length("step", step)
    if not length:
        raise ValueError(f"step={brief(step)} must be a time above 0. Change it, or leave it out.")
    if isinstance(test, Length) and not length.is_duration:
        raise ValueError(f"step={brief(step)} must be a duration, as test_size is, such as '7d'.")
    return length


def _check_starts(starts: list[At], n_splits: int, step: object) -> None:
    if not starts:
        raise ValueError("at holds no time. Give the first instant of each fold's test part.")
    if step is not None:
        raise ValueError(
            "at and step both say where the later folds start. Drop step, or give only the first "
            "fold's start in at."
        )
    if n_splits is not DEFAULT_FOLDS and n_splits != len(starts):
        raise ValueError(
            f"n_splits={n_splits} contradicts at, which starts {count(len(starts), 'fold')}. Drop "
            "n_splits, or give the first fold's start in at, and a step such as step='1mo'."
        )


def _read_size(argument: str, size: object) -> float | Length | None:
    """A share, a count of rows or a duration, if one is given."""
    return None if size is None else _read_duration(argument, size) or check_size(argument, size)


def _read_gap(gap: object) -> Length:
    return Length() if gap is None else read_length("gap", gap)


def _read_duration(argument: str, size: object) -> Length | None:
    """None for a size of another kind, such as a share."""
    is_text = isinstance(size, str) and size != "auto"
    if not (is_text or is_offset(size) or isinstance(size, dt.timedelta | np.timedelta64)):
        return None
    duration = as_duration(argument, size)
    if not duration:
        raise ValueError(
            f"{argument}={brief(size)} is not a size. Use a share such as 0.2, a number of rows, "
            "or a duration above 0 such as '30d' or '3mo' (whole months). To cut at a date, give "
            "it as at=."
        )
    return duration


def _read_at(at: Any) -> list[At]:
    """One instant, or several."""
    is_one = isinstance(at, str) or not isinstance(at, Iterable) or getattr(at, "ndim", 1) == 0
    return [At(time) for time in ([at] if is_one else at)]
