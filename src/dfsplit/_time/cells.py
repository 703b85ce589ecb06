"""The rows of a table, sorted by series and then by time.

The rows of one series at one instant always share a part, so they are one *cell*. Without `per`,
the table is one series. A *position* is a place in the sorted cells. Nothing here loops over the
series: a method takes and gives an array with an entry for each.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.counting import distinct


@dataclass(frozen=True)
class Cells:
    #: The table's distinct times, in order. An instant's *rank* is its place among them.
    instants: Array
    #: For each cell, ``series * len(instants) + rank``. They ascend.
    codes: Integers
    #: The rows before each position, and last the rows of the table.
    rows_before: Integers
    #: The position of each series' first cell, and the one after its last.
    starts: Integers
    stops: Integers

    @classmethod
    def of_one_series(cls, instants: Array, rows: Integers) -> "Cells":
        """From the sorted, distinct `instants`, and the `rows` that each has."""
        bounds = np.array([0, len(instants)])
        return cls(instants, np.arange(len(instants)), _running(rows), bounds[:1], bounds[1:])

    def blocks(self, n_series: int) -> Iterator["Cells"]:
        """The cells in runs of so many series, each numbered as a table of its own would be."""
        for first in range(0, len(self.starts), n_series):
            starts = self.starts[first : first + n_series]
            stops = self.stops[first : first + n_series]
            start, stop = starts[0], stops[-1]
            yield Cells(
                instants=self.instants,
                codes=self.codes[start:stop] - first * len(self.instants),
                rows_before=self.rows_before[start : stop + 1] - self.rows_before[start],
                starts=starts - start,
                stops=stops - start,
            )

    def rows(self, starts: Integers, stops: Integers) -> Integers:
        """The rows between positions."""
        return self.rows_before[stops] - self.rows_before[starts]

    def ranks(self, positions: Integers) -> Integers:
        """The rank of the instant at each position. Past either end, that of the nearest cell."""
        return self.codes.take(positions, mode="clip") % len(self.instants)

    def positions(self, ranks: Integers) -> Integers:
        """Of each series' first cell with this rank or a later one; its stop if there is none."""
        series = np.arange(len(self.starts))
        return np.searchsorted(self.codes, series * len(self.instants) + ranks)

    def nearest(self, rows_before: Integers) -> Integers:
        """The position with nearest so many rows before it. Of two as near, the earlier."""
        later = np.searchsorted(self.rows_before, rows_before).clip(1, len(self.codes))
        too_many = self.rows_before[later] - rows_before
        too_few = rows_before - self.rows_before[later - 1]
        return np.where(too_many < too_few, later, later - 1)


def sort_into_cells(times: Array, series: Integers | None) -> tuple[Cells, Integers]:
    """The cells, and the position of each row's. `series` numbers them from 0, leaving none out."""
    instants, ranks = distinct(times)
    if series is None:
        return Cells.of_one_series(instants, np.bincount(ranks)), ranks
    codes, positions = distinct(series.astype(np.int64, copy=False) * len(instants) + ranks)
    bounds = np.searchsorted(codes, np.arange(series.max() + 2) * len(instants))
    rows_before = _running(np.bincount(positions))
    return Cells(instants, codes, rows_before, bounds[:-1], bounds[1:]), positions


def _running(rows: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(rows)])
