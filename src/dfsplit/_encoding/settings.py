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
from dfsplit._messages import brief, listing, read_choice, suggest


class ColumnFinder:
    """Turns the names in an argument into positions. A repeated name stands for all its columns."""

    def __init__(self, names: Sequence[Hashable], table: Table | None = None) -> None:
        """With the `table` that the names are from, polars selectors can be used too."""
        self._names = names
        self._table = table
        self._positions: dict[Hashable, list[int]] = defaultdict(list)
        for position, name in enumerate(names):
            self._positions[name].append(position)

    def __contains__(self, name: object) -> bool:
        if is_expression(name):
            return False
        try:
            positions = self._positions.get(name)
        except TypeError:
            # What cannot be hashed, such as a list, is no name.
            return False
        if not positions:
            return False
        # Python takes True for 1, which would read a mask as the names of an array's columns.
        return _is_bool(name) == _is_bool(self._names[positions[0]])

    def find(self, argument: str, given: Any) -> list[int]:
        """The positions, in order, of a name or several. Errors cite the `argument`."""
        if given is None:
            return []
        # A tuple may be one name, under a header of several rows.
        is_one_name = given in self or isinstance(given, str) or not isinstance(given, Collection)
        entries = [given] if is_one_name else given
        names: list[Any] = []
        for entry in entries:
            if self._table and is_expression(entry):
                names += self._table.select(argument, entry)
            else:
                names.append(entry)

        for name in names:
            if name in self:
                continue
            if not isinstance(name, Hashable) or _is_bool(name):
                raise TypeError(
                    f"{argument} takes column names, and {brief(name)} is not one. Pass a list "
                    "of names."
                )
            if self._table and name in set(self._table.index_names()):
                # In memory, the levels of the index are among the names.
                raise ValueError(
                    f"{argument}={brief(given)}: {brief(name)} is in the index, which is not read "
                    "on a Dask frame. Call `.reset_index()` first."
                )
            raise ValueError(
                f"{argument}={brief(given)}: the table has no column {brief(name)}. "
                + suggest(name, self._positions)
            )
        return sorted({position for name in names for position in self._positions[name]})


def _is_bool(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


@dataclass(frozen=True)
class CodingOptions:
    """The arguments that steer the encoding, as the caller gave them."""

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
    """The checked options. Columns are given by position, and those left out with the reason."""

    #: Columns that the caller took out. Rows that differ only there count as identical.
    ignored: Mapping[int, str] = field(default_factory=dict)
    #: Columns that tell rows apart but are not balanced.
    unbalanced: Mapping[int, str] = field(default_factory=dict)
    nominal: frozenset[int] = frozenset()
    #: For each column of `ordinal=`, the score of each level.
    scores: Mapping[int, Mapping[Any, float]] = field(default_factory=dict)
    weights: Mapping[int, float] = field(default_factory=dict)
    coding: str = "helmert"
    #: Categorical columns whose declared order is not to be trusted.
    unordered: frozenset[int] = frozenset()
    #: Columns that were asked for by name, so that it is an error if they cannot be coded.
    required: frozenset[int] = frozenset()
    #: Columns that identify a row, from which alone its random number comes.
    key: Sequence[int] = ()
    #: The record of the encoding covers this many columns; None for all.
    recorded: int | None = None

    def reason(self, position: int) -> str | None:
        """Why the column is not balanced, if it is not."""
        return self.unbalanced.get(position) or self.ignored.get(position)


def read_settings(table: Table, options: CodingOptions) -> Settings:
    """Check the options against the table's names. No values are read."""
    names = table.names
    finder = ColumnFinder(names, table)
    chosen = set(finder.find("columns", options.columns))
    ignored: dict[int, str] = {}
    if options.columns is not None:
        others = [position for position in range(len(names)) if position not in chosen]
        ignored = dict.fromkeys(others, "not in columns=")
    ignored |= dict.fromkeys(finder.find("exclude", options.exclude), "in exclude=")

    nominal = frozenset(finder.find("nominal", options.nominal))
    ordinal = _by_position(finder, "ordinal", options.ordinal, "{'size': ['S', 'M', 'L']}")
    scores = {position: _scores(names[position], levels) for position, levels in ordinal.items()}
    if both := nominal & scores.keys():
        raise ValueError(
            f"Column {listing(names[position] for position in both)} is in both nominal= and "
            "ordinal=. Keep it in one."
        )

    weights = _by_position(finder, "weights", options.weights, "{'price': 3}")
    for position, weight in weights.items():
        if not _is_finite(weight) or weight < 0:
            raise ValueError(
                f"weights gives {brief(weight)} for column {brief(names[position])}. "
                "Use a finite number, 0 or more."
            )
    return Settings(
        ignored=ignored,
        unbalanced={position: "weight 0" for position, weight in weights.items() if weight == 0},
        nominal=nominal,
        scores=scores,
        weights=weights,
        coding=options.coding,
        required=frozenset(chosen | nominal | scores.keys() | weights.keys()),
    )


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _by_position(
    finder: ColumnFinder, argument: str, given: object, example: str
) -> dict[int, Any]:
    """A dict by the names of columns, as one by their positions. `example` is for the error."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise TypeError(f"{argument}={brief(given)} must be a dict, such as {example}.")
    return {
        position: value for name, value in given.items() for position in finder.find(argument, name)
    }


def _scores(name: Hashable, levels: Any) -> dict[Any, float]:
    """The score of each level, from a dict of scores or from a list of the levels in order."""
    if isinstance(levels, Mapping):
        if all(map(_is_finite, levels.values())):
            return {level: float(score) for level, score in levels.items()}
    elif isinstance(levels, Collection) and not isinstance(levels, str | set | frozenset):
        scores = {level: float(rank) for rank, level in enumerate(levels, 1)}
        has_repeats = len(scores) < len(levels)
        if not has_repeats:
            return scores
    raise ValueError(
        f"ordinal gives {brief(levels)} for column {brief(name)}. Use a list of its levels in "
        "order, each once, or a dict from level to a finite score."
    )
