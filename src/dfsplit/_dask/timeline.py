"""Finds the exact cuts of a split by time, from histograms that grow finer around them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import dask
import numpy as np

from dfsplit._api.checks.lengths import Gap
from dfsplit._api.checks.request import Request
from dfsplit._api.time.cuts import (
    assign_instants,
    count_early,
    deciding_times,
    read_times,
    time_position,
    warn_of_misses,
    warn_of_overlap,
)
from dfsplit._dask.graph import Assigned, Delayed, Partition, compute_each, for_each
from dfsplit._encoding.roles import Roles
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._frames.exact import as_exact, join_exactly
from dfsplit._frames.pandas import PandasFrame
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._solver.problem import TRAIN

#: New edges that each partition offers in a round. More take fewer rounds, with longer messages.
EDGES = 512
#: The client keeps the offers of this many partitions' worth, so that histograms stay small.
_OFFERS_KEPT = 8


@dataclass(frozen=True)
class Cells:
    """Ranges of time in order, with the first and the last instant of each and its rows."""

    first: Array
    last: Array
    rows: Integers


@dataclass(frozen=True)
class Clock:
    """Reads the times of any partition, in a dtype that holds those of all exactly."""

    roles: Roles
    dtype: np.dtype[Any]

    def own_times(self, frame: PandasFrame) -> Array:
        times = times_of(frame, self.roles).keys
        return as_exact(times) if self.dtype == object else times.astype(self.dtype, copy=False)

    def deciding_times(self, partition: Partition) -> Array:
        """The time by which each row goes to its part."""
        frame = PandasFrame(partition)
        if not frame.n_rows:
            return np.zeros(0, self.dtype)
        return deciding_times(frame, self.roles, self.own_times(frame))


def times_of(frame: PandasFrame, roles: Roles) -> Numbers:
    position = time_position(roles)
    return read_times(frame.column(position), frame.names[position])


def check_schema(empty: PandasFrame, roles: Roles, gap: Gap) -> None:
    """Raise now if the column's dtype shows that it holds no times, or does not suit the gap."""
    position = time_position(roles)
    name = empty.names[position]
    if position in roles.settings.unordered:
        raise TypeError(f"Column {name!r} has unknown categories. Call `categorize()` first.")
    if empty.dtypes()[position] == "object":
        # Only the cells can tell.
        return
    column = empty.column(position)
    if isinstance(column, Categorical) and column.text:
        raise TypeError(
            f"Column {name!r} holds text, which has no order. Dask also turns objects such as "
            "dates into text as it makes a frame. Convert the column with `dd.to_datetime`."
        )
    gap.in_units_of(read_times(column, name), name)


def cut_partitions(
    partitions: Sequence[Delayed],
    rows: Sequence[int],
    names: Sequence[Hashable],
    request: Request,
    roles: Roles,
) -> tuple[Sequence[Delayed], Integers, Floats]:
    """The assigned partitions, the rows in each part, and each part's first and last time."""
    filled = [partition for partition, size in zip(partitions, rows, strict=True) if size]
    ends = compute_each(_first_and_last, filled, roles)
    clock = Clock(roles, join_exactly([times.keys for times in ends]).dtype)
    gap = request.gap.in_units_of(ends[0], names[time_position(roles)])
    sizes = request.sizes.rows(sum(rows))

    cells, part_of_cell = _find_cuts(filled, clock, sizes, gap)
    counts = np.bincount(part_of_cell, weights=cells.rows).astype(np.int64)
    warn_of_misses(counts, sizes, request.sizes.names, grouped=bool(roles.groups))
    spans = [
        (cells.first[part_of_cell == part][0], cells.last[part_of_cell == part][-1])
        for part in range(len(counts))
    ]

    # The workers need only the cells at which the part changes.
    changes = np.concatenate([[True], part_of_cell[1:] != part_of_cell[:-1]])
    tasks = for_each(_assign, partitions, clock, cells.first[changes], part_of_cell[changes])
    assigned = dask.persist(*tasks)
    if roles.groups:
        _, end_of_train = spans[TRAIN]
        early = compute_each(_count_early, assigned, clock, end_of_train, len(counts))
        warn_of_overlap(np.sum(early, axis=0), counts, request.sizes.names)
    return assigned, counts, np.array(spans, float)


