"""Reads strata from columns: by level, by quantile, or tag by tag.

A stratum is usually one combination of the columns' levels. Where the columns hold lists of tags,
or make too many small combinations, each tag or level is shared among the parts on its own.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from dfsplit._encoding.settings import Settings
from dfsplit._encoding.tags import (
    Tags,
    combination_keys,
    in_canonical_order,
    levels_as_tags,
    read_tags,
    side_by_side,
)
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Flat, Numbers, Unusable, as_categorical, flatten
from dfsplit._messages import brief, count
from dfsplit._numeric.arrays import Array, Integers, Mask
from dfsplit._numeric.counting import combine, first_of_each, indicator, renumber

if TYPE_CHECKING:
    from scipy import sparse

#: A number with no more distinct values than this is taken for classes.
MOST_VALUES = 20
#: A measurement is cut into so many quantiles. More follow it more closely, but leave the search
#: fewer rows to swap within each.
QUANTILES = 10
#: A value or combination with fewer rows than this is too thin to be shared among the parts.
THIN = 5
#: Strata go tag by tag if there are over this many combinations for each tag, and some level has
#: more than one row in so many in thin combinations. Lower limits give up exact shares sooner.
MOST_COMBINATIONS_PER_TAG, ROWS_PER_THIN_ROW = 2, 10
#: When strata go tag by tag, combinations of this many rows still get their exact share.
THICK = 50
#: Consecutive whole numbers are classes while no more than this share of the rows has a thin value.
MOST_IN_TAIL = 0.25
#: Other whole numbers may be classes too, if no more than this share of the values has one row,
#: and there are no more values than this. Higher limits would warn of most prices and weights.
MOST_ALONE, MOST_IN_DOUBT = 0.1, 1000

#: A value of each stratifying variable, or None where it is missing.
Level = tuple[object, ...]


@dataclass(frozen=True)
class Strata:
    """The strata of a table's rows, in canonical order."""

    #: Each row's stratum, numbered from 0.
    codes: Integers
    #: What each stratum stands for; empty if strata go tag by tag.
    levels: list[Level] = field(default_factory=list)
    #: Which tags each row has, shaped (rows, tags), and what they stand for.
    tags: "sparse.csr_array | None" = None
    names: list[object] = field(default_factory=list)
    #: By the position of a column, how it was used, if not simply by its levels.
    notes: dict[int, str] = field(default_factory=dict)
    #: The positions of the columns in which every value is one of the tags.
    counted: list[int] = field(default_factory=list)
    #: Warnings about numbers that could be classes or a measurement.
    warnings: list[str] = field(default_factory=list)

    def as_tags(self) -> "sparse.csr_array":
        """The tags, or else a tag for each stratum."""
        return indicator(self.codes, len(self.levels)).T if self.tags is None else self.tags


def read_strata(
    table: Table, positions: Sequence[int], settings: Settings, order: Integers, smallest: int
) -> Strata:
    """The strata that the columns at `positions` give to the rows `order`.

    `smallest` is the size of the smallest part, which should get a row from each quantile.
    """
    quantiles = min(QUANTILES, max(smallest, 2))
    titles: list[str] = []
    variables: list[Categorical] = []
    tag_sets: list[Tags] = []
    notes, warnings = {}, []
    for position in positions:
        name = table.names[position]
        for path, column in flatten(table.column(position)):
            if isinstance(column, Unusable):
                # `Roles.check_types` has let only lists of tags through.
                assert column.cells
                matrix, names = read_tags(column.cells())
                tag_sets.append(Tags(matrix[order], names))
                continue
            variable = as_categorical(column)
            if not is_declared(position, settings):
                reading = read_numbers(column, variable)
                if reading.is_ambiguous:
                    warnings.append(describe_ambiguity(name, reading))
                if reading.measurement:
                    variable = by_quantiles(variable, quantiles)
                    notes[position] = f"stratified by {count(len(variable.levels), 'quantile')}"
            titles.append(str(name) + "".join(f"[{step!r}]" for step in path))
            variables.append(variable.take(order))

    codes = combine([variable.codes for variable in variables], len(order))
    if not tag_sets and not _too_thin(codes, variables):
        return Strata(codes, _levels_of_strata(codes, variables), notes=notes, warnings=warnings)

    tags = side_by_side([*tag_sets, *map(levels_as_tags, titles, variables)])
    codes = _thick_combinations(tags)
    tags = in_canonical_order(tags)
    return Strata(
        codes,
        tags=tags.matrix,
        names=tags.names,
        notes={
            position: f"{notes.get(position, 'stratified')} tag by tag" for position in positions
        },
        # Only the columns that were cut into quantiles have a note so far.
        counted=[position for position in positions if position not in notes],
        warnings=warnings,
    )


def _levels_of_strata(codes: Integers, variables: Sequence[Categorical]) -> list[Level]:
    if not variables:
        return [()]
    first_rows = first_of_each(codes)
    by_variable = []
    for variable in variables:
        levels = [*variable.levels, None]
        by_variable.append([levels[code] for code in variable.codes[first_rows]])
    return list(zip(*by_variable, strict=True))


