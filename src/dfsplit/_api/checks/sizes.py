"""From shares and counts to rows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from dfsplit._messages.wording import brief, count, listing
from dfsplit._solver.quotas import apportion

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


def _read_size(argument: str, size: object) -> float | dict[object, float]:
    if not isinstance(size, Mapping):
        return check_size(argument, size)
    # A level may give none of its rows, or all.
    ends = {
        level: each for level, each in size.items() if type(each) in (int, float) and each in (0, 1)
    }
    return {
        level: ends[level] if level in ends else check_size(f"{argument}[{level!r}]", each)
        for level, each in size.items()
    }


class Sizes(ABC):
    """The parts that are asked for. The first plays the role of train, unless they are folds."""

    #: Whether the parts are folds, whose labels are numbers.
    numbered = False

    @property
    def by_level(self) -> bool:
        """Whether the sizes depend on the strata, so that `rows` only stands in for them."""
        return False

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
    test: float | Mapping[object, float] | None
    valid: float | Mapping[object, float] | None = None

    @classmethod
    def read(cls, test_size: object, valid_size: object = None) -> "HeldOut":
        auto = isinstance(test_size, str) and test_size == "auto"
        test = None if auto else _read_size("test_size", test_size)
        valid = None if valid_size is None else _read_size("valid_size", valid_size)
        if auto and isinstance(valid, Mapping):
            raise ValueError("test_size='auto' cannot go with a size for each level. Give a size.")
        if isinstance(test, float) and isinstance(valid, float) and test + valid >= 1:
            raise ValueError(
                f"test_size={test} and valid_size={valid} leave train empty. Both are shares of "
                "the whole table, so their sum must be below 1."
            )
        return cls(test, valid)

    def given(self) -> dict[str, float | Mapping[object, float]]:
        sizes = {"test_size": self.test, "valid_size": self.valid}
        return {argument: size for argument, size in sizes.items() if size is not None}

    @property
    def by_level(self) -> bool:
        return any(isinstance(size, Mapping) for size in self.given().values())

    @property
    def names(self) -> tuple[str, ...]:
        return ("train", "test") if self.valid is None else ("train", "valid", "test")

    def rows(self, rows: int, distinct: int) -> list[int]:
        if isinstance(self.test, Mapping) or isinstance(self.valid, Mapping):
            return [rows, *[1] * (len(self.names) - 1)]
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


@dataclass(frozen=True)
class Named(Sizes):
    """Parts whose shares or counts cover the table."""

    sizes: Mapping[str, float]

    @classmethod
    def read(cls, sizes: object) -> "Named":
        if isinstance(sizes, Sequence | np.ndarray) and not isinstance(sizes, str):
            sizes = {f"part {at}": size for at, size in enumerate(sizes)}
        if not isinstance(sizes, Mapping) or len(sizes) < 2:
            raise TypeError(
                f"sizes={brief(sizes)} must be a dict or list of two or more sizes, such as "
                "{'fit': 0.7, 'tune': 0.1, 'test': 0.2}."
            )
        if odd := [name for name in sizes if not isinstance(name, str)]:
            raise TypeError(f"The names of parts must be text, unlike {listing(odd)}.")
        checked = {name: check_size(f"sizes[{name!r}]", size) for name, size in sizes.items()}
        shares = [size for size in checked.values() if isinstance(size, float)]
        if sum(shares) > 1 + 1e-6 or (len(shares) == len(checked) and sum(shares) < 1 - 1e-6):
            raise ValueError(
                f"The shares in sizes add up to {sum(shares):.6g}. Every row goes to a part, so "
                "make them add up to 1."
            )
        return cls(checked)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.sizes)

    def rows(self, rows: int, distinct: int) -> list[int]:
        shares = np.array([isinstance(size, float) for size in self.sizes.values()])
        ideal = np.array(list(self.sizes.values())) * np.where(shares, rows, 1)
        low = np.where(shares, 1, ideal).astype(np.int64)
        if abs(ideal.sum() - rows) > shares.any() * (1 + 1e-6 * rows) or low.sum() > rows:
            raise ValueError(
                f"sizes asks for {max(ideal.sum(), low.sum()):,.0f} rows, and the table has "
                f"{rows:,}. Every row goes to a part and every part needs one, so make them agree."
            )
        return apportion(ideal, rows, [(low, np.where(shares, rows, low))]).tolist()

    def spellings(self) -> tuple[dict[str, int], str]:
        return {name: at for at, name in enumerate(self.names)}, listing(self.names, 12)


@dataclass(frozen=True)
class Subset(Sizes):
    """The rows that are chosen, after those that are not."""

    size: float

    @property
    def names(self) -> tuple[str, ...]:
        return ("the rest", "the subset")

    def rows(self, rows: int, distinct: int) -> list[int]:
        chosen = rows_for(self.size, rows)
        if chosen > rows:
            raise ValueError(
                f"n={self.size} is more than the table's {count(rows, 'row')}, and none is "
                f"repeated. Ask for {rows:,} at most."
            )
        return [rows - chosen, chosen]

    def spellings(self) -> tuple[dict[str, int], str]:
        return {
            "false": 0,
            "true": 1,
        }, "True for rows that must be in it, False for rows that must not"
