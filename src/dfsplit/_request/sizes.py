"""From shares and counts to rows.

Once checked, a size is a plain int, which counts rows, or a plain float, which is a share.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypeGuard

import numpy as np

from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Integers
from dfsplit._solver.start.quotas import apportion

#: The relative error of a share times the rows. In floats, 0.07 * 100 is a little over 7.
_FLOAT_ERROR = 1e-12
#: Shares that were typed with a few digits, such as thirds, may miss a sum of 1 by this much.
_TYPING_ERROR = 1e-6

#: The two parts of a `Subset`.
REST, CHOSEN = 0, 1

#: One size for a part, or one for each level of the strata.
PartSize = float | Mapping[object, float]


def is_whole(value: object) -> TypeGuard[int]:
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_size(argument: str, size: Any) -> float:
    """`size` as a count of at least one row, or as a share strictly between 0 and 1."""
    remedy = "Use a share between 0 and 1, such as 0.2, or a whole number of rows from 1."
    if is_whole(size) and size >= 1:
        return int(size)
    if isinstance(size, bool) or not isinstance(size, Real):
        raise TypeError(f"{argument}={brief(size)} is not a size. {remedy}")
    if not 0 < float(size) < 1:
        raise ValueError(f"{argument}={size} would leave a part empty. {remedy}")
    if isinstance(size, np.floating):
        # Widened directly, float32(0.07) would be 0.0700000003, and take one row more.
        return float(str(size))
    return float(size)


def _is_zero(size: object) -> bool:
    return isinstance(size, Real) and not isinstance(size, bool) and size == 0


def rows_for(size: float, rows: int, *, round_up: bool = True) -> int:
    """The rows that a checked size takes from a table of `rows`."""
    if isinstance(size, int):
        return size
    if round_up:
        return math.ceil(size * rows * (1 - _FLOAT_ERROR))
    return math.floor(size * rows * (1 + _FLOAT_ERROR))


def check_rows(rows: int) -> None:
    if rows < 2:
        state = "is empty" if rows == 0 else "has one row"
        raise ValueError(
            f"The table {state}, and a split needs at least 2 rows. Check the steps that load "
            "and filter it."
        )


def held_out_rows(rows: int, **sizes: float | None) -> list[int]:
    """The rows for each of the `sizes` that is given. Raises if they leave none for train."""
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
    """The test share for a model with this many parameters.

    See Joseph (2022), "Optimal ratio for data splitting".
    """
    return 1 / (math.sqrt(parameters) + 1)


def auto_share(distinct_rows: int) -> float:
    """The optimal share for an unknown model, taken to have √rows parameters."""
    return optimal_share(math.sqrt(distinct_rows))


def _read_part_size(argument: str, size: object) -> PartSize:
    if not isinstance(size, Mapping):
        return check_size(argument, size)
    by_level = {}
    for level, own_size in size.items():
        # Unlike a whole part, one level may give none of its rows, or all of them as 1.0.
        if type(own_size) in (int, float) and own_size in (0, 1):
            by_level[level] = own_size
        else:
            by_level[level] = check_size(f"{argument}[{level!r}]", own_size)
    return by_level


class Sizes(ABC):
    """The parts that are asked for. The first plays the role of train, unless they are folds."""

    #: Whether each part is tested in turn. The labels of folds are numbers.
    are_folds = False

    @property
    def by_level(self) -> bool:
        """Whether the sizes depend on the strata, so that `rows` only stands in for them."""
        return False

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The name of each part that gets rows."""

    @property
    def all_names(self) -> tuple[str, ...]:
        """With the parts of size zero, which only the result knows of."""
        return self.names

    @property
    def are_counts(self) -> tuple[bool, ...]:
        """For each part, whether its size is a count, which stays when rows are dropped."""
        return (False,) * len(self.names)

    def favours_train(self, sizes: Integers) -> bool:
        """Whether the first of parts with these `sizes` is one that models are fitted on."""
        # Equal parts, such as the arms of an experiment, may differ by a row.
        return self.names[0] == "train" or bool(sizes[0] > sizes[1:].max() + 1)

    @abstractmethod
    def rows(self, rows: int, distinct: int | None = None) -> list[int]:
        """The size of each part in a table of `rows`, of which `distinct` differ (None for all)."""

    @abstractmethod
    def spellings(self) -> tuple[dict[str, int], str]:
        """For `keep`: the part that each stored label stands for, and the labels in words."""


