"""Reads the `gap` of a split by time: a timedelta, text such as ``"1h30m"``, or a plain number."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from dfsplit._frames.columns import Numbers
from dfsplit._frames.exact import nanoseconds_per_tick
from dfsplit._messages.wording import brief

_SECOND = 10**9
_HOUR = 3600 * _SECOND
#: The nanoseconds in each unit, under the names of numpy, pandas and polars.
_UNITS = {
    **{"ns": 1, "us": 10**3, "ms": 10**6},
    **dict.fromkeys(["s", "sec", "second"], _SECOND),
    **dict.fromkeys(["m", "min", "minute"], 60 * _SECOND),
    **dict.fromkeys(["h", "H", "hour"], _HOUR),
    **dict.fromkeys(["d", "D", "day"], 24 * _HOUR),
    **dict.fromkeys(["w", "W", "week"], 7 * 24 * _HOUR),
}
#: A number and its unit, such as "1.5 h".
_TERM = re.compile(r"\s*(\d+(?:\.\d+)?)\s*([A-Za-z]+)\s*")


@dataclass(frozen=True)
class Gap:
    """The time left out before a cut: a duration in nanoseconds, or a plain number."""

    length: float = 0
    is_duration: bool = False

    @classmethod
    def read(cls, gap: object) -> "Gap":
        if gap is None:
            return cls()
        is_duration = not _is_plain_number(gap)
        length: Any = _nanoseconds(gap) if is_duration else gap
        if length is None or not 0 <= float(length) < math.inf:
            raise ValueError(
                f"gap={brief(gap)} is not a length of time, 0 or more. Use a timedelta, text such "
                "as '7d' or '1h30m', or a number for a numeric column. Months and years vary in "
                "length, so give them in days."
            )
        return cls(length, is_duration)

    def in_units_of(self, column: Numbers, name: object) -> Fraction:
        """The exact length in the ticks of a column of times, or as it is for one of numbers."""
        tick = nanoseconds_per_tick(column.ticks) if column.ticks else None
        holds_times = tick is not None
        if self.length and self.is_duration != holds_times:
            held, example = ("times", "'7d'") if holds_times else ("numbers or periods", "7")
            raise TypeError(f"Column {brief(name)} holds {held}. Give gap as, say, gap={example}.")
        # Through text, so that a gap of 0.1 is a tenth and not the float nearest to it.
        length = Fraction(str(self.length))
        return length if tick is None else length / tick


def _is_plain_number(gap: object) -> bool:
    # Python counts a bool among the numbers, and numpy its timedelta64.
    return isinstance(gap, Real | Decimal) and not isinstance(gap, bool | np.timedelta64)


def _nanoseconds(gap: object) -> int | None:
    """None for anything but a duration of fixed length."""
    if isinstance(gap, dt.timedelta):
        microseconds = gap // dt.timedelta(microseconds=1)
        # pandas' Timedelta has nanoseconds too.
        return microseconds * _UNITS["us"] + getattr(gap, "nanoseconds", 0)
    if isinstance(gap, np.timedelta64):
        tick = nanoseconds_per_tick(str(gap.dtype))
        return None if tick is None else int(int(gap.astype(np.int64)) * tick)
    if isinstance(gap, str):
        return _parse(gap)
    return None


def _parse(text: str) -> int | None:
    left_over = _TERM.sub("", text)
    if not text or left_over:
        return None
    total = Fraction(0)
    for number, name in _TERM.findall(text):
        singular = name if name in _UNITS else name.removesuffix("s")
        if singular not in _UNITS:
            return None
        total += Fraction(number) * _UNITS[singular]
    return int(total)
