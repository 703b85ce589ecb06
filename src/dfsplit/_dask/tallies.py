"""What a report needs of an assigned partition. Tallies of partitions add up to the table's."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._api.views import View
from dfsplit._dask.graph import Assigned
from dfsplit._dask.timeline import times_of
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import LevelSummary, NumberSummary
from dfsplit._encoding.variables import Key, Variable, read_variables
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._frames.pandas import PandasFrame
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._numeric.counting import tabulate
from dfsplit._numeric.energy import Slices
from dfsplit._numeric.workers import Workers
from dfsplit._report.measures import tallies


@dataclass(frozen=True)
class Layout:
    """The cells in which every partition counts its rows."""

    roles: Roles
    encoder: Encoder
    view: View
    parts: int
    #: For each number, the last value of each cell. For each categorical variable, its levels.
    cuts: dict[Key, Array]
    levels: dict[Key, list[Any]]
    #: The directions along which the energy is estimated, and the bins of a split by time.
    slices: Slices | None
    time_edges: Floats | None


@dataclass(frozen=True)
class TableTally:
    numbers: dict[Key, tallies.Tally]
    #: Shaped (parts, levels), with one more for the levels that are not listed.
    levels: dict[Key, Integers]
    #: Counts along the layout's slices, and in its bins of time. 0 if there are none to add.
    energy: Integers | int = 0
    timeline: Integers | int = 0


def listed_levels(variable: Variable, whole: NumberSummary | LevelSummary) -> list[Any] | None:
    """The levels that are counted one by one; None for a plain number."""
    if variable.categorical:
        return variable.categorical.levels
    return list(whole.counts) if isinstance(whole, LevelSummary) else None


def tally(assigned: Assigned, layout: Layout) -> TableTally:
    partition, assignment = assigned
    frame, assignment = PandasFrame(partition), layout.view.shown(assignment)
    if not frame.n_rows:
        return TableTally({}, {})

    variables, _ = read_variables(frame, layout.roles.settings)
    numbers, levels = {}, {}
    for variable in variables:
        key, column, whole = variable.key, variable.column, layout.encoder.summaries[variable.key]
        if key in layout.cuts and isinstance(column, Numbers) and isinstance(whole, NumberSummary):
            of_every_row = tallies.tally(column, whole, assignment, layout.parts)
            numbers[key] = tallies.add([of_every_row], layout.cuts[key])
        # An ordinal variable is counted both as numbers and by its levels.
        named = variable.categorical or column
        if key in layout.levels and isinstance(named, Categorical):
            levels[key] = _tally_levels(named, layout.levels[key], assignment, layout.parts)

    energy: Integers | int = 0
    if layout.slices:
        points, _ = layout.encoder.apply(variables, frame.n_rows)
        energy = layout.slices.tally(points, assignment, Workers())
    timeline: Integers | int = 0
    if (edges := layout.time_edges) is not None:
        bins = np.searchsorted(edges[1:-1], times_of(frame, layout.roles).values, "right")
        timeline = tabulate(assignment, bins, (layout.parts, len(edges) - 1))
    return TableTally(numbers, levels, energy, timeline)


def _tally_levels(
    column: Categorical, listed: list[Any], assignment: Integers, parts: int
) -> Integers:
    place_of, unlisted = {level: place for place, level in enumerate(listed)}, len(listed)
    places = np.array([place_of.get(level, unlisted) for level in column.levels], np.int64)
    present = ~column.is_missing()
    return tabulate(assignment[present], places[column.codes[present]], (parts, len(listed) + 1))


def add(pieces: Sequence[TableTally], layout: Layout) -> TableTally:
    """A variable may be in only some of the pieces."""
    numbers, levels = defaultdict(list), defaultdict(list)
    for piece in pieces:
        for key, number_tally in piece.numbers.items():
            numbers[key].append(number_tally)
        for key, counts in piece.levels.items():
            levels[key].append(counts)
    return TableTally(
        numbers={key: tallies.add(each, layout.cuts[key]) for key, each in numbers.items()},
        levels={key: np.sum(each, axis=0) for key, each in levels.items()},
        energy=sum(piece.energy for piece in pieces),
        timeline=sum(piece.timeline for piece in pieces),
    )
