"""Splits by time: train before valid before test, with a gap before each cut."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real

import numpy as np

from dfsplit._encoding import lookalikes
from dfsplit._frames.columns import Column, Labels, Numbers
from dfsplit._messages.warning import warn
from dfsplit._messages.wording import brief, count, listing
from dfsplit._numeric.arrays import Array, Integers

_SECOND = 10**9
#: In nanoseconds, under the names of numpy, pandas and polars.
_UNITS = {
    **{"ns": 1, "us": 10**3, "ms": 10**6},
    **dict.fromkeys(["s", "sec", "second"], _SECOND),
    **dict.fromkeys(["m", "min", "minute"], 60 * _SECOND),
    **dict.fromkeys(["h", "H", "hour"], 3600 * _SECOND),
    **dict.fromkeys(["d", "D", "day"], 86_400 * _SECOND),
    **dict.fromkeys(["w", "W", "week"], 7 * 86_400 * _SECOND),
}
_TERM = re.compile(r"\s*(\d+(?:\.\d+)?)\s*([A-Za-z]+)\s*")
#: A part that misses its size by more than a row and this share has missed it by much.
TOLERANCE = 0.25


@dataclass(frozen=True)
class Gap:
    """A duration in nanoseconds, or a plain number."""

    length: float = 0
    is_duration: bool = False

    @classmethod
    def read(cls, gap: object) -> "Gap":
        length = 0 if gap is None else _nanoseconds(gap)
        is_duration = gap is not None and length is not None
        if length is None and isinstance(gap, Real) and not isinstance(gap, bool | np.timedelta64):
            length = gap  # type: ignore[assignment]
        if length is None or not 0 <= length < math.inf:
            raise ValueError(
                f"gap={brief(gap)} is not a length of time, 0 or more. Use a timedelta, text such "
                "as '7d' or '1h30m', or a number for a numeric column. Months and years vary in "
                "length, so give them in days."
            )
        return cls(length, is_duration)

    def in_units_of(self, column: Numbers, name: object) -> float:
        unit = column.ticks and _UNITS.get(np.datetime_data(column.ticks)[0])
        if self.length and self.is_duration != bool(unit):
            held, example = ("times", "'7d'") if unit else ("numbers or periods", "7")
            raise TypeError(f"Column {brief(name)} holds {held}. Give gap as, say, gap={example}.")
        length = self.length // unit if unit else self.length
        return length if column.values.dtype.kind == "f" else math.floor(length)


def _nanoseconds(gap: object) -> int | None:
    if isinstance(gap, dt.timedelta):
        return gap // dt.timedelta(microseconds=1) * 1000 + getattr(gap, "nanoseconds", 0)
    if isinstance(gap, np.timedelta64):
        gap = f"{gap.astype(np.int64)}{np.datetime_data(gap.dtype)[0]}"
    if not isinstance(gap, str) or not gap or _TERM.sub("", gap):
        return None
    terms = [(n, _UNITS.get(u) or _UNITS.get(u.removesuffix("s"))) for n, u in _TERM.findall(gap)]
    known = [Fraction(number) * unit for number, unit in terms if unit]
    return int(sum(known)) if len(known) == len(terms) else None


def read_times(column: Column, name: object) -> Numbers:
    if isinstance(column, Labels) and column.ordered:
        column = Numbers(column.codes, column.gaps())
    if not isinstance(column, Numbers):
        cast = isinstance(column, Labels) and lookalikes.find_cast(column)
        raise TypeError(
            lookalikes.advice({name: cast}, "ordered")
            if cast
            else f"Column {brief(name)} has no order. by_time needs dates, times or numbers."
        )
    if len(gaps := np.flatnonzero(column.gaps())):
        raise ValueError(
            f"Column {brief(name)} has no time for {count(len(gaps), 'row')}, at position "
            f"{listing(gaps.tolist())}. Fill in their times, or drop those rows first."
        )
    return column


def last_of_groups(times: Array, groups: Integers) -> Array:
    """For each row, the time of its group's last row."""
    last = np.full(groups.max() + 1, times.min())
    np.maximum.at(last, groups, times)
    return last[groups]


def label_by_time(
    times: Array, groups: Integers | None, sizes: list[int], gap: float, names: tuple[str, ...]
) -> Integers:
    """Each row's part, or the number of parts for a row in a gap. Train pays for the gaps."""
    times = times if groups is None else last_of_groups(times, groups)
    instants, inverse, rows = np.unique(times, return_inverse=True, return_counts=True)
    labels = label_instants(instants, rows, sizes, gap, groups is not None)[inverse]
    warn_of_misses(np.bincount(labels), sizes, names, groups is not None)
    return labels


def label_instants(
    instants: Array, rows: Integers, sizes: list[int], gap: float, grouped: bool
) -> Integers:
    before = np.r_[0, np.cumsum(rows)]
    labels = np.full(len(instants), len(sizes), np.int8)
    end = len(instants)
    for part in range(len(sizes) - 1, 0, -1):
        if end <= part:
            raise _nothing_left(len(instants), len(sizes), gap, grouped)
        # Every earlier part needs an instant too.
        start = part + int(np.abs(before[end] - before[part:end] - sizes[part]).argmin())
        labels[start:end] = part
        limit = instants[start].item() - gap
        end = int(np.searchsorted(instants, max(limit, instants[0].item())))
    if not end:
        raise _nothing_left(len(instants), len(sizes), gap, grouped)
    labels[:end] = 0
    return labels


def warn_of_misses(
    found: Integers, sizes: list[int], names: tuple[str, ...], grouped: bool
) -> None:
    for part in range(len(sizes) - 1, 0, -1):
        if abs(found[part] - sizes[part]) > max(1, TOLERANCE * sizes[part]):
            warn(
                f"Rows of one instant{' or group' * grouped} stay together, so {names[part]} has "
                f"{count(int(found[part]), 'row')} where {sizes[part]:,} were asked for. Choose "
                "sizes that they allow."
            )


def _nothing_left(instants: int, parts: int, gap: float, grouped: bool) -> ValueError:
    if gap and instants >= parts:
        return ValueError("The gap leaves no row for train. Use a shorter gap, or smaller parts.")
    have = "groups end at" if grouped else "rows have"
    return ValueError(
        f"{parts} parts need as many distinct times, and the {have} {instants}. Use a finer column "
        "of times, or `support`."
    )
