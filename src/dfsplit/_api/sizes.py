"""From shares and counts to rows."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from dfsplit._messages.wording import brief, count

#: A share times the rows may be off by this much through float error: 0.07 of 100 is 7.
_SLACK = 1e-12


def is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_size(argument: str, size: Any) -> float:
    """`size` as a plain int, which counts rows, or a plain float, which is a share."""
    remedy = "Use a share between 0 and 1, such as 0.2, or a whole number of rows from 1."
    if isinstance(size, bool) or not isinstance(size, Real):
        raise TypeError(f"{argument}={brief(size)} is not a size. {remedy}")
    if is_whole(size) and size >= 1:  # type: ignore[operator]
        return int(size)  # type: ignore[call-overload]
    if not 0 < float(size) < 1:
        raise ValueError(f"{argument}={size} would leave a part empty. {remedy}")
    # Through text, float32(0.07) is 0.07 again.
    return float(str(size)) if isinstance(size, np.floating) else float(size)


def rows_for(size: float, rows: int, *, round_up: bool = True) -> int:
    if isinstance(size, int):
        return size
    if round_up:
        return math.ceil(size * rows * (1 - _SLACK))
    return math.floor(size * rows * (1 + _SLACK))


def check_rows(rows: int) -> None:
    if rows < 2:
        found = "is empty" if not rows else "has one row"
        raise ValueError(
            f"The table {found}, and a split needs at least 2 rows. Check the steps that load "
            "and filter it."
        )


def resolve_sizes(rows: int, **sizes: float | None) -> list[int]:
    """The rows of each part that has a size, leaving train at least one."""
    given = {argument: size for argument, size in sizes.items() if size is not None}
    counts = [rows_for(size, rows) for size in given.values()]
    if sum(counts) >= rows:
        asked = " and ".join(f"{argument}={size}" for argument, size in given.items())
        raise ValueError(
            f"{asked} would take {sum(counts):,} of {count(rows, 'row')} and leave train empty. "
            f"Ask for {count(rows - 1, 'row')} at most."
        )
    return counts


def optimal_share(parameters: float) -> float:
    """The test share of Joseph (2022) for a model with this many parameters."""
    return 1 / (math.sqrt(parameters) + 1)


class Sizes(ABC):
    """The parts that are asked for. The first plays the role of train, unless they are folds."""

    #: Whether the parts are folds, whose labels are numbers.
    numbered = False

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The name of each part."""

    @abstractmethod
    def rows(self, rows: int, distinct: int) -> list[int]:
        """The size of each part, for a table with this many rows and distinct rows."""

    @abstractmethod
    def spellings(self) -> tuple[dict[str, int], str]:
        """The part that each stored label stands for, and the labels in words."""


@dataclass(frozen=True)
class HeldOut(Sizes):
    """Train, perhaps valid, and test."""

    #: None for the optimal share.
    test: float | None
    valid: float | None = None

    @classmethod
    def read(cls, test_size: object, valid_size: object = None) -> "HeldOut":
        auto = isinstance(test_size, str) and test_size == "auto"
        test = None if auto else check_size("test_size", test_size)
        valid = None if valid_size is None else check_size("valid_size", valid_size)
        if isinstance(test, float) and isinstance(valid, float) and test + valid >= 1:
            raise ValueError(
                f"test_size={test} and valid_size={valid} leave train empty. Both are shares of "
                "the whole table, so their sum must be below 1."
            )
        return cls(test, valid)

    @property
    def names(self) -> tuple[str, ...]:
        return ("train", "test") if self.valid is None else ("train", "valid", "test")

    def rows(self, rows: int, distinct: int) -> list[int]:
        test = self.test or optimal_share(math.sqrt(distinct))
        held = resolve_sizes(rows, test_size=test, valid_size=self.valid)
        return [rows - sum(held), *reversed(held)]

    def spellings(self) -> tuple[dict[str, int], str]:
        known = {name: part for part, name in enumerate(self.names)}
        known |= {"false": known["train"], "true": known["test"]}
        return known, "'train', 'valid' and 'test', or True for test and False for train"


@dataclass(frozen=True)
class EqualFolds(Sizes):
    folds: int
    numbered = True

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"fold {fold}" for fold in range(self.folds))

    def rows(self, rows: int, distinct: int) -> list[int]:
        if self.folds > rows:
            raise ValueError(
                f"n_splits={self.folds} would leave a fold empty, as the table has "
                f"{count(rows, 'row')}. Use {rows:,} folds at most."
            )
        return [(rows + self.folds - 1 - fold) // self.folds for fold in range(self.folds)]

    def spellings(self) -> tuple[dict[str, int], str]:
        known = {str(fold): fold for fold in range(self.folds)}
        return known, f"fold numbers from 0 to {self.folds - 1}"
