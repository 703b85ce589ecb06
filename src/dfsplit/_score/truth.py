"""Reads the target. Whole numbers are kept both as numbers and as classes."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dfsplit._frames.columns import Categorical, Column, Numbers
from dfsplit._messages import brief, listing, suggest
from dfsplit._numeric.arrays import Array, Integers, Mask
from dfsplit._numeric.counting import distinct

#: From here on every float is whole, whatever was measured.
LARGEST_CLASS = 2**53


@dataclass(frozen=True)
class Truth:
    name: Hashable
    #: How to write the target in a call.
    as_typed: str
    known: Mask
    #: Each row's number, if `classes` is None, and else the position of its class. Where it is not
    #: `known`, anything.
    values: Array
    #: In scikit-learn's order, which is sorted. None for numbers that are not all whole.
    classes: Array | None
    #: Whether the dtype, or the split, says that these are classes.
    is_nominal: bool
    #: The position of the positive class, if it is known.
    positive: int | None = None

    @property
    def n_classes(self) -> int:
        return 0 if self.classes is None else len(self.classes)

    @property
    def is_numeric(self) -> bool:
        return self.classes is None or self.classes.dtype.kind in "biuf"

    def take(self, rows: Array) -> "Truth":
        return replace(self, known=self.known[rows], values=self.values[rows])

    def labels(self, rows: Array | slice) -> Array:
        """The target of these rows, as the table has it."""
        return self.values[rows] if self.classes is None else self.classes[self.values[rows]]

    def class_at(self, position: int) -> object:
        assert self.classes is not None
        return self.classes.tolist()[position]

    def positions_of(self, labels: Iterable[object]) -> Integers:
        """The position of each among the classes, or -1. A column's name spells a class as text."""
        classes = [] if self.classes is None else self.classes.tolist()
        places: dict[object, int] = {spelled(each): at for at, each in enumerate(classes)}
        places |= {each: at for at, each in enumerate(classes)}
        return np.array([places.get(each, places.get(spelled(each), -1)) for each in labels])

    def with_classes(self, more: Array) -> "Truth":
        """With further classes, which no row has."""
        assert self.classes is not None
        classes = np.union1d(self.classes, more)
        moved = np.searchsorted(classes, self.classes)
        positive = None if self.positive is None else int(moved[self.positive])
        return replace(self, values=moved[self.values], classes=classes, positive=positive)

    def check_numbers(self, title: str) -> None:
        if not self.is_numeric:
            raise ValueError(
                f"target={brief(self.name)} holds classes, and {title} is for numbers. Use "
                "'accuracy', 'auc' or 'log_loss', or convert the column to numbers."
            )

    def check_classes(self, title: str) -> None:
        if self.classes is None:
            raise ValueError(
                f"target={brief(self.name)} holds numbers that are not whole, and {title} is for "
                "classes. Use 'rmse', 'mae' or 'r2', or cut the numbers into classes."
            )
        if self.n_classes < 2:
            raise ValueError(
                f"target={brief(self.name)} has under two classes, so nothing to predict."
            )

    def check_positive(self, title: str) -> None:
        if self.positive is None:
            assert self.classes is not None
            raise ValueError(
                f"{title} depends on which class is positive, and {brief(self.name)} has "
                f"{listing(self.classes.tolist())}. Pass the one that the model is to find as "
                "pos_label=."
            )


def spelled(label: object) -> str:
    """A class as text, alike for 1 and 1.0."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def read_truth(
    name: Hashable, as_typed: str, column: Column, pos_label: object, *, is_nominal: bool
) -> Truth:
    if not isinstance(column, Numbers | Categorical) or getattr(column, "kind", "") == "time":
        raise TypeError(
            f"target={brief(name)} holds neither numbers nor classes. Convert it to one of those."
        )
    known = ~column.is_missing()
    if isinstance(column, Categorical):
        values, classes = _read_levels(column)
        is_nominal = True
    else:
        values, classes = _read_numbers(name, column, known)
    truth = Truth(name, as_typed, known, values, classes, is_nominal)
    return replace(truth, positive=_find_positive(truth, pos_label))


def _read_levels(column: Categorical) -> tuple[Array, Array | None]:
    used = column.used_codes()
    classes, positions = np.unique([column.levels[code] for code in used], return_inverse=True)
    position_of_code = np.zeros(len(column.levels) + 1, np.intp)
    position_of_code[used] = positions
    return position_of_code[column.codes], classes


def _read_numbers(name: Hashable, column: Numbers, known: Mask) -> tuple[Array, Array | None]:
    present = column.values[known]
    if not np.isfinite(present).all():
        raise ValueError(f"target={brief(name)} has infinite values. Make them missing.")
    if present.dtype.kind == "f":
        if (present != np.round(present)).any() or (np.abs(present) > LARGEST_CLASS).any():
            return column.values, None
        present = present.astype(np.int64)
    values = np.zeros(len(known), np.intp)
    classes, values[known] = distinct(present)
    return values, classes.astype(dtype_of(column))


def dtype_of(column: Numbers) -> np.dtype[Any]:
    """Narrow or unsigned integers would wrap around in the caller's metric."""
    if column.kind == "boolean":
        return np.dtype(bool)
    dtype = column.values.dtype
    return dtype if dtype.kind == "f" else np.promote_types(dtype, np.int64)


def _find_positive(truth: Truth, pos_label: object) -> int | None:
    if pos_label is None:
        # scikit-learn's rule. False and True are equal to 0 and 1.
        has_two = truth.n_classes == 2
        return 1 if has_two and truth.class_at(0) in (0, -1) and truth.class_at(1) == 1 else None
    truth.check_classes("pos_label")
    assert truth.classes is not None
    classes = truth.classes.tolist()
    if pos_label not in classes:
        raise ValueError(
            f"pos_label={brief(pos_label)} is no class of {brief(truth.name)}. "
            + suggest(pos_label, classes)
        )
    return classes.index(pos_label)
