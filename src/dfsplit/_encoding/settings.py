"""The options that steer the encoding, checked against the table's column names."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from dfsplit._encoding.contrasts import CONTRASTS
from dfsplit._frames import is_expression
from dfsplit._frames.base import Table
from dfsplit._messages.wording import brief, listing, read_choice, suggest


class ColumnFinder:
    """Turns the names in an argument into positions. A repeated name stands for all its columns."""

    def __init__(self, names: Sequence[Hashable], table: Table | None = None) -> None:
        """With the `table` that the names are from, polars selectors can be used too."""
        self._names = names
        self._table = table
        self._positions: dict[Hashable, list[int]] = defaultdict(list)
        for position, name in enumerate(names):
            self._positions[name].append(position)

    def __contains__(self, name: Any) -> bool:
        if is_expression(name):
            return False
        try:
            positions = self._positions.get(name)
        except TypeError:
            return False
        # Python takes True for 1, which would read a mask as the names of an array's columns.
        return bool(positions and _is_bool(name) == _is_bool(self._names[positions[0]]))

    def find(self, argument: str, given: Any) -> list[int]:
        if given is None:
            return []
        single = given in self or isinstance(given, str) or not isinstance(given, Collection)
        names: list[Any] = []
        for name in [given] if single else given:
            if self._table and is_expression(name):
                names += self._table.select(argument, name)
            else:
                names.append(name)
        for name in names:
            if not isinstance(name, Hashable) or (_is_bool(name) and name not in self):
                raise TypeError(
                    f"{argument} takes column names, and {brief(name)} is not one. Pass a list "
                    "of names."
                )
            if name not in self:
                raise ValueError(
                    f"{argument}={brief(given)}: the table has no column {brief(name)}. "
                    + suggest(name, self._positions)
                )
        return sorted({position for name in names for position in self._positions[name]})


def _is_bool(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


@dataclass(frozen=True)
class CodingOptions:
    """As the caller gave them."""

    columns: Any = None
    exclude: Any = None
    nominal: Any = None
    ordinal: Mapping[Any, Any] | None = None
    coding: str = "helmert"
    weights: Mapping[Any, float] | None = None

    def __post_init__(self) -> None:
        read_choice("coding", self.coding, list(CONTRASTS))


@dataclass(frozen=True)
class Settings:
    """Columns are given by position."""

    #: Columns that the caller took out. Rows that differ only there count as identical.
    ignored: Mapping[int, str] = field(default_factory=dict)
    #: Columns that tell rows apart but are not balanced.
    unbalanced: Mapping[int, str] = field(default_factory=dict)
    nominal: frozenset[int] = frozenset()
    scores: Mapping[int, Mapping[Any, float]] = field(default_factory=dict)
    weights: Mapping[int, float] = field(default_factory=dict)
    coding: str = "helmert"
    #: Categorical columns whose declared order is not to be trusted.
    unordered: frozenset[int] = frozenset()
    #: Columns that were asked for by name, so that it is an error if they cannot be coded.
    required: frozenset[int] = frozenset()
    #: The record of the encoding covers this many columns; None for all.
    recorded: int | None = None

    def reason(self, position: int) -> str | None:
        """Why the column is not balanced, if it is not."""
        return self.unbalanced.get(position) or self.ignored.get(position)


def read_settings(table: Table, options: CodingOptions) -> Settings:
    names = table.names
    finder = ColumnFinder(names, table)
    ignored: dict[int, str] = {}
    chosen = set(finder.find("columns", options.columns))
    if options.columns is not None:
        ignored = {at: "not in columns=" for at in range(len(names)) if at not in chosen}
    ignored |= dict.fromkeys(finder.find("exclude", options.exclude), "in exclude=")

    nominal = frozenset(finder.find("nominal", options.nominal))
    ordinal = _by_position(finder, "ordinal", options.ordinal, "{'size': ['S', 'M', 'L']}")
    scores = {at: _scores(names[at], levels) for at, levels in ordinal.items()}
    if both := nominal & scores.keys():
        raise ValueError(
            f"Column {listing(names[at] for at in both)} is in both nominal= and ordinal=. "
            "Keep it in one."
        )
    weights = _by_position(finder, "weights", options.weights, "{'price': 3}")
    for at, weight in weights.items():
        if not _is_finite(weight) or weight < 0:
            raise ValueError(
                f"weights gives {brief(weight)} for column {brief(names[at])}. "
                "Use a finite number, 0 or more."
            )
    required = frozenset(chosen | nominal | scores.keys() | weights.keys())
    unbalanced = {at: "weight 0" for at, weight in weights.items() if not weight}
    return Settings(
        ignored, unbalanced, nominal, scores, weights, options.coding, required=required
    )


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _by_position(
    finder: ColumnFinder, argument: str, given: object, example: str
) -> dict[int, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise TypeError(f"{argument}={brief(given)} must be a dict, such as {example}.")
    return {at: value for name, value in given.items() for at in finder.find(argument, name)}


def _scores(name: Hashable, levels: Any) -> dict[Any, float]:
    if isinstance(levels, Mapping):
        if all(map(_is_finite, levels.values())):
            return {level: float(score) for level, score in levels.items()}
    elif isinstance(levels, Collection) and not isinstance(levels, str | set | frozenset):
        scores = {level: float(rank) for rank, level in enumerate(levels, 1)}
        if len(scores) == len(levels):
            return scores
    raise ValueError(
        f"ordinal gives {brief(levels)} for column {brief(name)}. Use a list of its levels in "
        "order, each once, or a dict from level to a finite score."
    )
