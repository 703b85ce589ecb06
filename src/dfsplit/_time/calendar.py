"""Calendar arithmetic on arrays of whole seconds since 1970.

*Local* seconds are those that a clock in the zone shows, counted as if that clock were in UTC.
"""

import datetime as dt
import re
from zoneinfo import ZoneInfo

import numpy as np

from dfsplit._frames.times import SECONDS_PER_DAY
from dfsplit._numeric.arrays import Array, Integers

#: Python's dates run from the year 1 to 9999. A zone keeps its offset beyond these seconds.
_EARLIEST, _LATEST = -62_135_000_000, 253_402_000_000
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
#: A million years reach back past any table's first row. Longer lengths would overflow.
_MOST_MONTHS, _MOST_DAYS = 12 * 10**6, 366 * 10**6


def read_zone(zone: dt.tzinfo | str) -> dt.tzinfo:
    """polars and Arrow name a zone, as ``"Europe/Paris"`` or ``"+02:00"``."""
    if not isinstance(zone, str):
        return zone
    if zone == "UTC":
        return dt.UTC
    if offset := re.fullmatch(r"([+-])(\d\d):?(\d\d)", zone):
        sign, hours, minutes = offset.groups()
        ahead = dt.timedelta(hours=int(hours), minutes=int(minutes))
        return dt.timezone(-ahead if sign == "-" else ahead)
    return ZoneInfo(zone)


def _ask_zone(utc: Integers, zone: dt.tzinfo) -> Integers:
    """The zone's offset from UTC at each moment. Python answers for one moment at a time."""
    distinct, place = np.unique(utc.clip(_EARLIEST, _LATEST), return_inverse=True)
    moments = (_EPOCH + dt.timedelta(seconds=second) for second in distinct.tolist())
    offsets = [moment.astimezone(zone).utcoffset() for moment in moments]
    return np.array(offsets, "timedelta64[s]").astype(np.int64)[place]


def _offsets(utc: Integers, zone: dt.tzinfo) -> Integers:
    """The same, asking only twice for each day on which the clocks do not change."""
    midnight = utc - utc % SECONDS_PER_DAY
    offsets = _ask_zone(midnight, zone)
    clocks_change = offsets != _ask_zone(midnight + SECONDS_PER_DAY, zone)
    offsets[clocks_change] = _ask_zone(utc[clocks_change], zone)
    return offsets


def to_local(utc: Integers, zone: dt.tzinfo | None) -> Integers:
    return utc if zone is None else utc + _offsets(utc, zone)


def to_utc(local: Integers, zone: dt.tzinfo | None) -> Integers:
    """A time that the clocks show twice is the first. One that they skip moves on with them."""
    if zone is None:
        return local
    by_old_offset = local - _offsets(local - SECONDS_PER_DAY, zone)
    by_new_offset = local - _offsets(local + SECONDS_PER_DAY, zone)
    old_fits = to_local(by_old_offset, zone) == local
    new_fits = to_local(by_new_offset, zone) == local
    return np.where(new_fits & ~old_fits, by_new_offset, by_old_offset)


def go_back(local: Integers, months: int, days: int, *, keep_month_end: bool) -> Integers:
    """The same time of day, so many months and then days earlier. Negative ones go forward.

    A day that the earlier month lacks becomes its last. With `keep_month_end`, so does the last
    day of any month: a month before 30 June is then 31 May.
    """
    if months:
        day = (local // SECONDS_PER_DAY).astype("datetime64[D]")
        month = day.astype("datetime64[M]")
        earlier_month = month - np.timedelta64(max(min(months, _MOST_MONTHS), -_MOST_MONTHS), "M")
        earlier_day = np.minimum(earlier_month + (day - month), _last_day(earlier_month))
        if keep_month_end:
            earlier_day = np.where(day == _last_day(month), _last_day(earlier_month), earlier_day)
        local = local - (day - earlier_day).astype(np.int64) * SECONDS_PER_DAY
    return local - max(min(days, _MOST_DAYS), -_MOST_DAYS) * SECONDS_PER_DAY


def _last_day(months: Array) -> Array:
    return months + np.timedelta64(1, "M") - np.timedelta64(1, "D")
