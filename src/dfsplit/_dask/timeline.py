"""Splits partitions by time, or into folds in time, exactly as one table would be.

With `per`, each series has been shuffled into one partition, which cuts it. Otherwise the client
finds the cut from histograms of the times.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import dask
import numpy as np

from dfsplit._api.views import View
from dfsplit._dask.graph import Assigned, Delayed, Partition, compute_each, for_each
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.roles import Roles
from dfsplit._frames.columns import Categorical, Column, Numbers
from dfsplit._frames.exact import as_exact, join_exactly
from dfsplit._frames.objects import common_zone
from dfsplit._frames.pandas import PandasFrame
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._numeric.counting import extremes_by_key
from dfsplit._request.timing import TimeRequest
from dfsplit._route.outcome import Overview
from dfsplit._time.assignment import assign_cells, no_rows
from dfsplit._time.cells import Cells
from dfsplit._time.counts import CutCounts, add, count_cut
from dfsplit._time.cuts import Cut, cut, first_after_train
from dfsplit._time.purging import EarlyCuts, Stretches, known_ranks, purge, recount
from dfsplit._time.review import CutReview
from dfsplit._time.route import check_dtypes, check_sizes, cut_table, time_position
from dfsplit._time.scale import Moments, TimeScale, read_scale, read_times

#: New edges that each partition offers in a round. More take fewer rounds, with longer messages.
EDGES = 512
#: The client keeps the offers of this many partitions' worth, so that histograms stay small.
_OFFERS_KEPT = 8


@dataclass(frozen=True)
class Clock:
    """Reads the times of any partition, in a dtype that holds those of all exactly."""

    roles: Roles
    dtype: np.dtype[Any]

    def times(self, partition: Partition) -> Array:
        if not len(partition):
            return np.zeros(0, self.dtype)
        times = times_of(PandasFrame(partition), self.roles).keys
        return as_exact(times) if self.dtype == object else times.astype(self.dtype, copy=False)


def _time_column(frame: PandasFrame, roles: Roles) -> tuple[Column, Hashable]:
    """The column of times, and its name."""
    return frame.column(roles.time[0]), frame.names[roles.time[0]]


def times_of(frame: PandasFrame, roles: Roles) -> Numbers:
    return read_times(*_time_column(frame, roles))


def check_schema(empty: PandasFrame, roles: Roles, request: TimeRequest) -> None:
    """Raise now if the column's dtype shows that it holds no times, or does not suit an option."""
    position = time_position(roles, request)
    column, name = _time_column(empty, roles)
    if position in roles.settings.unordered:
        raise TypeError(f"Column {name!r} has unknown categories. Call `categorize()` first.")
    if empty.dtypes()[position] == "object":
        # Only the cells can tell.
        return
    if isinstance(column, Categorical) and column.text:
        raise TypeError(
            f"Column {name!r} holds text, which has no order. Dask also turns objects such as "
            "dates into text as it makes a frame. Convert the column with `dd.to_datetime`."
        )
    check_dtypes(empty, roles, request)


def cut_partitions(
    partitions: Sequence[Delayed], rows: Sequence[int], request: TimeRequest, roles: Roles
) -> tuple[Sequence[Delayed], Overview]:
    """The assigned partitions, and what the cut comes to. `rows` has those of each partition."""
    filled = [partition for partition, size in zip(partitions, rows, strict=True) if size]
    extremes, scales = zip(*compute_each(_extremes_and_scale, filled, roles), strict=True)
    clock, scale = Clock(roles, join_exactly(extremes).dtype), _common_scale(scales)
    scale.check(request.timing)
    check_sizes(request, sum(rows))

    if roles.per:
        assigned, counted = _cut_each_partition(partitions, clock, scale, request)
    else:
        assigned, counted = _cut_as_one_series(partitions, filled, clock, scale, request)
    review = CutReview(counted, scale, request)
    review.check()
    return assigned, review.overview()


