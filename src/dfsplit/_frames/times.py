"""Brings every date, timestamp and duration to one unit: nanoseconds.

Moments count from 1970 in UTC, and a time of day is the duration since midnight. int64 holds the
years from 1677 to 2262. A column that reaches further has two forms, as large integers do in
`exact`: floats for balancing, and Python's integers for telling rows apart and for cuts in time.
"""

import datetime as dt
from decimal import Decimal
from typing import Literal

import numpy as np

from dfsplit._numeric.arrays import Array, Mask

MICROSECOND = 1000
SECOND = 10**9
SECONDS_PER_DAY = 86_400
DAY = SECONDS_PER_DAY * SECOND
_UNITS = {"D": DAY, "s": SECOND, "ms": 10**6, "us": MICROSECOND, "ns": 1}

#: A point in time, or a length of time.
TimeKind = Literal["moment", "duration"]
Time = dt.date | dt.time | dt.timedelta | np.datetime64 | np.timedelta64


def unit_length(dtype: np.dtype | str) -> int:
    """The nanoseconds in a numpy time dtype's unit; 0 if they vary, or are not whole."""
    unit, step = np.datetime_data(dtype)
    if unit in ("Y", "M", "generic", "ps", "fs", "as"):
        return 0
    return step * int(np.timedelta64(1, unit) // np.timedelta64(1, "ns"))  # type: ignore[call-overload]


def _in_fixed_unit(times: Array) -> Array:
    """numpy puts a month or a year at its first day, or gives it its mean length."""
    if unit_length(times.dtype):
        return times
    is_long = np.datetime_data(times.dtype)[0] in ("Y", "M", "generic")
    return times.astype(f"{times.dtype.kind}8[{'s' if is_long else 'ns'}]")


def in_nanoseconds(times: Array, missing: Mask | None) -> tuple[Array, Array | None]:
    """datetime64 or timedelta64 as int64; if too far for that, as floats and also as they are.

    `exact_nanoseconds` turns the latter into Python's integers, which few calls need.
    """
    times = _in_fixed_unit(times)
    counts, unit = times.view(np.int64), unit_length(times.dtype)
    if unit == 1:
        return counts, None
    if missing is not None and missing.any():
        counts = np.where(missing, 0, counts)
    furthest = max(-int(counts.min(initial=0)), int(counts.max(initial=0)), 1)
    if furthest * unit < 2**63:
        return counts * unit, None
    return counts * float(unit), counts.view(times.dtype)


def exact_nanoseconds(times: Array) -> Array:
    """The second form of `in_nanoseconds`, as Python's integers."""
    return times.view(np.int64).astype(object) * unit_length(times.dtype)


def nanoseconds_of(time: Time) -> int:
    """One value of Python, pandas or numpy."""
    if isinstance(time, np.datetime64 | np.timedelta64):
        return int(exact_nanoseconds(_in_fixed_unit(np.array([time])))[0])
    if isinstance(time, dt.time):
        time = dt.datetime.combine(dt.date(1970, 1, 1), time, tzinfo=None)
    if isinstance(time, dt.date):
        moment = time if isinstance(time, dt.datetime) else dt.datetime.combine(time, dt.time())
        # Python subtracts two times only if both have a zone, or neither.
        time = moment - dt.datetime(1970, 1, 1, tzinfo=None if moment.tzinfo is None else dt.UTC)
    # pandas' Timedelta has nanoseconds too.
    return time // dt.timedelta(microseconds=1) * MICROSECOND + getattr(time, "nanoseconds", 0)


def as_numpy_time(nanoseconds: float, kind: TimeKind) -> np.datetime64 | np.timedelta64:
    """In the longest unit that holds it, so that it is spelled alike whichever dtype it had.

    >>> print(as_numpy_time(DAY, "moment"), as_numpy_time(90 * SECOND, "duration"))
    1970-01-02 90 seconds
    """
    # A float stands for the decimal that it prints.
    count = int(Decimal(str(nanoseconds)))
    unit = next(unit for unit, length in _UNITS.items() if count % length == 0)
    make = np.datetime64 if kind == "moment" else np.timedelta64
    return make(count // _UNITS[unit], unit)  # type: ignore[call-overload]


def as_moment(nanoseconds: float) -> np.datetime64:
    """A statistic of moments, to the nearest microsecond that numpy can hold."""
    microseconds = round(Decimal(str(nanoseconds)) / MICROSECOND)
    # The least int64 is left out, because it stands for NaT.
    return np.datetime64(max(min(microseconds, 2**63 - 1), 1 - 2**63), "us")