def _thick_combinations(tags: Tags) -> Integers:
    """A stratum for each combination of tags that has `THICK` rows, and one for all other rows."""
    combinations = renumber(combination_keys(tags))
    is_thick = np.bincount(combinations)[combinations] >= THICK
    return renumber(np.where(is_thick, combinations + 1, 0))


def is_declared(position: int, settings: Settings) -> bool:
    """Whether the caller has said that a column holds levels."""
    return position in settings.nominal or position in settings.scores


def is_whole_valued(column: Numbers) -> bool:
    """Whether these are whole numbers, also where a missing value has made floats of them."""
    if column.kind == "time":
        return False
    if column.values.dtype.kind != "f":
        return True
    values = column.values[~column.is_missing()]
    return bool((np.isfinite(values) & (values == np.rint(values))).all())


@dataclass(frozen=True)
class Reading:
    """How a stratifying column is taken: as a measurement, or else as classes."""

    measurement: bool
    #: Whether the other reading may well have been meant.
    is_ambiguous: bool = False


def read_numbers(column: Flat, distinct: Categorical, sampled: float = 1) -> Reading:
    """Tell classes from a measurement.

    `distinct` is the column as a categorical. It holds the share `sampled` of a table's rows.
    """
    if not isinstance(column, Numbers):
        return Reading(measurement=False)
    sizes = distinct.level_sizes()
    values, rows = len(sizes), int(sizes.sum())
    # In a small table even a measurement has few values, so there they must also repeat.
    if values <= min(MOST_VALUES, max(THIN, rows // 2)):
        return Reading(measurement=False)
    if column.kind == "time":
        return Reading(measurement=bool(sizes.min() < THIN))
    if not is_whole_valued(column):
        return Reading(measurement=True)
    if sizes.min() > 1:
        return Reading(measurement=False)

    # Some values have one row: they are rare classes, or the extremes of a measurement.
    consecutive = distinct.levels[-1] - distinct.levels[0] + 1 == values
    if consecutive and sizes[sizes < THIN].sum() <= MOST_IN_TAIL * rows:
        return Reading(measurement=False, is_ambiguous=True)
    # In a sample a value may seem alone because its other rows were not drawn.
    surely_alone = np.count_nonzero(sizes == 1) - (1 - sampled) * rows
    may_be_classes = surely_alone <= MOST_ALONE * values and values <= MOST_IN_DOUBT
    return Reading(measurement=True, is_ambiguous=bool(may_be_classes))


def describe_ambiguity(name: Hashable, reading: Reading) -> str:
    """The warning for an ambiguous reading."""
    taken = "a measurement, by its quantiles" if reading.measurement else "classes, value by value"
    return (
        f"Column {brief(name)} holds whole numbers that could be classes or a measurement, and is "
        f"stratified as {taken}. If they are classes, cast them to text or categories. If they "
        "are a measurement, stratify by bins of it, such as `qcut` gives."
    )


def by_quantiles(variable: Categorical, quantiles: int) -> Categorical:
    """Join ascending levels into ranges of about equally many rows."""
    rows_up_to_level = np.cumsum(variable.level_sizes())
    rows = rows_up_to_level[-1]
    # Among the sorted rows, the last of each quantile. The level of that row ends a range, and a
    # common level may end several quantiles.
    last_rows = np.arange(1, quantiles + 1) * (rows - 1) // quantiles
    last_levels = np.unique(np.searchsorted(rows_up_to_level, last_rows, side="right"))
    first_levels = [0, *last_levels[:-1] + 1]
    names = [
        f"{variable.levels[first]} to {variable.levels[last]}"
        for first, last in zip(first_levels, last_levels, strict=True)
    ]
    range_of_level = np.searchsorted(last_levels, np.arange(len(rows_up_to_level)))
    return Categorical(np.append(range_of_level, -1)[variable.codes], names)


def _too_thin(combinations: Integers, variables: Sequence[Categorical]) -> bool:
    """Whether the combinations far outnumber the tags, and some level lies much in thin ones."""
    sizes = np.bincount(combinations)
    level_sizes = [_rows_by_level(variable) for variable in variables]
    # The share of a variable's last level follows from those of its others.
    tags = sum(max(1, int(np.count_nonzero(rows)) - 1) for rows in level_sizes)
    if len(sizes) <= MOST_COMBINATIONS_PER_TAG * tags:
        return False
    is_thin = sizes[combinations] < THIN
    for variable, rows in zip(variables, level_sizes, strict=True):
        if (ROWS_PER_THIN_ROW * _rows_by_level(variable, among=is_thin) > rows).any():
            return True
    return False


def _rows_by_level(variable: Categorical, among: Mask | None = None) -> Array:
    """The count of missing values, and then of each level."""
    return np.bincount(variable.codes.astype(np.intp) + 1, weights=among)
