"""Finds the exact cuts of a split by time, from histograms that grow finer around them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import dask
import numpy as np

from dfsplit._api.timeline import Gap, label_instants, last_of_groups, read_times, warn_of_misses
from dfsplit._dask.graph import compute_each, for_each
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import group_ids
from dfsplit._frames.pandas import PandasFrame
from dfsplit._numeric.arrays import Array, Integers

#: New edges that each round adds to the histogram. More take fewer rounds, with longer messages.
EDGES = 512


@dataclass(frozen=True)
class Cells:
    """Ranges of time in order, with the first and the last instant of each and its rows."""

    first: Array
    last: Array
    rows: Integers


def _times(partition: Any, roles: Roles) -> Array:
    frame = PandasFrame(partition)
    if not frame.n_rows:
        return np.zeros(0)
    times = read_times(frame.column(roles.time[0]), frame.names[roles.time[0]]).values
    if not roles.groups:
        return times
    return last_of_groups(times, group_ids(frame, roles.groups, np.arange(frame.n_rows)))


def _sorted_times(partition: Any, roles: Roles) -> Array:
    return np.sort(_times(partition, roles))


def _spaced(values: Array, most: int) -> Array:
    """Some of the distinct values, with the last among them."""
    values = np.unique(values)
    return values[:: -(len(values) // most + 1)]


def _inside(times: Array, coarse: Cells | None) -> Array:
    if coarse is None:
        return _spaced(times, EDGES)
    ends = zip(
        np.searchsorted(times, coarse.first),
        np.searchsorted(times, coarse.last, "right"),
        strict=True,
    )
    return np.concatenate(
        [_spaced(times[start:stop], EDGES // len(coarse.rows) + 2) for start, stop in ends]
    )


def _histogram(times: Array, edges: Array) -> Cells:
    starts = np.unique(np.r_[0, np.searchsorted(times, edges), len(times)])
    return Cells(times[starts[:-1]], times[starts[1:] - 1], np.diff(starts))


def _merge(pieces: Sequence[Cells], edges: Array) -> Cells:
    first, last, rows = (
        np.concatenate([vars(each)[name] for each in pieces]) for name in ("first", "last", "rows")
    )
    order = np.argsort(first, kind="stable")
    starts = np.unique(np.searchsorted(edges, first[order], "right"), return_index=True)[1]
    return Cells(
        first[order][starts],
        np.maximum.reduceat(last[order], starts),
        np.add.reduceat(rows[order], starts),
    )


def find_cuts(
    partitions: Sequence[Any], roles: Roles, sizes: list[int], gap: float, names: tuple[str, ...]
) -> tuple[Cells, Integers]:
    """Ranges of time and the part of each. The `partitions` must not be empty."""
    lines = dask.persist(*for_each(_sorted_times, partitions, roles))
    coarse, edges, grouped = None, [], bool(roles.groups)
    while True:
        fresh = np.concatenate(compute_each(_inside, lines, coarse))
        edges.append(_spaced(fresh, 8 * EDGES))
        ordered = np.unique(np.concatenate(edges))
        cells = _merge(compute_each(_histogram, lines, ordered), ordered)
        labels = label_instants(cells.first, cells.rows, sizes, gap, grouped)
        changes = labels[1:] != labels[:-1]
        unsettled = (np.r_[changes, False] | np.r_[False, changes]) & (cells.first < cells.last)
        if not unsettled.any():
            warn_of_misses(np.bincount(labels, cells.rows).astype(np.int64), sizes, names, grouped)
            return cells, labels
        coarse = Cells(cells.first[unsettled], cells.last[unsettled], cells.rows[unsettled])


def label_partition(
    partition: Any, roles: Roles, starts: Array, labels: Integers
) -> tuple[Any, Integers]:
    return partition, labels[np.searchsorted(starts, _times(partition, roles), "right") - 1]


def gap_length(empty: PandasFrame, roles: Roles, gap: Gap) -> float:
    """Raises now if the column's dtype shows that it holds no times."""
    if not roles.time:
        raise ValueError("by_time needs the column of times. Pass its name first.")
    at, name = roles.time[0], empty.names[roles.time[0]]
    if at in roles.settings.unordered:
        raise TypeError(f"Column {name!r} has unknown categories. Call `categorize()` first.")
    return gap.in_units_of(read_times(empty.column(at), name), name)
