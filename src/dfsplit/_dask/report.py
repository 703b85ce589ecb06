"""The summary of a split of a Dask frame, from tallies and from a few thousand rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import dask
import numpy as np

from dfsplit._api.views import View
from dfsplit._dask import tallies
from dfsplit._dask.graph import for_each, merged, whole
from dfsplit._dask.pilot import in_sample, sample_rate
from dfsplit._dask.tallies import Layout, NumberTally, Tally
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import NumberSummary
from dfsplit._encoding.variables import Key, Variable, read_variables
from dfsplit._frames.columns import Labels, Numbers
from dfsplit._frames.pandas import stack
from dfsplit._numeric.arrays import Array, Floats, Floats32, Integers
from dfsplit._numeric.counting import rank_within
from dfsplit._numeric.energy import Slices, over_random
from dfsplit._report import judging
from dfsplit._report.columns import Comparison, compare
from dfsplit._report.distributions import (
    NumberParts,
    commonest_first,
    extreme_ranks,
    random_distance,
)
from dfsplit._report.findings import NO_PART
from dfsplit._report.pictures import Picture, Timeline, bars, picture_numbers, time_edges
from dfsplit._report.summary import Summary

#: The quantiles of each number at which the parts are compared.
CELLS = 1024
NOT_SOUGHT = (
    "Copies, drift, entities, close rows and wild rows are not sought on a Dask frame. Report on "
    "a slice that fits in memory to look for them."
)


@dataclass(frozen=True)
class _Sample:
    """The rows for a scatter plot."""

    variables: list[Variable]
    coordinates: Floats32
    labels: Integers


def _draw(labelled: tuple[Any, Integers], rate: float) -> tuple[Any, Integers]:
    drawn = in_sample(labelled[0], rate)
    return labelled[0][drawn], labelled[1][drawn]


def _lay_out(
    drawn: Sequence[tuple[Any, Integers]], bare: Layout, sizes: Integers
) -> tuple[Layout, _Sample]:
    frame, order = stack([rows for rows, _ in drawn])
    labels = bare.view.relabel(np.concatenate([labels for _, labels in drawn]))[order]
    variables, _ = read_variables(frame, bare.roles.settings)
    points, _ = bare.encoder.apply(variables, frame.n_rows)
    variables = [each for each in variables if bare.encoder.coders[each.key].width]
    cuts, levels = {}, {}
    for variable in variables:
        column, summary = variable.column, bare.encoder.summaries[variable.key]
        if isinstance(column, Numbers) and isinstance(summary, NumberSummary):
            values = np.sort(column.values[~column.gaps() & np.isfinite(column.values)])
            distinct = np.unique(values)
            some = distinct if len(distinct) <= CELLS else values[:: len(values) // CELLS]
            cuts[variable.key] = np.union1d(some, np.array([summary.high], some.dtype))
        if (listed := tallies.listed_levels(variable, summary)) is not None:
            levels[variable.key] = listed
    edges = None
    if bare.roles.time:
        times = np.unique(tallies.times_of(frame, bare.roles).values)
        edges = time_edges(float(times[0]), float(times[-1]), len(times))
    slices = Slices.of(points, len(sizes)) if points.width else None
    rows = np.flatnonzero(rank_within(labels) < judging.sample_sizes(sizes)[labels])
    sample = _Sample(
        [_few_levels(each.take(rows)) for each in variables], points.take(rows), labels[rows]
    )
    return replace(bare, cuts=cuts, levels=levels, slices=slices, time_edges=edges), sample


def _few_levels(variable: Variable) -> Variable:
    """Without the levels that its rows do not have."""
    if not isinstance(column := variable.column, Labels):
        return variable
    used, codes = np.unique(np.append(column.codes, -1), return_inverse=True)
    levels = [column.levels[at] for at in used[1:]]
    return replace(variable, column=replace(column, codes=codes[:-1] - 1, levels=levels))


def _numbers(found: NumberTally, whole: NumberSummary, ticks: str | None) -> NumberParts:
    present, total = found.counts.sum(axis=1), whole.present
    first, second, fourth = found.powers
    offsets = first / np.maximum(present, 1)
    below, inside = found.counts.sum(axis=0).cumsum(), found.counts.cumsum(axis=1)
    excess = np.abs(inside * float(total) - below * present[:, None].astype(float)).max(axis=1)
    ranks = np.minimum(extreme_ranks(present)[:, :1], len(found.extremes) // 2 - 1).clip(0)
    return NumberParts(
        whole=whole,
        ticks=ticks,
        distinct=len(np.unique(below[below > 0])),
        present=present.tolist(),
        means=(whole.mean + offsets).tolist(),
        squares=np.maximum(second - first * offsets, 0).tolist(),
        ranges=[each[[0, -1]].tolist() if len(each) else [0, 0] for each in found.ends],
        random_ranges=found.extremes[np.c_[ranks, -1 - ranks]].tolist(),
        distances=(excess / np.maximum(present * (total - present.astype(float)), 1)).tolist(),
        random_distance=random_distance(np.unique(below[below > 0])),
        kurtosis=float(fourth.sum() * total / (second.sum() ** 2 + 1e-300)),
    )


def _compare(
    variable: Variable, layout: Layout, found: Tally, sizes: list[int], judged: list[int]
) -> Comparison:
    key, column, summary = variable.key, variable.column, layout.encoder.summaries[variable.key]
    numbers = levels = None
    if isinstance(column, Numbers) and isinstance(summary, NumberSummary):
        numbers = _numbers(found.numbers[key], summary, column.ticks)
    if key in found.levels:
        counts, listed = found.levels[key], layout.levels[key]
        scores = np.arange(len(listed), dtype=np.float64) if variable.labels else None
        levels = replace(commonest_first(listed, counts[:, :-1], scores), unlisted=counts[:, -1])
    return compare(numbers, levels, sizes, judged)


def _picture(
    variable: Variable, found: Comparison, cuts: dict[Key, Array], tally: Tally
) -> Picture:
    sizes = np.array(found.sizes)
    if found.levels:
        return bars(found.levels, sizes)
    assert found.numbers
    assert isinstance(variable.column, Numbers)
    counts = tally.numbers[variable.key].counts
    parts, cells = np.nonzero(counts)
    column = replace(variable.column, values=cuts[variable.key][cells], missing=None)
    return picture_numbers(column, found.numbers, parts, sizes, counts[parts, cells])


def summarize(
    labelled: Sequence[Any],
    counts: Integers,
    view: View,
    roles: Roles,
    encoder: Encoder,
    spans: Floats | None,
) -> Summary:
    """`counts` has the rows with each label, and `spans` the times of each if they go by time."""
    sizes = np.bincount(view.relabel(np.arange(len(counts))), counts).astype(np.int64)
    names, train = [*view.names, NO_PART][: len(sizes)], None if view.numbered else 0
    drawn = for_each(_draw, labelled, sample_rate(int(sizes.sum()), len(encoder.record)))
    bare = Layout(roles, encoder, view, len(sizes), {}, {}, None, None)
    layout, sample = dask.delayed(_lay_out)(drawn, whole(bare), sizes).compute()
    found = merged(tallies.add, for_each(tallies.tally, labelled, layout)).compute()

    judged = judging.judged_parts(names, train)
    compared = [(v, _compare(v, layout, found, sizes.tolist(), judged)) for v in sample.variables]
    columns = [
        replace(each, picture=_picture(each.variable, each.comparison, layout.cuts, found))
        if each.variable and each.comparison
        else each
        for each in judging.worst_first(encoder.record, compared)
    ]
    energies = np.full(len(names), np.nan)
    if layout.slices:
        distances, total = layout.slices.energies(np.asarray(found.energy))
        energies = over_random(distances, total, sizes)
    timeline = None
    if spans is not None:
        time = next((v.column for v in sample.variables if v.key[0] == roles.time[0]), None)
        name = str(encoder.record.columns[roles.time[0]].name)
        timeline = Timeline(
            name, getattr(time, "ticks", None), layout.time_edges, found.timeline, spans
        )
    return Summary(
        names=names,
        sizes=sizes.tolist(),
        energies=energies.tolist(),
        exact=False,
        columns=columns,
        copies={},
        findings=[*judging.absent_levels(compared, names, train), NOT_SOUGHT],
        sample=sample.coordinates,
        sample_labels=sample.labels,
        timeline=timeline,
    )
