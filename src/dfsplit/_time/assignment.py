"""From a cut to the part of each row, or to its part in every fold.

In a holdout, a row in a gap is assigned the number that follows the last part's.

The train parts of folds overlap, so there a row has no one part. But the folds that train on it
follow each other, and so do those that test it. So four numbers tell its part in all of them. They
are the digits of its assignment in base ``n_folds + 1``, as `Digits` names them.
"""

from typing import NamedTuple

import numpy as np

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import smallest_dtype
from dfsplit._time.cells import Cells
from dfsplit._time.cuts import TESTS, TRAINS, Cut


class Digits(NamedTuple):
    """The value ``n_folds`` stands for no such fold."""

    #: How many more folds test the row, just before the last one that does.
    also_tested: Integers
    #: The first fold that trains on it, and the first that no longer does.
    first: Integers
    no_longer: Integers
    tested: Integers

    @classmethod
    def of(cls, assignment: Integers, n_folds: int) -> "Digits":
        rest, tested = np.divmod(assignment, n_folds + 1)
        rest, no_longer = np.divmod(rest, n_folds + 1)
        also_tested, first = np.divmod(rest, n_folds + 1)
        return cls(also_tested, first, no_longer, tested)

    def assignment(self, n_folds: int) -> Integers:
        base = n_folds + 1
        numbers = self.also_tested.astype(np.int64)
        for digit in self.first, self.no_longer, self.tested:
            numbers = numbers * base + digit
        return numbers.astype(smallest_dtype(max(int(numbers.max()), base**3 - 1)))

    def trains(self, fold: int) -> Mask:
        return (self.first <= fold) & (fold < self.no_longer)

    def tests(self, fold: int) -> Mask:
        return (self.tested - self.also_tested <= fold) & (fold <= self.tested)


def assign_cells(cells: Cells, cut: Cut, are_folds: bool) -> Integers:
    """Takes the parts of a holdout, or the train or the test parts of folds, as runs of cells."""
    n_parts = len(cut.starts) // 2 if are_folds else len(cut.starts)
    # The first run that holds a cell comes after those that have stopped by then, and the first
    # that no longer does after those that have started. Earlier series' runs have done both.
    of_earlier_series = np.repeat(
        np.arange(len(cells.starts)) * n_parts, cells.stops - cells.starts
    )

    def passed(positions: Integers) -> Integers:
        n_cells = len(cells.codes)
        at_or_before = np.cumsum(np.bincount(positions.ravel(), minlength=n_cells)[:n_cells])
        return at_or_before - of_earlier_series

    tests = TESTS if are_folds else slice(None)
    stopped, started = passed(cut.stops[tests]), passed(cut.starts[tests])
    last = np.where(stopped < started, started - 1, n_parts)
    if not are_folds:
        return last.astype(np.int8)
    earlier = np.maximum(started - stopped - 1, 0)
    trained = passed(cut.stops[TRAINS]), passed(cut.starts[TRAINS])
    return Digits(earlier, *trained, last).assignment(n_parts)
