"""What the numbers in a column of times mean.

A column is read as *keys*: numbers that are in the order of its times. Its `TimeScale` turns the
caller's instants and lengths into keys, and keys back into text. Each kind of time has one.
"""

import datetime as dt
import math
import re
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from dfsplit._encoding.diagnostics.text_types import apparent_type
from dfsplit._frames.columns import Categorical, Column, Numbers, as_numbers, time_column
from dfsplit._frames.exact import exact_number
from dfsplit._frames.objects import read_objects
from dfsplit._frames.times import DAY, MICROSECOND, SECOND, TimeKind
from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._request.lengths import Length, as_duration, is_plain_number
from dfsplit._request.timing import At, Timing
from dfsplit._time import calendar
from dfsplit._time.search import earliest_within


@dataclass(frozen=True)
class TimeScale:
    """The scale of plain numbers, such as years, which are their own keys."""

    name: Hashable

    def check(self, timing: Timing) -> None:
        """Raise if a length or an instant in the options does not suit the column."""
        for argument, length in timing.lengths().items():
            self.check_length(argument, length)
        given = [at for at in timing.instants if not at.later]
        for earlier, later in pairwise(given):
            if self.key_at(earlier) >= self.key_at(later):
                raise ValueError(
                    f"at has {brief(earlier.time)} before {brief(later.time)}, and each part must "
                    "start before the next. Put them in order of time, each once."
                )
        for at in given[:1]:
            self.key_at(at)

    def check_length(self, argument: str, length: Length) -> None:
        if not length.is_duration:
            return
        remedy = f"Give {argument} in its own units, as in {argument}=7"
        if argument.endswith("_size"):
            remedy = f"Give {argument} as a share or a number of rows"
        raise TypeError(
            f"Column {brief(self.name)} holds no dates, so {argument} cannot be a duration. "
            f"{remedy}, or convert the column to dates."
        )

    def key_at(self, at: At) -> Any:
        """An exact number, which need not be whole, that has the instant's place among the keys."""
        number: Any = at.time
        if not is_plain_number(number) or not math.isfinite(number):
            raise self._not_an_instant(at, "numbers", "a finite number, such as at=2020")
        return exact_number(number)

    def reach(
        self,
        instants: Array,
        bounds: Array,
        length: Length,
        *,
        inclusive: bool,
        given: bool = False,
    ) -> Integers:
        """For each of `bounds`, the first of the sorted `instants` within `length` before it.

        With `inclusive`, an instant that lies exactly `length` before it counts as within. The
        bounds are among the instants, unless the caller has `given` them.
        """
        return earliest_within(instants, bounds, length.number, inclusive=inclusive)

    def reach_from(self, instants: Array, at: At, length: Length) -> Integers:
        """The same for one bound that the caller gave, as an array of one. It is inclusive."""
        bound = np.array([self.key_at(at)], object)
        return self.reach(instants, bound, length - at.later, inclusive=True, given=True)

    def texts(self, keys: Array) -> list[str]:
        """The times as the caller would write them."""
        return [str(key) for key in keys]

    def places(self, keys: Array) -> tuple[Floats, TimeKind | None]:
        """Where the times lie on the axis of a plot, and their kind if that is in nanoseconds."""
        return keys.astype(np.float64), None

    def _not_an_instant(self, at: At, held: str, wanted: str) -> Exception:
        error = ValueError if isinstance(at.time, str) else TypeError
        return error(
            f"at={brief(at.time)} is no time of column {brief(self.name)}, which holds {held}. "
            f"Give {wanted}."
        )


@dataclass(frozen=True)
class OrderedLevels(TimeScale):
    """Ordered categories. A key is a position among them."""

    levels: list[Any]

    def key_at(self, at: At) -> int:
        if at.time not in self.levels:
            raise self._not_an_instant(at, "ordered categories", f"one of {listing(self.levels)}")
        return self.levels.index(at.time)

    def texts(self, keys: Array) -> list[str]:
        return [str(self.levels[key]) for key in keys]


@dataclass(frozen=True)
class _Nanoseconds(TimeScale):
    """Times, whose keys count nanoseconds."""

    def check_length(self, argument: str, length: Length) -> None:
        if length.number:
            raise TypeError(
                f"Column {brief(self.name)} holds times. Give {argument} as, say, "
                f"{argument}='7d'. To count steps instead, split by a column that numbers them."
            )


