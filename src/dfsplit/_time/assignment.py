"""From a cut to the part of each row, or to its part in every fold.

In a holdout, a row in a gap is assigned the number that follows the last part's.

The train parts of folds overlap, so there a row has no one part. But the folds that train on it
follow each other, so three numbers tell its part in all of them: the first fold that trains on it,
the first that no longer does, and the one that tests it. They are the digits of its assignment, in
base ``n_folds + 1``. The digit ``n_folds`` stands for no such fold.
"""

import numpy as np

from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import smallest_dtype
from dfsplit._time.cells import Cells
from dfsplit._time.cuts import TESTS, TRAINS, Cut

#: More folds than this are taken for a mistake. Three digits of this size fit in 64 bits.
MOST_FOLDS = 100_000


def assign_cells(cells: Cells, cut: Cut, are_folds: bool) -> Integers:
    n_cells = len(cells.codes)
    if not are_folds:
        return _run_of_each_cell(cut.starts, cut.stops, n_cells).astype(np.int8)

    n_folds = len(cut.starts) // 2
    base = n_folds + 1
    # A fold trains on the cells before its stop, so the first to train on a cell comes after those
    # that have stopped. Likewise the folds that have started by then are those that reach it.
    # Every fold of the earlier series has both started and stopped, and is taken off.
    of_earlier_series = np.repeat(
        np.arange(len(cells.starts)) * n_folds, cells.stops - cells.starts
    )
    first = _passed(cut.stops[TRAINS], n_cells) - of_earlier_series
    no_longer = _passed(cut.starts[TRAINS], n_cells) - of_earlier_series
    tested = _run_of_each_cell(cut.starts[TESTS], cut.stops[TESTS], n_cells)
    return ((first * base + no_longer) * base + tested).astype(smallest_dtype(base**3 - 1))


def _passed(positions: Integers, n_cells: int) -> Integers:
    """For each cell, how many of the `positions` are at it or before it."""
    return np.cumsum(np.bincount(positions.ravel(), minlength=n_cells)[:n_cells])


def _run_of_each_cell(starts: Integers, stops: Integers, n_cells: int) -> Integers:
    """The part whose run holds each cell, or the number of parts if none does.

    The runs must not overlap.
    """
    n_parts = len(starts)
    part, series = np.nonzero(starts < stops)
    # Each run steps down from "no part" to its own at its start, and back up at its stop.
    steps = np.zeros(n_cells + 1, np.int32)
    steps[starts[part, series]] -= n_parts - part
    steps[stops[part, series]] += n_parts - part
    return n_parts + np.cumsum(steps[:n_cells], dtype=np.int32)


def digits(assignment: Integers, n_folds: int) -> tuple[Integers, Integers, Integers]:
    trained, tested = np.divmod(assignment, n_folds + 1)
    first, no_longer = np.divmod(trained, n_folds + 1)
    return first, no_longer, tested
