"""Marginals: whether each number lies below each of its quantiles, and each level.

This is what a plot of one column shows.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers, Reals
from dfsplit._numeric.points import Points
from dfsplit._solver import tuning

#: Rows behind the quantiles.
SAMPLE = 4096
#: Wide tables get fewer cuts in each number, so as to stay near this many in all.
MOST_CUTS = 1500


class Marginals:
    """Each variable puts a row in a bin. A feature marks the rows in a range of its bins."""

    def __init__(self, points: Points, rarest: float = 1) -> None:
        """Features whose variance is well above `rarest` all get the same weight."""
        self._points = points
        self._cuts = _quantiles(points.numbers[:SAMPLE])
        numbers, cuts = self._cuts.shape
        level_counts = [len(table) for table in points.tables]

        # A number has a feature for each distinct cut, which spans the bins from 0 up to that cut.
        is_distinct = np.diff(self._cuts, prepend=-np.inf) > 0
        number_of_cut, last_bins = np.nonzero(is_distinct)
        # A categorical variable has a feature for each level, which is a single bin.
        variable_of_level = numbers + np.repeat(np.arange(len(level_counts)), level_counts)
        levels = np.array([level for count in level_counts for level in range(count)], int)

        # For each feature: its variable, its first bin, and how many more bins it spans.
        self._variables = np.concatenate([number_of_cut, variable_of_level])
        self._first = np.concatenate([np.zeros_like(last_bins), levels]).astype(np.uint8)
        self._span = np.concatenate([last_bins, np.zeros_like(levels)]).astype(np.uint8)
        # Where each variable's bins start if all are numbered in one run, and then the end.
        bin_counts = [cuts + 1] * numbers + level_counts
        self._offsets = np.cumsum([0, *bin_counts])
        self.width = len(self._variables)

        rows = min(len(points), SAMPLE)
        shares = self.sums(np.arange(rows), np.zeros(rows, np.int32), 1)[0] / rows
        # A level that the sample lacks counts as a tenth of a row, so that its variance is not 0.
        variances = shares * (1 - shares) + 0.1 / rows
        weights = points.weights[self._variables] / np.sqrt(variances + rarest)
        self._scales = (weights / np.sqrt((weights**2 * variances).sum())).astype(np.float32)

    def _bins(self, rows: Integers) -> Integers:
        """The bin of each row, shaped (variables, rows). A number's is how many cuts it exceeds."""
        numbers = np.ascontiguousarray(self._points.numbers.take(rows, axis=0).T)
        bins = np.zeros(numbers.shape, np.uint8)
        for cut in self._cuts.T:
            bins += (numbers > cut[:, None]).view(np.uint8)
        return np.vstack([bins, self._points.codes.take(rows, axis=0).T])

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        bins = self._bins(rows)
        if owners is None:
            # In uint8, bins before the first wrap round to large numbers, beyond any span.
            past_first = bins[self._variables] - self._first[:, None]
            in_range = past_first <= self._span[:, None]
            return in_range.T.astype(np.float32, order="C")

        # Count each owner's rows in each bin. With an empty bin in front, the running totals give
        # the rows before each bin, and a range of bins is the difference of two of them.
        cells = (bins + self._offsets[:-1, None] + 1) * count + owners
        counts = np.bincount(cells.ravel(), minlength=(self._offsets[-1] + 1) * count)
        before = counts.reshape(-1, count).cumsum(axis=0)
        starts = self._offsets[self._variables] + self._first
        stops = starts + self._span + 1
        return (before[stops] - before[starts]).T.astype(np.float32)

    def finish(self, raw: Reals) -> Reals:
        return raw * self._scales


def _quantiles(sample: Floats32) -> Floats32:
    """From a sample shaped (rows, numbers) to the cuts in each number, shaped (numbers, cuts)."""
    rows, numbers = sample.shape
    cuts = max(1, min(tuning.CUTS, MOST_CUTS // max(1, numbers)))
    ordered = np.sort(sample.T)
    # The middles of so many equal slices of the rows.
    middles = (2 * np.arange(cuts) + 1) * rows // (2 * cuts)
    # A cut at the largest value would part nothing, so it goes just below.
    below_largest = np.nextafter(ordered[:, -1:], np.float32(-np.inf))
    return np.minimum(ordered[:, middles], below_largest)
