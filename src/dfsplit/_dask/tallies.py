"""What a report needs of a labelled partition. Tallies of partitions add up to the table's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._api.timeline import read_times
from dfsplit._api.views import View
from dfsplit._dask.allocator import reusing_memory
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import LevelSummary, NumberSummary, to_unit
from dfsplit._encoding.variables import Key, Variable, read_variables
from dfsplit._frames.columns import Labels, Numbers
from dfsplit._frames.pandas import PandasFrame
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._numeric.counting import tabulate
from dfsplit._numeric.energy import Slices
from dfsplit._numeric.workers import Workers

#: The least and greatest values that are kept, from which a random part's range is read.
EXTREMES = 128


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
    slices: Slices | None
    time_edges: Floats | None


@dataclass(frozen=True)
class NumberTally:
    #: Shaped (parts, cells).
    counts: Integers
    #: Sums of the first, second and fourth power about the table's mean, shaped (3, parts).
    powers: Floats
    #: Some of each part's values, among them its least and greatest; and the table's extremes.
    ends: list[Array]
    extremes: Array


@dataclass(frozen=True)
class Tally:
    numbers: dict[Key, NumberTally]
    #: Shaped (parts, levels), with one more for the levels that are not listed.
    levels: dict[Key, Integers]
    energy: Integers | int = 0
    timeline: Integers | int = 0


def _ends(values: Array, kept: int) -> Array:
    values = np.sort(values)
    return values if len(values) <= 2 * kept else np.r_[values[:kept], values[-kept:]]


def _tally_numbers(
    column: Numbers, whole: NumberSummary, cuts: Array, labels: Integers, parts: int
) -> NumberTally:
    there = ~column.gaps()
    values, labels = column.values[there], labels[there]
    values = np.clip(values, whole.low, whole.high) if whole.infinite else values
    offsets = to_unit(values, whole.low, whole.high) - whole.mean
    squares = np.square(offsets)
    return NumberTally(
        counts=tabulate(labels, np.searchsorted(cuts[:-1], values), (parts, len(cuts))),
        powers=np.array(
            [np.bincount(labels, p, parts) for p in (offsets, squares, squares**2)], float
        ),
        ends=[_ends(values[labels == part], 1) for part in range(parts)],
        extremes=_ends(values, EXTREMES),
    )


def _tally_levels(column: Labels, listed: list[Any], labels: Integers, parts: int) -> Integers:
    numbers = {level: at for at, level in enumerate(listed)}
    codes = np.array([numbers.get(level, len(listed)) for level in column.levels], np.int64)
    there = ~column.gaps()
    return tabulate(labels[there], codes[column.codes[there]], (parts, len(listed) + 1))


@reusing_memory()
def tally(labelled: tuple[Any, Integers], layout: Layout) -> Tally:
    frame, labels = PandasFrame(labelled[0]), layout.view.relabel(labelled[1])
    if not frame.n_rows:
        return Tally({}, {})
    variables, _ = read_variables(frame, layout.roles.settings)
    numbers, levels = {}, {}
    for variable in variables:
        key, column, whole = variable.key, variable.column, layout.encoder.summaries[variable.key]
        if key in layout.cuts and isinstance(column, Numbers) and isinstance(whole, NumberSummary):
            numbers[key] = _tally_numbers(column, whole, layout.cuts[key], labels, layout.parts)
        if key in layout.levels and isinstance(named := variable.labels or column, Labels):
            levels[key] = _tally_levels(named, layout.levels[key], labels, layout.parts)
    energy: Integers | int = 0
    if layout.slices:
        energy = layout.slices.tally(
            layout.encoder.apply(variables, frame.n_rows)[0], labels, Workers()
        )
    timeline: Integers | int = 0
    if (edges := layout.time_edges) is not None:
        bins = np.searchsorted(edges[1:-1], times_of(frame, layout.roles).values, "right")
        timeline = tabulate(labels, bins, (layout.parts, len(edges) - 1))
    return Tally(numbers, levels, energy, timeline)


def times_of(frame: PandasFrame, roles: Roles) -> Numbers:
    return read_times(frame.column(roles.time[0]), frame.names[roles.time[0]])


def listed_levels(variable: Variable, whole: NumberSummary | LevelSummary) -> list[Any] | None:
    if variable.labels:
        return variable.labels.levels
    return list(whole.counts) if isinstance(whole, LevelSummary) else None


def add(tallies: Sequence[Tally]) -> Tally:
    numbers, levels = {}, {}
    for key in {key for each in tallies for key in each.numbers}:
        some = [each.numbers[key] for each in tallies if key in each.numbers]
        numbers[key] = NumberTally(
            counts=np.sum([each.counts for each in some], axis=0),
            powers=np.sum([each.powers for each in some], axis=0),
            ends=[
                _ends(np.concatenate(ends), 1)
                for ends in zip(*(each.ends for each in some), strict=True)
            ],
            extremes=_ends(np.concatenate([each.extremes for each in some]), EXTREMES),
        )
    for key in {key for each in tallies for key in each.levels}:
        levels[key] = np.sum([each.levels[key] for each in tallies if key in each.levels], axis=0)
    return Tally(
        numbers,
        levels,
        sum(each.energy for each in tallies),
        sum(each.timeline for each in tallies),
    )
