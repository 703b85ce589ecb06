"""The summary of a split of a Dask frame, from tallies and from a few thousand rows.

A tally holds what a report needs of a partition. Those of all partitions add up to the table's.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import dask
import numpy as np

from dfsplit._api.views import View
from dfsplit._dask.graph import Assigned, Delayed, for_each, merged, whole
from dfsplit._dask.pilot import in_sample, sample_rate
from dfsplit._dask.timeline import times_of
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import LevelSummary, NumberSummary
from dfsplit._encoding.variables import Key, Variable, read_variables
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._frames.pandas import PandasFrame, stack
from dfsplit._numeric.arrays import Array, Floats, Floats32, Integers
from dfsplit._numeric.counting import rank_within, tabulate
from dfsplit._numeric.energy import Slices, over_random
from dfsplit._numeric.workers import Workers
from dfsplit._parts import NO_PART
from dfsplit._report import judging
from dfsplit._report.findings.evidence import Finding, Outline
from dfsplit._report.findings.levels import absent_levels
from dfsplit._report.measures import tallies
from dfsplit._report.measures.columns import Comparison, compare
from dfsplit._report.measures.distributions import commonest_first
from dfsplit._report.measures.pictures import Picture, Timeline, bars, picture_numbers, time_edges
from dfsplit._report.parts import judged_parts
from dfsplit._report.summary import ComparedColumn, Summary, in_report_order

#: The quantiles of each number at which the parts are compared. More give truer KS distances, and
#: lengthen every tally.
CELLS = 1024
NOT_SOUGHT = Finding.of(
    "Copies, drift, entities, close rows and wild rows are not sought on a Dask frame.",
    "To look for leaks, report on a slice that fits in memory.",
)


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


@dataclass(frozen=True)
class _Sample:
    """The rows for a scatter plot."""

    variables: list[Variable]
    coordinates: Floats32
    assignment: Integers


def summarize(
    assigned: Sequence[Delayed],
    sizes: Integers,
    view: View,
    roles: Roles,
    encoder: Encoder,
    spans: Floats | None,
) -> Summary:
    """`sizes` has the rows in each part of `view`, and for a split by time `spans` has its times.

    One pass draws a sample, which fixes the cells to count in. A second counts all rows in those.
    """
    names = [*view.names, NO_PART][: len(sizes)]
    drawn = for_each(_draw, assigned, sample_rate(int(sizes.sum()), len(encoder.record)))
    bare = Layout(
        roles, encoder, view, len(sizes), cuts={}, levels={}, slices=None, time_edges=None
    )
    layout, sample = dask.delayed(_lay_out)(drawn, whole(bare), sizes).compute()
    tally = merged(_add, for_each(_tally, assigned, layout), layout).compute()

    judged = judged_parts(names, view.train)
    compared = [
        (variable, _compare(variable, layout, tally, sizes.tolist(), judged))
        for variable in sample.variables
    ]
    clocks = [*roles.time, *roles.known_at]
    columns, left_out = in_report_order(encoder.record, compared, roles.target, clocks)

    energies = np.full(len(names), np.nan)
    if layout.slices:
        distances, total = layout.slices.energies(np.asarray(tally.energy))
        energies = over_random(distances, total, sizes)
    return Summary(
        names=names,
        sizes=sizes.tolist(),
        energies=energies.tolist(),
        exact=False,
        compared=[replace(column, picture=_picture(column, tally)) for column in columns],
        left_out=left_out,
        copies={},
        findings=[*absent_levels(Outline(names, view.train, roles, None, compared)), NOT_SOUGHT],
        checked={"new levels": True, "copies": False, "entities": False, "wild rows": False},
        grouped=bool(roles.groups or roles.disjoint),
        sample=sample.coordinates,
        sample_assignment=sample.assignment,
        timeline=None if spans is None else _timeline(layout, sample, tally, spans),
    )


def _draw(assigned: Assigned, rate: float) -> Assigned:
    partition, assignment = assigned
    is_drawn = in_sample(partition, rate)
    return partition[is_drawn], assignment[is_drawn]


def _lay_out(drawn: Sequence[Assigned], bare: Layout, sizes: Integers) -> tuple[Layout, _Sample]:
    """Fill in the `bare` layout from the rows that were drawn, and keep a few of them to plot."""
    frame, order = stack([partition for partition, _ in drawn], shuffled=True)
    assignment = bare.view.shown(np.concatenate([parts for _, parts in drawn]))[order]
    variables, _ = read_variables(frame, bare.roles.settings)
    points, _ = bare.encoder.apply(variables, frame.n_rows)
    coded = [
        variable.rounded() for variable in variables if bare.encoder.coders[variable.key].width
    ]

    cuts, levels = {}, {}
    for variable in coded:
        column, summary = variable.column, bare.encoder.summaries[variable.key]
        if isinstance(column, Numbers) and isinstance(summary, NumberSummary):
            cuts[variable.key] = _cuts(column, summary)
        if (listed := _listed_levels(variable, summary)) is not None:
            levels[variable.key] = listed
    edges = None
    if bare.roles.time:
        times = np.unique(times_of(frame, bare.roles).values)
        edges = time_edges(float(times[0]), float(times[-1]), len(times))
    slices = Slices.of(points, len(sizes)) if points.width else None

    # The rows are in the order of a hash, so the first few of each part are a random sample.
    rows = np.flatnonzero(rank_within(assignment) < judging.sample_sizes(sizes)[assignment])
    plotted = [_few_levels(variable.take(rows)) for variable in coded]
    sample = _Sample(plotted, points.take(rows), assignment[rows])
    return replace(bare, cuts=cuts, levels=levels, slices=slices, time_edges=edges), sample


def _cuts(column: Numbers, whole: NumberSummary) -> Array:
    """The last value of each cell: every distinct value if they are few, and else quantiles."""
    values = np.sort(column.values[~column.is_missing() & np.isfinite(column.values)])
    cuts = np.unique(values)
    if len(cuts) > CELLS:
        cuts = values[:: len(values) // CELLS]
    # The sample may lack the table's greatest value.
    return np.union1d(cuts, np.array([whole.high], cuts.dtype))


def _few_levels(variable: Variable) -> Variable:
    """Without the levels that its rows do not have, which need not travel to the client."""
    column = variable.column
    if not isinstance(column, Categorical):
        return variable
    # With a missing value appended, that is always the first of the used codes.
    used, codes = np.unique(np.append(column.codes, -1), return_inverse=True)
    levels = [column.levels[code] for code in used[1:]]
    return replace(variable, column=replace(column, codes=codes[:-1] - 1, levels=levels))


def _compare(
    variable: Variable, layout: Layout, tally: TableTally, sizes: list[int], judged: list[int]
) -> Comparison:
    key, column, summary = variable.key, variable.column, layout.encoder.summaries[variable.key]
    numbers = levels = None
    if isinstance(column, Numbers) and isinstance(summary, NumberSummary):
        numbers = tallies.describe(tally.numbers[key], summary, column.time_kind)
    if key in tally.levels:
        counts, listed = tally.levels[key], layout.levels[key]
        scores = np.arange(len(listed), dtype=np.float64) if variable.categorical else None
        levels = replace(commonest_first(listed, counts[:, :-1], scores), unlisted=counts[:, -1])
    return compare(numbers, levels, sizes, judged)


def _picture(compared: ComparedColumn, tally: TableTally) -> Picture:
    variable, comparison = compared.variable, compared.comparison
    if comparison.levels:
        return bars(comparison)
    assert comparison.numbers
    assert isinstance(variable.column, Numbers)
    values, parts, rows = tally.numbers[variable.key].entries
    column = replace(variable.column, values=values, missing=None)
    return picture_numbers(column, comparison.numbers, parts, np.array(comparison.sizes), rows)


def _timeline(layout: Layout, sample: _Sample, tally: TableTally, spans: Floats) -> Timeline:
    position = layout.roles.time[0]
    time_kind = None
    for variable in sample.variables:
        if variable.key[0] == position and isinstance(variable.column, Numbers):
            time_kind = variable.column.time_kind
    name = str(layout.encoder.record.columns[position].name)
    assert layout.time_edges is not None
    return Timeline(name, time_kind, layout.time_edges, np.asarray(tally.timeline), spans)


def _listed_levels(variable: Variable, whole: NumberSummary | LevelSummary) -> list[Any] | None:
    """The levels that are counted one by one; None for a plain number."""
    if variable.categorical:
        return variable.categorical.levels
    return list(whole.counts) if isinstance(whole, LevelSummary) else None


def _tally(assigned: Assigned, layout: Layout) -> TableTally:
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


def _add(pieces: Sequence[TableTally], layout: Layout) -> TableTally:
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
