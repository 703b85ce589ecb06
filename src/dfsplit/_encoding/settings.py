"""The options that steer the encoding, checked against the table's column names."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from dfsplit._encoding.contrasts import CONTRASTS
from dfsplit._messages.wording import brief, listing, suggest


class ColumnFinder:
    """Turns the names in an argument into positions. A repeated name stands for all its columns."""

    def __init__(self, names: Sequence[Hashable]) -> None:
        self._positions: dict[Hashable, list[int]] = defaultdict(list)
        for position, name in enumerate(names):
            self._positions[name].append(position)

    def __contains__(self, name: object) -> bool:
        try:
            return name in self._positions
        except TypeError:
            return False

    def find(self, argument: str, given: Any) -> list[int]:
        if given is None:
            return []
        single = given in self or isinstance(given, str) or not isinstance(given, Collection)
        names = [given] if single else list(given)
        values = hasattr(given, "shape") and len(names) > len(self._positions)
        for name in names:
            if values or not isinstance(name, Hashable) or hasattr(name, "meta"):
                raise TypeError(
                    f"{argument} takes column names, not a {type(given).__name__} of values. "
                    "Add the values to the table as a column, and pass its name."
                )
            if name not in self:
                raise ValueError(
                    f"{argument}={brief(given)}: the table has no column {brief(name)}. "
                    + suggest(name, self._positions)
                )
        return sorted({position for name in names for position in self._positions[name]})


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
    #: Leave out what cannot be coded, and warn of nothing.
    lenient: bool = False

    def reason(self, position: int) -> str | None:
        """Why the column is not balanced, if it is not."""
        return self.unbalanced.get(position) or self.ignored.get(position)


def read_settings(names: Sequence[Hashable], options: Mapping[str, Any]) -> Settings:
    """Check the encoding options among `options`."""
    finder = ColumnFinder(names)
    ignored: dict[int, str] = {}
    if options.get("columns") is not None:
        chosen = set(finder.find("columns", options["columns"]))
        ignored = {at: "not in columns=" for at in range(len(names)) if at not in chosen}
    ignored |= dict.fromkeys(finder.find("exclude", options.get("exclude")), "in exclude=")

    nominal = frozenset(finder.find("nominal", options.get("nominal")))
    ordinal = _by_position(finder, "ordinal", options, "{'size': ['S', 'M', 'L']}")
    scores = {at: _scores(names[at], levels) for at, levels in ordinal.items()}
    if both := nominal & scores.keys():
        raise ValueError(
            f"Column {listing(names[at] for at in both)} is in both nominal= and ordinal=. "
            "Keep it in one."
        )
    weights = _by_position(finder, "weights", options, "{'price': 3}")
    for at, weight in weights.items():
        if not _is_finite(weight) or weight < 0:
            raise ValueError(
                f"weights gives {brief(weight)} for column {brief(names[at])}. "
                "Use a finite number, 0 or more."
            )
    coding = options.get("coding", "helmert")
    if not isinstance(coding, str) or coding not in CONTRASTS:
        raise ValueError(f"coding={brief(coding)} is unknown. {suggest(coding, CONTRASTS)}")
    unbalanced = {at: "weight 0" for at, weight in weights.items() if not weight}
    return Settings(ignored, unbalanced, nominal, scores, weights, coding)


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _by_position(
    finder: ColumnFinder, argument: str, options: Mapping[str, Any], example: str
) -> dict[int, Any]:
    given = options.get(argument)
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