@dataclass(frozen=True)
class Durations(_Nanoseconds):
    """The time since some start, or since midnight. A day is 24 hours."""

    def check_length(self, argument: str, length: Length) -> None:
        super().check_length(argument, length)
        if length.months:
            raise TypeError(
                f"Column {brief(self.name)} holds durations, which have no calendar. Give "
                f"{argument} in days, and not in months or years."
            )

    def key_at(self, at: At) -> int:
        written = as_duration("at", at.time) if isinstance(at.time, str) else None
        if written is not None and not written.months:
            return written.days * DAY + written.nanoseconds
        nanoseconds = _nanoseconds(at.time, "duration")
        if nanoseconds is None:
            raise self._not_an_instant(at, "durations", "a timedelta, or text such as at='30d'")
        return nanoseconds

    def reach(
        self,
        instants: Array,
        bounds: Array,
        length: Length,
        *,
        inclusive: bool,
        given: bool = False,
    ) -> Integers:
        distance = Fraction(length.days * DAY + length.nanoseconds)
        return earliest_within(instants, bounds, distance, inclusive=inclusive)

    def texts(self, keys: Array) -> list[str]:
        return [
            str(dt.timedelta(microseconds=int(Fraction(key, MICROSECOND)))) for key in keys.tolist()
        ]

    def places(self, keys: Array) -> tuple[Floats, TimeKind | None]:
        return keys.astype(np.float64), "duration"


@dataclass(frozen=True)
class Moments(_Nanoseconds):
    """Dates and datetimes. Keys count from 1970, in UTC if there is a `zone`."""

    zone: dt.tzinfo | None = None

    def key_at(self, at: At) -> int:
        time, beyond = _parse_moment(at.time) if isinstance(at.time, str) else (at.time, 0)
        nanoseconds = _nanoseconds(time, "moment")
        if nanoseconds is None:
            wanted = "a date, or text such as at='2025-01-31' or at='2025-01-31 18:00'"
            raise self._not_an_instant(at, "dates", wanted)
        if getattr(time, "tzinfo", None) is None:
            local = nanoseconds // SECOND
            utc = calendar.to_utc(np.array([local]), self.zone).item()
            nanoseconds += (utc - local) * SECOND
        elif self.zone is None:
            raise TypeError(
                f"at={brief(at.time)} has a time zone, and column {brief(self.name)} has none. "
                "Leave the zone out."
            )
        return nanoseconds + beyond

    def reach(
        self,
        instants: Array,
        bounds: Array,
        length: Length,
        *,
        inclusive: bool,
        given: bool = False,
    ) -> Integers:
        only_months = length.months and not (length.days or length.nanoseconds)
        # Three instants are enough to rule most tables out.
        if only_months and not given and all(map(self._are_monthly, (instants[:3], instants))):
            months, last = (
                self._days(keys).astype("M8[M]").view(np.int64) for keys in (instants, bounds)
            )
            return earliest_within(months, last, Fraction(length.months), inclusive=inclusive)
        # A part that stops at a month's last day, and leaves out the instant that it reaches back
        # to, should be whole months: three months up to 30 June come after 31 March.
        seconds_back = self._seconds_back(bounds, length, keep_month_end=not inclusive)
        found = np.empty(len(bounds), np.int64)
        # Months and days come in only a few lengths.
        for seconds in np.unique(seconds_back).tolist():
            alike = seconds_back == seconds
            distance = Fraction(seconds * SECOND + length.nanoseconds)
            found[alike] = earliest_within(instants, bounds[alike], distance, inclusive=inclusive)
        return found

    def _days(self, keys: Array) -> Array:
        return calendar.to_local(_seconds(keys), self.zone).astype("M8[s]").astype("M8[D]")

    def _are_monthly(self, instants: Array) -> bool:
        """Whether each stands for its month, as the last working days do, whose dates wander."""
        days = self._days(instants)
        months = days.astype("M8[M]")
        within_a_week = np.ptp((days - months).view(np.int64)) < 7
        return bool(within_a_week and (months[1:] != months[:-1]).all())

    def _seconds_back(self, bounds: Array, length: Length, *, keep_month_end: bool) -> Integers:
        """How long the months and days of `length` are, just before each of `bounds`."""
        if not (length.months or length.days):
            return np.zeros(len(bounds), np.int64)
        utc = _seconds(bounds)
        local = calendar.to_local(utc, self.zone)
        earlier = calendar.go_back(local, length.months, length.days, keep_month_end=keep_month_end)
        return utc - calendar.to_utc(earlier, self.zone)

    def texts(self, keys: Array) -> list[str]:
        """In the column's zone, and all with as many digits as any of them needs."""
        local = calendar.to_local(_seconds(keys), self.zone)
        texts = [text.replace("T", " ") for text in local.astype("datetime64[s]").astype(str)]
        nanoseconds = [key % SECOND for key in keys.tolist()]
        if any(nanoseconds):
            digits = max(len(f"{each:09}".rstrip("0")) for each in nanoseconds)
            decimals = [f"{each:09}"[:digits] for each in nanoseconds]
            return [f"{text}.{each}" for text, each in zip(texts, decimals, strict=True)]
        for zeros in (" 00:00:00", ":00"):
            if all(text.endswith(zeros) for text in texts):
                return [text.removesuffix(zeros) for text in texts]
        return texts

    def places(self, keys: Array) -> tuple[Floats, TimeKind | None]:
        utc = _seconds(keys)
        ahead = calendar.to_local(utc, self.zone) - utc
        return keys.astype(np.float64) + ahead * float(SECOND), "moment"