@dataclass(frozen=True)
class HeldOut(Sizes):
    """Train, perhaps valid, and test."""

    #: None for ``"auto"``.
    test: PartSize | None
    #: None if no rows go to a valid part.
    valid: PartSize | None = None
    #: Whether a valid part of size zero was asked for.
    has_empty_valid: bool = False

    @classmethod
    def read(cls, test_size: object, valid_size: object = None) -> "HeldOut":
        auto = isinstance(test_size, str) and test_size == "auto"
        test = None if auto else _read_part_size("test_size", test_size)
        if _is_zero(valid_size):
            return cls(test, has_empty_valid=True)
        valid = None if valid_size is None else _read_part_size("valid_size", valid_size)
        if auto and isinstance(valid, Mapping):
            raise ValueError("test_size='auto' cannot go with a size for each level. Give a size.")
        if isinstance(test, float) and isinstance(valid, float) and test + valid >= 1:
            raise ValueError(
                f"test_size={test} and valid_size={valid} leave train empty. Both are shares of "
                "the whole table, so their sum must be below 1."
            )
        return cls(test, valid)

    @property
    def by_level(self) -> bool:
        return isinstance(self.test, Mapping) or isinstance(self.valid, Mapping)

    @property
    def names(self) -> tuple[str, ...]:
        return ("train", "test") if self.valid is None else ("train", "valid", "test")

    @property
    def all_names(self) -> tuple[str, ...]:
        return ("train", "valid", "test") if self.has_empty_valid else self.names

    @property
    def are_counts(self) -> tuple[bool, ...]:
        held_out = [self.test] if self.valid is None else [self.valid, self.test]
        return (False, *(isinstance(size, int) for size in held_out))

    def rows(self, rows: int, distinct: int | None = None) -> list[int]:
        if isinstance(self.test, Mapping) or isinstance(self.valid, Mapping):
            # The true sizes wait for the strata, in `route.by_level`. No part will be empty.
            return [rows] + [1] * (len(self.names) - 1)
        test = self.test
        if test is None:
            test = auto_share(rows if distinct is None else distinct)
        test_then_valid = held_out_rows(rows, test_size=test, valid_size=self.valid)
        return [rows - sum(test_then_valid), *reversed(test_then_valid)]

    def spellings(self) -> tuple[dict[str, int], str]:
        parts = {name: part for part, name in enumerate(self.names)}
        parts |= {"false": parts["train"], "true": parts["test"]}
        return parts, "'train', 'valid' and 'test', or True for test and False for train"


@dataclass(frozen=True)
class EqualFolds(Sizes):
    """Folds whose sizes differ by one row at most. The larger come first."""

    folds: int
    are_folds = True

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"fold {fold}" for fold in range(self.folds))

    def rows(self, rows: int, distinct: int | None = None) -> list[int]:
        if self.folds > rows:
            raise ValueError(
                f"n_splits={self.folds} would leave a fold empty, as the table has "
                f"{count(rows, 'row')}. Use {rows:,} folds at most."
            )
        size, left_over = divmod(rows, self.folds)
        return [size + 1 if fold < left_over else size for fold in range(self.folds)]

    def spellings(self) -> tuple[dict[str, int], str]:
        parts = {str(fold): fold for fold in range(self.folds)}
        return parts, f"fold numbers from 0 to {self.folds - 1}"