def _extremes_and_scale(partition: Partition, roles: Roles) -> tuple[Array, TimeScale]:
    column, name = _time_column(PandasFrame(partition), roles)
    if isinstance(column, Numbers | Categorical) and column.is_missing().any():
        # A count or a position would be that of this partition alone.
        raise ValueError(
            f"Column {name!r} has no time for some rows. Fill in their times, or drop those rows "
            f"first, with `dropna(subset=[{name!r}])`."
        )
    times = read_times(column, name).keys
    return times[[times.argmin(), times.argmax()]], read_scale(column, name)


def _common_scale(scales: Sequence[TimeScale]) -> TimeScale:
    """The partitions have one dtype by now, but objects may still differ in their zone."""
    if not isinstance(scales[0], Moments):
        return scales[0]
    zone: Any = common_zone(scale.zone for scale in scales if isinstance(scale, Moments))
    return replace(scales[0], zone=zone)


def _cut_each_partition(
    partitions: Sequence[Delayed], clock: Clock, scale: TimeScale, request: TimeRequest
) -> tuple[Sequence[Delayed], CutCounts]:
    cuts = dask.persist(*for_each(_cut_whole_series, partitions, clock, scale, request))
    pieces = [counted for counted in dask.compute(*(each[1] for each in cuts)) if counted]
    return dask.persist(*(each[0] for each in cuts)), add(pieces)


def _cut_whole_series(
    partition: Partition, clock: Clock, scale: TimeScale, request: TimeRequest
) -> tuple[Assigned, CutCounts | None]:
    frame = PandasFrame(partition)
    if not frame.n_rows:
        return (partition, no_rows(request.sizes.are_folds)), None
    assignment, counted = cut_table(frame, clock.roles, clock.times(partition), scale, request)
    return (partition, assignment), counted


def _cut_as_one_series(
    partitions: Sequence[Delayed],
    filled: Sequence[Delayed],
    clock: Clock,
    scale: TimeScale,
    request: TimeRequest,
) -> tuple[Sequence[Delayed], CutCounts]:
    sorted_times = dask.persist(*for_each(_sorted_times, filled, clock))
    cells, parts = _find_cut(sorted_times, scale, request)
    by_cell = assign_cells(cells, parts, request.sizes.are_folds)
    # The workers need only the cells at which the assignment changes.
    differs = (by_cell[1:] != by_cell[:-1]).reshape(len(by_cell) - 1, by_cell[0].size)
    changes = np.append(True, differs.any(axis=1))
    tasks = for_each(_assign, partitions, clock, cells.instants[changes], by_cell[changes])
    counted = count_cut(cells, parts, request.sizes.are_folds)
    if not (clock.roles.known_at or clock.roles.groups):
        return dask.persist(*tasks), counted
    cuts = first_after_train(cells, parts, request)
    purged = dask.persist(*for_each(_purge, tasks, clock, cells.instants, cuts, scale, request))
    stretches = _joined(dask.compute(*(each[1] for each in purged)))
    return dask.persist(*(each[0] for each in purged)), recount(counted, stretches)


def _purge(
    assigned: Assigned,
    clock: Clock,
    instants: Array,
    cuts: Integers,
    scale: TimeScale,
    request: TimeRequest,
) -> tuple[Assigned, Stretches | None]:
    """Each group has been shuffled into one partition."""
    partition, assignment = assigned
    if not len(assignment):
        return assigned, None
    frame, roles, times = PandasFrame(partition), clock.roles, clock.times(partition)
    early_cuts = None
    if roles.known_at:
        known = known_ranks(frame, roles.known_at[0], instants, scale, request.timing)
        early_cuts = EarlyCuts(known, None)
        early_cuts.count(cuts)
    groups = group_ids(frame, roles.groups) if roles.groups else None
    assignment = purge(assignment, times, groups, early_cuts, len(request.sizes.names))
    return (partition, assignment), Stretches.of(assignment, times)


def _sorted_times(partition: Partition, clock: Clock) -> Array:
    return np.sort(clock.times(partition))


def _assign(partition: Partition, clock: Clock, starts: Array, parts: Integers) -> Assigned:
    """Each of the `parts` runs from its entry in `starts` to the next."""
    stretch = np.searchsorted(starts, clock.times(partition), "right") - 1
    return partition, parts[stretch]


