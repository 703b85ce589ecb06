"""Columns as they look once the frame library is out of the picture.

A *flat* column has one value in each row: it is `Numbers` or `Categorical`. `Vectors` and `Fields`
open into several flat ones, and whatever else a table holds is `Unusable`.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

import numpy as np

from dfsplit._frames.exact import join_exactly, plain_number
from dfsplit._frames.times import (
    MICROSECOND,
    TimeKind,
    as_numpy_time,
    exact_nanoseconds,
    in_nanoseconds,
)
from dfsplit._numeric.arrays import Array, Integers, Mask
from dfsplit._numeric.counting import distinct

#: What people write for a missing value, in lower case. The escapes are the two long dashes.
_BLANKS = {"", "?", "-", "--", "\u2013", "\u2014", ".", "na", "n/a", "#n/a", "nan", "null"}


@dataclass(frozen=True)
class Numbers:
    """Values on a scale, in their own dtype so that large integers stay exact."""

    values: Array
    #: Marks the missing values that NaN does not, as in integers.
    missing: Mask | None = None
    #: "number", "boolean", "time", "ordinal", "vector" for an element, or "text" for a length.
    kind: str = "number"
    #: Given if `values` count nanoseconds, as those of all times do but for periods.
    time_kind: TimeKind | None = None
    #: Where no dtype holds the values and `values` is rounded: the true ones, as Python numbers,
    #: or for far times perhaps in a numpy time dtype. Read them through `keys`.
    exact: Array | None = None
    #: The time zone or its name, if the times have one. Their `values` are in UTC.
    zone: tzinfo | str | None = None
    #: The pandas dtype of the periods that `values` number, if they are periods.
    periods: Any = None

    @property
    def keys(self) -> Array:
        """What to compare, to tell whether two rows are equal or which comes first."""
        if self.exact is None:
            return self.values
        return self.exact if self.exact.dtype == object else exact_nanoseconds(self.exact)

    def microseconds(self) -> Integers:
        """Of times, rounded down. int64 holds these for every date that Python has."""
        if self.exact is None or self.exact.dtype == object:
            return (self.keys // MICROSECOND).astype(np.int64, copy=False)
        return self.exact.astype(f"{self.exact.dtype.kind}8[us]").view(np.int64)

    def is_missing(self) -> Mask:
        is_nan = np.isnan(self.values)
        return is_nan if self.missing is None else is_nan | self.missing

    def take(self, rows: Array | slice) -> "Numbers":
        missing = None if self.missing is None else self.missing[rows]
        exact = None if self.exact is None else self.exact[rows]
        return replace(self, values=self.values[rows], missing=missing, exact=exact)


@dataclass(frozen=True)
class Categorical:
    """Each row's code is a position in `levels`, or -1 for a missing value. Levels may be unused.

    Code -1 indexes the last entry of an array. So throughout the package, a table of something by
    level is given one more entry for missing values, and then read as ``table[codes]``. For
    counting, ``codes + 1`` puts the missing values first.
    """

    codes: Array
    levels: list[Any]
    ordered: bool = False
    #: True for plain text, False where the user declared categories.
    text: bool = False

    def is_missing(self) -> Mask:
        return self.codes < 0

    def take(self, rows: Array | slice) -> "Categorical":
        return replace(self, codes=self.codes[rows])

    def level_sizes(self) -> Integers:
        """The rows of each level."""
        return np.bincount(self.codes.astype(np.intp) + 1, minlength=len(self.levels) + 1)[1:]

    def used_codes(self) -> Integers:
        """Those of the levels that some row has."""
        return np.flatnonzero(self.level_sizes())


@dataclass(frozen=True)
class Vectors:
    """Equally long lists of numbers, shaped (rows, elements), with NaN where missing."""

    values: Array
    #: As in `Numbers`.
    exact: Array | None = None


@dataclass(frozen=True)
class Fields:
    """The named parts of a struct."""

    fields: list[tuple[Hashable, "Column"]]


@dataclass(frozen=True)
class Unusable:
    """A column for which no distance between rows is defined."""

    what: str
    #: If the cells are lists of tags, gives each as a Python list, or None.
    cells: Callable[[], Iterable[Any]] | None = None


Flat = Numbers | Categorical
Column = Flat | Vectors | Fields | Unusable
#: Leads from a column to one of its flat parts: field names and element numbers.
Path = tuple[Hashable, ...]


def time_column(times: Array, missing: Mask | None, zone: tzinfo | str | None = None) -> Numbers:
    """From an array of datetime64 or timedelta64 in any unit. `missing` must mark its NaT."""
    values, exact = in_nanoseconds(times, missing)
    time_kind: TimeKind = "moment" if times.dtype.kind == "M" else "duration"
    return Numbers(values, missing, "time", time_kind, exact, zone)


def flatten(column: Column, path: Path = ()) -> Iterator[tuple[Path, Flat | Unusable]]:
    """Open structs and vectors into flat parts."""
    if isinstance(column, Fields):
        for name, field in column.fields:
            yield from flatten(field, (*path, name))
    elif isinstance(column, Vectors):
        missing = np.isnan(column.values)
        # A missing vector is one fact, which the encoding marks once for the kind "vector". If
        # elements are also missing singly, each is a number of its own with its own mark.
        only_missing_whole = np.array_equal(missing.any(axis=1), missing.all(axis=1))
        kind = "vector" if only_missing_whole else "number"
        for element in range(column.values.shape[1]):
            exact = None if column.exact is None else column.exact[:, element]
            yield (*path, element), Numbers(column.values[:, element], kind=kind, exact=exact)
    else:
        yield path, column


def level_text(level: object) -> str:
    """Spell a level alike whichever dtype held it: 1, 1.0 and "1" sort as one."""
    if isinstance(level, bool):
        return str(level).lower()
    if isinstance(level, float) and level.is_integer():
        return str(int(level))
    return str(level)


def level_order(level: object) -> tuple[str, str, str]:
    """The sort key of levels, which letter case and padding change only among equals."""
    text = level_text(level)
    return text.strip().lower(), text, type(level).__name__


def is_blank(level: object) -> bool:
    """Whether this is what people write for a missing value."""
    return isinstance(level, str) and level.strip().lower() in _BLANKS


def as_categorical(column: Flat) -> Categorical:
    """Treat each distinct value as a level. The levels of numbers are in ascending order."""
    if isinstance(column, Categorical):
        return column
    present = ~column.is_missing()
    codes = np.full(len(present), -1)
    levels, codes[present] = distinct(column.keys[present])
    if column.periods is not None:
        from dfsplit._frames.periods import period_text

        return Categorical(codes, [period_text(level, column.periods) for level in levels.tolist()])
    if kind := column.time_kind:
        return Categorical(codes, [str(as_numpy_time(level, kind)) for level in levels.tolist()])
    if column.exact is not None:
        return Categorical(codes, [plain_number(level) for level in levels])
    if column.kind == "boolean":
        levels = levels.astype(bool)
    return Categorical(codes, levels.tolist())


def as_numbers(column: Column) -> Numbers:
    """Numbers as they are, and ordered categories as their positions."""
    if isinstance(column, Categorical):
        return Numbers(column.codes, column.is_missing())
    assert isinstance(column, Numbers)
    return column


def same_values(one: Column, other: Column) -> bool:
    """Whether two flat columns agree in every row."""
    if isinstance(one, Numbers) and isinstance(other, Numbers):
        return _same_numbers(one, other)
    if isinstance(one, Categorical) and isinstance(other, Categorical):
        return _same_levels(one, other)
    return False


def _same_numbers(one: Numbers, other: Numbers) -> bool:
    if one.time_kind != other.time_kind:
        return False
    missing = one.is_missing()
    # Joining them first gives both a dtype in which neither is rounded.
    ours, theirs = np.split(join_exactly([one.keys, other.keys]), [len(missing)])
    equal = (ours == theirs) | missing
    return bool(equal.all() and np.array_equal(missing, other.is_missing()))


def _same_levels(one: Categorical, other: Categorical) -> bool:
    code_in_other = {level: code for code, level in enumerate(other.levels)}
    no_such_level = -2
    recoded = [code_in_other.get(level, no_such_level) for level in one.levels]
    return np.array_equal(np.array([*recoded, -1])[one.codes], other.codes)