def _first_and_last(partition: Partition, roles: Roles) -> Numbers:
    times = times_of(PandasFrame(partition), roles)
    return times.take(np.array([times.keys.argmin(), times.keys.argmax()]))


def _find_cuts(
    partitions: Sequence[Delayed], clock: Clock, sizes: list[int], gap: Fraction
) -> tuple[Cells, Integers]:
    """Ranges of time and the part of each. The `partitions` must not be empty.

    Each round cuts the histogram as if every cell were one instant, and then divides the cells on
    both sides of each cut. Once those are single instants, the cuts are exact.
    """
    sorted_times = dask.persist(*for_each(_sorted_times, partitions, clock))
    coarse: Cells | None = None
    edges = np.zeros(0, clock.dtype)
    while True:
        offered = np.concatenate(compute_each(_offer_edges, sorted_times, coarse))
        edges = np.union1d(edges, _spaced(offered, _OFFERS_KEPT * EDGES))
        cells = _merge(compute_each(_histogram, sorted_times, edges), edges)
        parts = assign_instants(cells.first, cells.rows, sizes, gap, bool(clock.roles.groups))

        is_cut = parts[1:] != parts[:-1]
        beside_cut = np.append(is_cut, False) | np.append(False, is_cut)
        unsettled = beside_cut & (cells.first < cells.last)
        if not unsettled.any():
            return cells, parts
        coarse = Cells(cells.first[unsettled], cells.last[unsettled], cells.rows[unsettled])


def _sorted_times(partition: Partition, clock: Clock) -> Array:
    return np.sort(clock.deciding_times(partition))


def _spaced(values: Array, most: int) -> Array:
    """At most so many of the distinct values, evenly spaced from the last one down."""
    values = np.unique(values)
    step = len(values) // most + 1
    return values[::-step]


def _offer_edges(times: Array, coarse: Cells | None) -> Array:
    """Some of a partition's sorted `times`: from within the `coarse` cells, or else from all."""
    if coarse is None:
        return _spaced(times, EDGES)
    starts = np.searchsorted(times, coarse.first)
    stops = np.searchsorted(times, coarse.last, "right")
    # With room for two edges, every cell that has several instants is divided.
    per_cell = EDGES // len(coarse.rows) + 2
    inside = [times[start:stop] for start, stop in zip(starts, stops, strict=True)]
    return np.concatenate([_spaced(own, per_cell) for own in inside])


def _histogram(times: Array, edges: Array) -> Cells:
    """The cells between the `edges` that hold any of the sorted `times`."""
    bounds = np.unique(np.concatenate([[0], np.searchsorted(times, edges), [len(times)]]))
    starts, stops = bounds[:-1], bounds[1:]
    return Cells(times[starts], times[stops - 1], stops - starts)


def _merge(histograms: Sequence[Cells], edges: Array) -> Cells:
    """Join the partitions' cells that lie between the same two edges."""
    first = np.concatenate([cells.first for cells in histograms])
    last = np.concatenate([cells.last for cells in histograms])
    rows = np.concatenate([cells.rows for cells in histograms])
    order = np.argsort(first, kind="stable")
    bins = np.searchsorted(edges, first[order], "right")
    _, starts = np.unique(bins, return_index=True)
    return Cells(
        first[order][starts],
        np.maximum.reduceat(last[order], starts),
        np.add.reduceat(rows[order], starts),
    )


def _assign(partition: Partition, clock: Clock, starts: Array, parts: Integers) -> Assigned:
    """Each of the `parts` runs from its entry in `starts` to the next."""
    stretch = np.searchsorted(starts, clock.deciding_times(partition), "right") - 1
    return partition, parts[stretch]


def _count_early(assigned: Assigned, clock: Clock, end_of_train: object, parts: int) -> Integers:
    partition, assignment = assigned
    if not len(assignment):
        return np.zeros(parts, np.int64)
    return count_early(clock.own_times(PandasFrame(partition)), assignment, end_of_train, parts)