def measure_parts(assigned: Sequence[Delayed], view: View, roles: Roles) -> tuple[Integers, Floats]:
    """For a report: the rows of each part that `view` shows, and its first and last time.

    The rows in no part come last, if there are any.
    """
    shown, rows, spans = _joined(compute_each(_stretches_shown, assigned, view, roles))
    sizes = np.bincount(shown, rows).astype(np.int64)
    return sizes, extremes_by_key(np.repeat(shown, 2), spans.ravel(), len(sizes))


def _stretches_shown(assigned: Assigned, view: View, roles: Roles) -> Stretches | None:
    partition, assignment = assigned
    times = Clock(roles, np.dtype(np.float64)).times(partition)
    return Stretches.of(view.shown(assignment), times) if len(times) else None


def _joined(pieces: Sequence[Stretches | None]) -> Stretches:
    return Stretches(*map(np.concatenate, zip(*filter(None, pieces), strict=True)))


@dataclass(frozen=True)
class Bins:
    """Ranges of time in order, with the first and the last instant of each and its rows."""

    first: Array
    last: Array
    rows: Integers


def _find_cut(
    sorted_times: Sequence[Delayed], scale: TimeScale, request: TimeRequest
) -> tuple[Cells, Cut]:
    """A cell for each bin, and their cut. `sorted_times` has those of each partition with rows.

    Each round cuts the histogram as if every bin were one instant, and then divides the bins on
    both sides of each part's start and stop. Once those are single instants, the cut is exact.
    """
    coarse: Bins | None = None
    edges: Array | None = None
    while True:
        offered = np.concatenate(compute_each(_offer_edges, sorted_times, coarse))
        kept = _spaced(offered, _OFFERS_KEPT * EDGES)
        edges = kept if edges is None else np.union1d(edges, kept)
        bins = _merge(compute_each(_histogram, sorted_times, edges), edges)
        cells = Cells.of_one_series(bins.first, bins.rows)
        parts = cut(cells, scale, request)

        bounds = np.union1d(parts.starts, parts.stops)
        beside = np.union1d(bounds - 1, bounds).clip(0, len(bins.rows) - 1)
        unsettled = np.unique(beside[bins.first[beside] < bins.last[beside]])
        if not len(unsettled):
            return cells, parts
        coarse = Bins(bins.first[unsettled], bins.last[unsettled], bins.rows[unsettled])


def _spaced(values: Array, most: int) -> Array:
    """At most so many of the distinct values, evenly spaced from the last one down."""
    values = np.unique(values)
    step = len(values) // most + 1
    return values[::-step]


def _offer_edges(times: Array, coarse: Bins | None) -> Array:
    """Some of a partition's sorted `times`: from within the `coarse` bins, or else from all."""
    if coarse is None:
        return _spaced(times, EDGES)
    starts = np.searchsorted(times, coarse.first)
    stops = np.searchsorted(times, coarse.last, "right")
    # With room for two edges, every bin that has several instants is divided.
    per_bin = EDGES // len(coarse.rows) + 2
    inside = [times[start:stop] for start, stop in zip(starts, stops, strict=True)]
    return np.concatenate([_spaced(own, per_bin) for own in inside])


def _histogram(times: Array, edges: Array) -> Bins:
    """The bins between the `edges` that hold any of the sorted `times`."""
    bounds = np.unique(np.concatenate([[0], np.searchsorted(times, edges), [len(times)]]))
    starts, stops = bounds[:-1], bounds[1:]
    return Bins(times[starts], times[stops - 1], stops - starts)


def _merge(histograms: Sequence[Bins], edges: Array) -> Bins:
    """Join the partitions' bins that lie between the same two edges."""
    first = np.concatenate([bins.first for bins in histograms])
    last = np.concatenate([bins.last for bins in histograms])
    rows = np.concatenate([bins.rows for bins in histograms])
    order = np.argsort(first, kind="stable")
    between = np.searchsorted(edges, first[order], "right")
    _, starts = np.unique(between, return_index=True)
    return Bins(
        first[order][starts],
        np.maximum.reduceat(last[order], starts),
        np.add.reduceat(rows[order], starts),
    )
