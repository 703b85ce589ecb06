"""Finds the exact cuts of one series in many partitions, from histograms that grow finer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._dask.graph import Delayed, compute_each
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._request.request import Request
from dfsplit._time.cells import Cells
from dfsplit._time.cuts import Cut, cut
from dfsplit._time.scale import Scale

#: New edges that each partition offers in a round. More take fewer rounds, with longer messages.
EDGES = 512
#: The client keeps the offers of this many partitions' worth, so that histograms stay small.
_OFFERS_KEPT = 8


@dataclass(frozen=True)
class Bins:
    """Ranges of time in order, with the first and the last instant of each and its rows."""

    first: Array
    last: Array
    rows: Integers


def find_cut(sorted_times: Sequence[Delayed], scale: Scale, request: Request) -> tuple[Cells, Cut]:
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