@dataclass(frozen=True)
class Periods(TimeScale):
    """pandas periods. Keys are their ordinals.

    A plain number counts periods. A duration is measured between their first moments.
    """

    #: A pandas `PeriodDtype`.
    dtype: Any

    def check(self, timing: Timing) -> None:
        super().check(timing)
        added_up = [timing.gap, timing.window]
        if timing.starts and timing.step:
            added_up += [each for each in (timing.step, timing.test) if isinstance(each, Length)]
        if len({length.is_duration for length in added_up if length}) > 1:
            raise TypeError("Give gap, window and step all as durations, or as numbers of periods.")

    def check_length(self, argument: str, length: Length) -> None:
        """Either kind of length will do."""

    def key_at(self, at: At) -> int:
        from dfsplit._frames.periods import first_period_from

        key = first_period_from(at.time, self.dtype)
        if key is None:
            raise self._not_an_instant(at, "periods", "a period, a date, or text such as '2025-01'")
        return key

    def reach(
        self,
        instants: Array,
        bounds: Array,
        length: Length,
        *,
        inclusive: bool,
        given: bool = False,
    ) -> Integers:
        if not length.is_duration:
            return super().reach(instants, bounds, length * self.dtype.freq.n, inclusive=inclusive)
        instants, bounds = self._starts(instants), self._starts(bounds)
        # Only as Python's integers may the bounds lie apart from the instants.
        bounds = bounds.astype(object) if given else bounds
        return Moments(self.name).reach(instants, bounds, length, inclusive=inclusive, given=given)

    def _starts(self, keys: Array) -> Array:
        from dfsplit._frames.periods import period_starts

        return time_column(period_starts(keys, self.dtype), None).keys

    def texts(self, keys: Array) -> list[str]:
        from dfsplit._frames.periods import period_text

        return [period_text(key, self.dtype) for key in keys.tolist()]

    def places(self, keys: Array) -> tuple[Floats, TimeKind | None]:
        return self._starts(keys).astype(np.float64), "moment"


def _seconds(nanoseconds: Array) -> Integers:
    """Rounded down."""
    return (nanoseconds // SECOND).astype(np.int64)


def _parse_moment(text: str) -> tuple[dt.datetime | np.datetime64 | None, int]:
    """Text in ISO 8601, as a time and the nanoseconds beyond it, which Python drops.

    The time is None for any other text, as in 01/02/2025 the month could be either number.
    """
    finer = re.search(r"[.,]\d{6}(\d{1,3})", text)
    beyond = int(finer[1].ljust(3, "0")) if finer else 0
    # Only numpy reads a year or a month alone.
    parse: Any = (
        np.datetime64 if re.fullmatch(r"\d{4}(-\d\d)?", text) else dt.datetime.fromisoformat
    )
    try:
        return parse(text), beyond
    except ValueError:
        return None, 0


def _nanoseconds(time: object, kind: TimeKind) -> int | None:
    """One value, read as a cell of a column is. None unless that gives a time of this `kind`."""
    cell = read_objects(np.fromiter([time], object, 1))
    if not isinstance(cell, Numbers) or cell.time_kind != kind:
        return None
    return int(cell.keys.item())


def read_times(column: Column, name: Hashable) -> Numbers:
    """The column as numbers that can be ordered, with none missing."""
    if isinstance(column, Categorical) and column.ordered:
        column = as_numbers(column)
    if isinstance(column, Categorical) and (kind := apparent_type(column)):
        raise TypeError(
            f"Column {brief(name)} holds text that looks like {kind}. Convert it first."
        )
    if not isinstance(column, Numbers):
        raise TypeError(
            f"Column {brief(name)} has no order. A split by time needs dates, times or numbers."
        )
    missing = np.flatnonzero(column.is_missing())
    if len(missing):
        raise ValueError(
            f"Column {brief(name)} has no time for {count(len(missing), 'row')}, at position "
            f"{listing(missing.tolist())}. Fill in their times, or drop those rows first."
        )
    return column


def read_scale(column: Column, name: Hashable) -> TimeScale:
    """The scale of a column that `read_times` accepts."""
    if isinstance(column, Categorical):
        return OrderedLevels(name, column.levels)
    assert isinstance(column, Numbers)
    if column.periods is not None:
        return Periods(name, column.periods)
    if column.time_kind == "moment":
        return Moments(name, None if column.zone is None else calendar.read_zone(column.zone))
    return Durations(name) if column.time_kind else TimeScale(name)
