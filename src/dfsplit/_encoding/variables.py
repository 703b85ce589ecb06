"""Variables: the flat pieces of a table's columns, read as the options ask."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from dfsplit._encoding.settings import Settings
from dfsplit._frames.base import Table
from dfsplit._frames.columns import (
    Categorical,
    Flat,
    Numbers,
    Path,
    Unusable,
    as_categorical,
    flatten,
)
from dfsplit._messages import brief, listing
from dfsplit._numeric.arrays import Integers

#: The position of a column, and the path into it.
Key = tuple[int, Path]
#: Over a range of this share of their size, floats take only about a million different values.
#: A wider limit would send more columns through slow exact arithmetic.
NARROW = 2.0**-32


@dataclass(frozen=True)
class Variable:
    """A plain column, a struct's field or a vector's element."""

    key: Key
    name: Hashable
    column: Flat
    #: For an ordinal variable, whose `column` holds the scores: its levels.
    categorical: Categorical | None = None
    #: What `keep_spread` has taken off the values.
    origin: Fraction = Fraction(0)

    @property
    def position(self) -> int:
        """Of its column, in the table."""
        return self.key[0]

    @property
    def path(self) -> Path:
        """Empty for a plain column."""
        return self.key[1]

    @property
    def title(self) -> str:
        """Such as ``price``, ``address.town`` or ``embedding[3]``."""
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path)
        return f"{self.name}{''.join(steps)}"

    def take(self, rows: Integers) -> "Variable":
        categorical = None if self.categorical is None else self.categorical.take(rows)
        return Variable(self.key, self.name, self.column.take(rows), categorical, self.origin)

    def rounded(self) -> "Variable":
        """With only the values that are balanced, and not their exact form."""
        if not isinstance(self.column, Numbers) or self.column.exact is None:
            return self
        return replace(self, column=replace(self.column, exact=None))


def variables_at(frame: Table, positions: Sequence[int]) -> list[Variable]:
    """The usable pieces of several columns, as their dtypes have them."""
    return [
        Variable((position, path), frame.names[position], column)
        for position in positions
        for path, column in flatten(frame.column(position))
        if not isinstance(column, Unusable)
    ]


def levels_at(variables: Sequence[Variable], rows: Integers) -> list[tuple[object, ...]]:
    """For each of `rows`, its value of each variable, or None where that is missing."""
    if not variables:
        return [()] * len(rows)
    by_variable = []
    for variable in variables:
        column = as_categorical(variable.column.take(rows))
        codes = column.codes.tolist()
        by_variable.append([None if code < 0 else column.levels[code] for code in codes])
    return list(zip(*by_variable, strict=True))


def read_variables(frame: Table, settings: Settings) -> tuple[list[Variable], dict[int, str]]:
    """The pieces of every column that is to be balanced, and why some columns have none."""
    variables = []
    unusable = {}
    for position, name in enumerate(frame.names):
        if settings.reason(position):
            continue
        for path, column in flatten(frame.column(position)):
            if not isinstance(column, Unusable):
                variables.append(_as_asked(Variable((position, path), name, column), settings))
            elif position not in settings.required:
                unusable[position] = f"holds {column.what}"
            else:
                raise TypeError(
                    f"Column {brief(name)} holds {column.what}, which cannot be balanced. Convert "
                    f"it, or pass exclude=[{brief(name)}]: the parts will still carry it."
                )
    return variables, unusable


def keep_spread(variable: Variable) -> Variable:
    """Measure numbers from their least, if they lie too close together for floats of their size.

    The variable must hold the whole table, as a partition has a least value of its own.
    """
    column = variable.column
    if not isinstance(column, Numbers) or column.exact is None or column.time_kind:
        return variable
    present = ~column.is_missing()
    floats = column.values[present]
    if not len(floats) or not np.isfinite(floats).all():
        return variable
    spread = float(floats.max()) - float(floats.min())
    if spread >= NARROW * np.abs(floats).max():
        return variable
    least = Fraction(column.exact[present].min())
    distances = np.full(len(present), np.nan)
    distances[present] = [float(Fraction(number) - least) for number in column.exact[present]]
    return replace(variable, column=replace(column, values=distances), origin=least)


def _as_asked(variable: Variable, settings: Settings) -> Variable:
    """As levels for `nominal=`, and as scores for `ordinal=` or an ordered dtype."""
    position, column = variable.position, variable.column
    if position in settings.nominal:
        return replace(variable, column=replace(as_categorical(column), ordered=False, text=False))
    if position in settings.scores:
        return _scored(variable, as_categorical(column), settings.scores[position])
    if isinstance(column, Categorical) and column.ordered and position not in settings.unordered:
        ranks = {level: rank for rank, level in enumerate(column.levels, 1)}
        return _scored(variable, column, ranks)
    return variable


def _scored(variable: Variable, categorical: Categorical, scores: Mapping[Any, float]) -> Variable:
    by_level = [scores.get(level, np.nan) for level in categorical.levels]
    column = Numbers(np.array([*by_level, np.nan])[categorical.codes], kind="ordinal")
    lacks_score = column.is_missing() & ~categorical.is_missing()
    if lacks_score.any():
        unlisted = [categorical.levels[code] for code in np.unique(categorical.codes[lacks_score])]
        raise ValueError(
            f"Column {brief(variable.name)} holds {listing(unlisted)}, which ordinal= does not "
            "list. Add every level to it."
        )
    return replace(variable, column=column, categorical=categorical)
