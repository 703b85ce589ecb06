"""Variables: the flat pieces of a table's columns, read as the options ask."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dfsplit._encoding.settings import Settings
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Flat, Labels, Numbers, Path, Unusable, as_labels, flatten
from dfsplit._messages.wording import brief, listing
from dfsplit._numeric.arrays import Integers

#: The position of a column, and the path into it.
Key = tuple[int, Path]


@dataclass(frozen=True)
class Variable:
    """A plain column, a struct's field or a vector's element."""

    key: Key
    name: Hashable
    column: Flat
    #: For an ordinal variable, whose `column` holds the scores: its levels.
    labels: Labels | None = None

    @property
    def title(self) -> str:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.key[1])
        return f"{self.name}{''.join(steps)}"

    def take(self, rows: Integers) -> "Variable":
        return Variable(
            self.key, self.name, self.column.take(rows), self.labels and self.labels.take(rows)
        )


def read_plain(frame: Table, position: int) -> Iterator[Variable]:
    """The usable pieces of a column, as its dtype has them."""
    for path, column in flatten(frame.column(position)):
        if not isinstance(column, Unusable):
            yield Variable((position, path), frame.names[position], column)


def variables_at(frame: Table, positions: Sequence[int]) -> list[Variable]:
    return [variable for at in positions for variable in read_plain(frame, at)]


def levels_at(variables: Sequence[Variable], rows: Integers) -> list[tuple[object, ...]]:
    """The values in `rows`, with None for gaps."""
    columns = [as_labels(variable.column.take(rows)) for variable in variables]
    values = [[None if at < 0 else c.levels[at] for at in c.codes.tolist()] for c in columns]
    return list(zip(*values, strict=True)) if values else [()] * len(rows)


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


def _as_asked(variable: Variable, settings: Settings) -> Variable:
    position, column = variable.key[0], variable.column
    if position in settings.nominal:
        return replace(variable, column=replace(as_labels(column), ordered=False, text=False))
    if position in settings.scores:
        return _scored(variable, as_labels(column), settings.scores[position])
    if isinstance(column, Labels) and column.ordered and position not in settings.unordered:
        ranks = {level: rank for rank, level in enumerate(column.levels, 1)}
        return _scored(variable, column, ranks)
    return variable


def _scored(variable: Variable, labels: Labels, scores: Mapping[Any, float]) -> Variable:
    values = np.array([*(scores.get(level, np.nan) for level in labels.levels), np.nan])
    column = Numbers(values[labels.codes], kind="ordinal")
    unlisted = np.unique(labels.codes[column.gaps() & ~labels.gaps()])
    if len(unlisted):
        raise ValueError(
            f"Column {brief(variable.name)} holds {listing(labels.levels[at] for at in unlisted)}, "
            "which ordinal= does not list. Add every level to it."
        )
    return replace(variable, column=column, labels=labels)
