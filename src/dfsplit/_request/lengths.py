"""Reads a length of time: a timedelta, a pandas offset, text such as ``"3mo"``, or a number."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from dfsplit._frames import is_offset
from dfsplit._frames.times import DAY, SECOND, nanoseconds_of
from dfsplit._messages import brief

#: The units, under the names of numpy, pandas and polars. Those of the clock are in nanoseconds.
_NANOSECONDS = {
    **dict.fromkeys(["ns", "nanosecond"], 1),
    **dict.fromkeys(["us", "microsecond"], 10**3),
    **dict.fromkeys(["ms", "millisecond"], 10**6),
    **dict.fromkeys(["s", "sec", "second"], SECOND),
    **dict.fromkeys(["m", "min", "minute"], 60 * SECOND),
    **dict.fromkeys(["h", "H", "hour"], 3600 * SECOND),
}
_DAYS = {**dict.fromkeys(["d", "D", "day"], 1), **dict.fromkeys(["w", "W", "week"], 7)}
_MONTHS = {
    **dict.fromkeys(["mo", "month"], 1),
    **dict.fromkeys(["q", "Q", "quarter"], 3),
    **dict.fromkeys(["y", "Y", "year"], 12),
}
#: A number and its unit, such as "1.5 h".
_TERM = re.compile(r"\s*(\d+(?:\.\d+)?)\s*([A-Za-z]+)\s*")


@dataclass(frozen=True)
class Length:
    """A duration, or a plain `number` for a column of numbers. It is false if it is zero.

    Months and days are those of the calendar, so they vary: a day on which the clocks go forward
    has 23 hours. Nanoseconds are elapsed time.
    """

    months: int = 0
    days: int = 0
    nanoseconds: int = 0
    number: Fraction = Fraction(0)

    @property
    def is_duration(self) -> bool:
        return bool(self.months or self.days or self.nanoseconds)

    def __bool__(self) -> bool:
        return self.is_duration or bool(self.number)

    def __add__(self, other: "Length") -> "Length":
        return Length(
            self.months + other.months,
            self.days + other.days,
            self.nanoseconds + other.nanoseconds,
            self.number + other.number,
        )

    def __sub__(self, other: "Length") -> "Length":
        return self + other * -1

    def __mul__(self, times: int) -> "Length":
        return Length(
            self.months * times, self.days * times, self.nanoseconds * times, self.number * times
        )


def read_length(argument: str, given: Any) -> Length:
    """A duration or a plain number, 0 or more."""
    if is_plain_number(given):
        # Through text, so that 0.1 is a tenth and not the float nearest to it.
        length = Length(number=Fraction(str(given))) if 0 <= float(given) < math.inf else None
    else:
        length = as_duration(argument, given)
    if length is None:
        raise ValueError(
            f"{argument}={brief(given)} is not a length of time, 0 or more. Use a timedelta, text "
            "such as '7d', '1h30m' or '3mo' (whole months), or a number for a numeric column."
        )
    return length


def is_plain_number(given: object) -> bool:
    # Python counts a bool among the numbers, and numpy its timedelta64.
    return isinstance(given, Real | Decimal) and not isinstance(given, bool | np.timedelta64)


def as_duration(argument: str, given: object) -> Length | None:
    """None for anything but a duration of 0 or more."""
    if isinstance(given, str):
        _refuse_lone_m(argument, given)
        return _parse(given)
    if is_offset(given):
        return _from_offset(argument, given)
    if isinstance(given, np.timedelta64):
        unit, _ = np.datetime_data(given.dtype)
        # NaT is the least integer, so it is refused with the negative lengths.
        if unit == "generic" or given.astype(np.int64) < 0:
            return None
        if unit in ("Y", "M"):
            return Length(months=int(given.astype("timedelta64[M]").astype(np.int64)))
    if isinstance(given, dt.timedelta | np.timedelta64) and nanoseconds_of(given) >= 0:
        return Length(nanoseconds=nanoseconds_of(given))
    return None


def _refuse_lone_m(argument: str, text: str) -> None:
    """Only beside hours or seconds is it plain that an ``m`` is no month."""
    numbers = {name: number for number, name in _TERM.findall(text)}
    number = numbers.pop("m", None) or numbers.pop("M", None)
    if number and not any(_unit(name) in _NANOSECONDS for name in numbers):
        raise ValueError(
            f"{argument}={brief(text)} could mean minutes or months. Write '{number}min' or "
            f"'{number}mo'."
        )


def _from_offset(argument: str, offset: Any) -> Length:
    """A pandas offset, such as ``DateOffset(months=3)`` or ``Hour(2)``, by way of its text."""
    if type(offset).__name__ != "DateOffset":
        text = f"{offset.n}{offset.rule_code}"
    else:
        # A name in the singular sets a field of the date, and adds nothing.
        amounts = (offset.kwds or {"days": 1}).items()
        text = "".join(
            f"{offset.n * amount}{unit}" if unit.endswith("s") else "?" for unit, amount in amounts
        )
    length = None if offset.normalize else _parse(text)
    if length is None:
        raise ValueError(
            f"{argument}={brief(offset)} is no plain length of time, 0 or more. Write it as text, "
            f"such as '{abs(offset.n)}mo' for months, '{abs(offset.n)}y' or '{abs(offset.n)}d'."
        )
    return length


def _unit(name: str) -> str:
    """Without the s of a plural."""
    return name if name in _NANOSECONDS else name.removesuffix("s")


def _parse(text: str) -> Length | None:
    left_over = _TERM.sub("", text)
    if not text or left_over:
        return None
    months = days = nanoseconds = Fraction(0)
    for number, name in _TERM.findall(text):
        unit = _unit(name)
        if unit in _MONTHS:
            months += Fraction(number) * _MONTHS[unit]
        elif unit in _DAYS:
            days += Fraction(number) * _DAYS[unit]
        elif unit in _NANOSECONDS:
            nanoseconds += Fraction(number) * _NANOSECONDS[unit]
        else:
            return None
    if months.denominator != 1:
        return None
    whole_days, part_of_day = divmod(days, 1)
    return Length(int(months), whole_days, int(nanoseconds + part_of_day * DAY))
