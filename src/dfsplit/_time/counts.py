"""What a cut comes to, in figures that add up over blocks or partitions of whole series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Array, Integers
from dfsplit._time.cells import Cells
from dfsplit._time.cuts import TESTS, TRAINS, Cut


@dataclass(frozen=True)
class CutCounts:
    #: For each part of the cut: its rows, the rows that were asked for, and the series it has.
    rows: Integers
    asked: Integers
    series_in_part: Integers
    #: The rows that `known_at` or `groups` has taken out of each part.
    purged: Integers
    #: The first and the last time of each part, shaped (parts, 2). An empty part has the table's.
    spans: Array
    #: The table's first and last time, its rows and its series.
    extremes: Array
    n_rows: int
    n_series: int
    #: The series that are never tested, and those that are tested without any row in train.
    untested: int
    untrained: int
    #: Of the longest series.
    most_rows: int
    most_instants: int


def count_cut(cells: Cells, cut: Cut, are_folds: bool) -> CutCounts:
    rows = cells.rows(cut.starts, cut.stops)
    has_rows = rows > 0
    last_rank = len(cells.instants) - 1
    first = cells.ranks(cut.starts).min(axis=1, where=has_rows, initial=last_rank)
    last = cells.ranks(cut.stops - 1).max(axis=1, where=has_rows, initial=0)
    ranks = np.column_stack([first, last])
    ranks[~has_rows.any(axis=1)] = 0, last_rank

    trains, tests = (TRAINS, TESTS) if are_folds else (slice(0, 1), slice(-1, None))
    return CutCounts(
        rows=rows.sum(axis=1),
        asked=cut.asked.sum(axis=1),
        series_in_part=has_rows.sum(axis=1),
        purged=np.zeros(len(rows), np.int64),
        spans=cells.instants[ranks],
        extremes=cells.instants[[0, -1]],
        n_rows=int(cells.rows_before[-1]),
        n_series=len(cells.starts),
        untested=int((~has_rows[tests].any(axis=0)).sum()),
        untrained=int((has_rows[tests] & ~has_rows[trains]).any(axis=0).sum()),
        most_rows=int(cells.rows(cells.starts, cells.stops).max()),
        most_instants=int((cells.stops - cells.starts).max()),
    )


def add(pieces: Sequence[CutCounts]) -> CutCounts:
    """The counts of a table, from those of its pieces. Their times must have one dtype."""
    rows = np.array([each.rows for each in pieces])
    all_spans = np.array([each.spans for each in pieces])
    all_extremes = np.array([each.extremes for each in pieces])
    extremes = np.array([all_extremes.min(), all_extremes.max()], all_extremes.dtype)
    has_rows = rows > 0
    first = all_spans[:, :, 0].min(axis=0, where=has_rows, initial=extremes[1])
    last = all_spans[:, :, 1].max(axis=0, where=has_rows, initial=extremes[0])
    spans = np.column_stack([first, last])
    spans[~has_rows.any(axis=0)] = extremes
    return CutCounts(
        rows=rows.sum(axis=0),
        asked=np.sum([each.asked for each in pieces], axis=0),
        series_in_part=np.sum([each.series_in_part for each in pieces], axis=0),
        purged=np.sum([each.purged for each in pieces], axis=0),
        spans=spans,
        extremes=extremes,
        n_rows=sum(each.n_rows for each in pieces),
        n_series=sum(each.n_series for each in pieces),
        untested=sum(each.untested for each in pieces),
        untrained=sum(each.untrained for each in pieces),
        most_rows=max(each.most_rows for each in pieces),
        most_instants=max(each.most_instants for each in pieces),
    )
