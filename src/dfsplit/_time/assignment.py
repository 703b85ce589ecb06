"""From a cut to the part of each row, or to its part in every fold.

In a holdout, a row in a gap is assigned the number that follows the last part's.

The train parts of folds overlap, so there a row has no one part. But the folds that train on it
follow each other, and so do those that test it. So its assignment is two ranges of folds, in the
four columns that are named below.
"""

import numpy as np

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import smallest_dtype
from dfsplit._time.cells import Cells
from dfsplit._time.cuts import TESTS, TRAINS, Cut

#: The first fold that trains on a row and the one after the last, and the same for testing it.
TRAIN_START, TRAIN_STOP, TEST_START, TEST_STOP = range(4)


def no_rows(are_folds: bool) -> Integers:
    """The assignment of a table without rows."""
    return np.zeros((0, 4) if are_folds else 0, np.int8)


def is_trained_on(assignment: Integers, fold: int) -> Mask:
    return (assignment[:, TRAIN_START] <= fold) & (fold < assignment[:, TRAIN_STOP])


def is_tested(assignment: Integers, fold: int) -> Mask:
    return (assignment[:, TEST_START] <= fold) & (fold < assignment[:, TEST_STOP])


def last_tested(assignment: Integers, n_folds: int) -> Integers:
    """The last fold that tests each row, or `n_folds` if none does."""
    return _last(assignment[:, TEST_START], assignment[:, TEST_STOP], n_folds)


def _last(starts: Integers, stops: Integers, if_empty: int) -> Integers:
    return np.where(starts < stops, stops - 1, if_empty)


def assign_cells(cells: Cells, cut: Cut, are_folds: bool) -> Integers:
    """The assignment of each cell.

    Number a series' parts, or its folds, in order of time. If s of them stop at or before a cell
    and t of them start at or before it, then those from s to before t hold it.
    """
    n_parts = len(cut.starts) // 2 if are_folds else len(cut.starts)
    # Every part of an earlier series has also started and stopped by then, and must not count.
    of_earlier_series = np.repeat(
        np.arange(len(cells.starts)) * n_parts, cells.stops - cells.starts
    )

    def passed(positions: Integers) -> Integers:
        n_cells = len(cells.codes)
        at_or_before = np.cumsum(np.bincount(positions.ravel(), minlength=n_cells)[:n_cells])
        return (at_or_before - of_earlier_series).astype(smallest_dtype(n_parts + 1))

    if not are_folds:
        return _last(passed(cut.stops), passed(cut.starts), n_parts)
    bounds = cut.stops[TRAINS], cut.starts[TRAINS], cut.stops[TESTS], cut.starts[TESTS]
    return np.column_stack([passed(positions) for positions in bounds])