@dataclass(frozen=True)
class Named(Sizes):
    """Parts whose shares or counts cover the table."""

    #: Those above zero.
    sizes: Mapping[str, float]
    #: Every name that was given, in order.
    given_names: tuple[str, ...]

    @classmethod
    def read(cls, sizes: object) -> "Named":
        if isinstance(sizes, Sequence | np.ndarray) and not isinstance(sizes, str):
            sizes = {f"part {part}": size for part, size in enumerate(sizes)}
        if not isinstance(sizes, Mapping) or len(sizes) < 2:
            raise TypeError(
                f"sizes={brief(sizes)} must be a dict or list of two or more sizes, such as "
                "{'fit': 0.7, 'tune': 0.1, 'test': 0.2}."
            )
        if not_text := [name for name in sizes if not isinstance(name, str)]:
            raise TypeError(f"The names of parts must be text, unlike {listing(not_text)}.")
        filled = {name: size for name, size in sizes.items() if not _is_zero(size)}
        if len(filled) < 2:
            raise ValueError(
                f"sizes={brief(sizes)} leaves nothing to split. Give two parts a size above 0."
            )
        checked = {name: check_size(f"sizes[{name!r}]", size) for name, size in filled.items()}

        shares = [size for size in checked.values() if isinstance(size, float)]
        too_much = sum(shares) > 1 + _TYPING_ERROR
        # Beside counts, only the table can tell whether the shares fall short.
        too_little = len(shares) == len(checked) and sum(shares) < 1 - _TYPING_ERROR
        if too_much or too_little:
            raise ValueError(
                f"The shares in sizes add up to {sum(shares):.6g}. Every row goes to a part, so "
                "make them add up to 1."
            )
        return cls(checked, tuple(sizes))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.sizes)

    @property
    def all_names(self) -> tuple[str, ...]:
        return self.given_names

    @property
    def are_counts(self) -> tuple[bool, ...]:
        are_counts = tuple(isinstance(size, int) for size in self.sizes.values())
        # Counts that cover the table cannot all stay, so they shrink alike.
        return super().are_counts if all(are_counts) else are_counts

    def rows(self, rows: int, distinct: int | None = None) -> list[int]:
        sizes = np.array(list(self.sizes.values()))
        is_share = np.array([isinstance(size, float) for size in self.sizes.values()])
        ideal = np.where(is_share, sizes * rows, sizes)
        # A count is met exactly. A share is rounded, to one row at least.
        least = np.where(is_share, 1, sizes).astype(np.int64)
        most = np.where(is_share, rows, least)

        allowed_miss = 1 + _TYPING_ERROR * rows if is_share.any() else 0
        if abs(ideal.sum() - rows) > allowed_miss or least.sum() > rows:
            raise ValueError(
                f"sizes asks for {max(ideal.sum(), least.sum()):,.0f} rows, and the table has "
                f"{rows:,}. Every row goes to a part and every part needs one, so make them agree."
            )
        return apportion(ideal, rows, [(least, most)]).tolist()

    def spellings(self) -> tuple[dict[str, int], str]:
        parts = {name: part for part, name in enumerate(self.names)}
        return parts, listing(self.names, most=12)


@dataclass(frozen=True)
class Subset(Sizes):
    """Two parts: the rows that are not chosen, and then those that are."""

    size: float

    @property
    def names(self) -> tuple[str, ...]:
        return ("the rest", "the subset")

    def favours_train(self, sizes: Integers) -> bool:
        return False

    def rows(self, rows: int, distinct: int | None = None) -> list[int]:
        chosen = rows_for(self.size, rows)
        if chosen > rows:
            raise ValueError(
                f"n={self.size} is more than the table's {count(rows, 'row')}, and none is "
                f"repeated. Ask for {rows:,} at most."
            )
        return [rows - chosen, chosen]

    def spellings(self) -> tuple[dict[str, int], str]:
        parts = {"false": REST, "true": CHOSEN}
        return parts, "True for rows that must be in it, False for rows that must not"
