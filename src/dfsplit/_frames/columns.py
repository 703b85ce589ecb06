"""Columns as they look once the frame library is out of the picture."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.counting import compact

_BLANKS = {"", "?", "-", "--", "\u2013", "\u2014", ".", "na", "n/a", "#n/a", "nan", "null"}


@dataclass(frozen=True)
class Numbers:
    """Values on a scale, in their own dtype so that large integers stay exact."""

    values: Array
    #: Marks the gaps that NaN does not, as in integers.
    missing: Array | None = None
    kind: str = "number"
    #: The numpy time dtype of which `values` are the ticks, if there is one.
    ticks: str | None = None

    def gaps(self) -> Array:
        gaps = np.isnan(self.values)
        return gaps if self.missing is None else gaps | self.missing

    def take(self, rows: Array) -> "Numbers":
        missing = None if self.missing is None else self.missing[rows]
        return Numbers(self.values[rows], missing, self.kind, self.ticks)


@dataclass(frozen=True)
class Labels:
    """Positions in a list of levels; -1 is missing. Levels may be unused."""

    codes: Array
    levels: list[Any]
    ordered: bool = False
    #: True for plain text, False where the user declared categories.
    text: bool = False

    def gaps(self) -> Array:
        return self.codes < 0

    def take(self, rows: Array) -> "Labels":
        return replace(self, codes=self.codes[rows])


@dataclass(frozen=True)
class Vectors:
    """Equally long lists of numbers, shaped (rows, elements), with NaN for gaps."""

    values: Array


@dataclass(frozen=True)
class Fields:
    """The named parts of a struct."""

    fields: list[tuple[Hashable, "Column"]]


@dataclass(frozen=True)
class Unusable:
    """A column for which no distance between rows is defined."""

    what: str
    #: If the cells are lists of labels, gives each as a Python list, or None.
    cells: Callable[[], Iterable[Any]] | None = None


Flat = Numbers | Labels
Column = Flat | Vectors | Fields | Unusable
#: Leads from a column to one of its flat parts: field names and element numbers.
Path = tuple[Hashable, ...]


def flatten(column: Column, path: Path = ()) -> Iterator[tuple[Path, Flat | Unusable]]:
    """Open structs and vectors into flat parts."""
    if isinstance(column, Fields):
        for name, field in column.fields:
            yield from flatten(field, (*path, name))
    elif isinstance(column, Vectors):
        gaps = np.isnan(column.values)
        # An absent vector is one fact, not one for each of its elements.
        absent = gaps.all(axis=1)
        kind = "vector" if np.array_equal(gaps.any(axis=1), absent) else "number"
        for element in range(column.values.shape[1]):
            yield (*path, element), Numbers(column.values[:, element], kind=kind)
    else:
        yield path, column


def label_text(level: object) -> str:
    """Spell a level alike whichever dtype held it: 1, 1.0 and "1" sort as one."""
    if isinstance(level, bool):
        return str(level).lower()
    if isinstance(level, float) and level.is_integer():
        return str(int(level))
    return str(level)


def label_order(level: object) -> tuple[str, str, str]:
    """The sort key of levels, which letter case and padding change only among equals."""
    text = label_text(level)
    return text.strip().lower(), text, type(level).__name__


def is_blank(level: object) -> bool:
    """Whether this is what people write for a missing value."""
    return isinstance(level, str) and level.strip().lower() in _BLANKS


def as_labels(column: Flat) -> Labels:
    """Treat each distinct value as a level."""
    if isinstance(column, Labels):
        return column
    present = ~column.gaps()
    codes = np.full(len(present), -1)
    if column.kind == "boolean" and present.any():
        levels, codes[present] = compact(column.values[present].astype(np.intp))
    else:
        levels, codes[present] = np.unique(column.values[present], return_inverse=True)
    if column.ticks:
        return Labels(codes, [str(level) for level in levels.astype(column.ticks)])
    if column.kind == "boolean":
        levels = levels.astype(bool)
    return Labels(codes, levels.tolist())


def same_values(one: Column, other: Column) -> bool:
    """Whether two plain columns agree in every row."""
    if isinstance(one, Numbers) and isinstance(other, Numbers):
        gaps = one.gaps()
        equal = (one.values == other.values) | gaps
        return bool(equal.all() and np.array_equal(gaps, other.gaps()))
    if isinstance(one, Labels) and isinstance(other, Labels):
        codes = {level: code for code, level in enumerate(other.levels)}
        recoded = np.array([*(codes.get(level, -2) for level in one.levels), -1])
        return np.array_equal(recoded[one.codes], other.codes)
    return False
