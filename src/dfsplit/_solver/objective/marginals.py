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
        ordered = np.sort(points.numbers[:SAMPLE].T)
        numbers, rows = ordered.shape
        cuts = max(1, min(tuning.CUTS, MOST_CUTS // max(1, numbers)))
        quantiles = ordered[:, (2 * np.arange(cuts) + 1) * rows // (2 * cuts)]
        # A cut at the largest value would part nothing, so it goes just below.
        self._cuts = np.minimum(quantiles, np.nextafter(ordered[:, -1:], np.float32(-np.inf)))
        variables, last = np.nonzero(np.diff(self._cuts, prepend=-np.inf) > 0)
        sizes = [len(table) for table in points.tables]
        levels = np.array([level for size in sizes for level in range(size)], int)
        # For each feature: its variable, its first bin, and how many more bins it spans.
        self._variables = np.r_[variables, np.repeat(np.arange(len(sizes)), sizes) + numbers]
        self._first = np.r_[0 * last, levels].astype(np.uint8)
        self._span = np.r_[last, 0 * levels].astype(np.uint8)
        self._offsets = np.cumsum([0, *[cuts + 1] * numbers, *sizes])
        self.width = len(self._variables)

        shares = self.sums(np.arange(rows), np.zeros(rows, np.int32), 1)[0] / rows
        variances = shares * (1 - shares) + 0.1 / rows
        weights = points.weights[self._variables] / np.sqrt(variances + rarest)
        self._scales = (weights / np.sqrt((weights**2 * variances).sum())).astype(np.float32)

    def _bins(self, rows: Integers) -> Integers:
        """Shaped (variables, rows)."""
        numbers = np.ascontiguousarray(self._points.numbers.take(rows, axis=0).T)
        bins = np.zeros(numbers.shape, np.uint8)
        for cut in self._cuts.T:
            bins += (numbers > cut[:, None]).view(np.uint8)
        return np.vstack([bins, self._points.codes.take(rows, axis=0).T])

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        bins = self._bins(rows)
        if owners is None:
            # Bins before the first wrap round to large numbers.
            marks = bins[self._variables] - self._first[:, None] <= self._span[:, None]
            return marks.T.astype(np.float32, order="C")
        cells = (bins + self._offsets[:-1, None] + 1) * count + owners
        counts = np.bincount(cells.ravel(), minlength=(self._offsets[-1] + 1) * count)
        before = counts.reshape(-1, count).cumsum(axis=0)
        starts = self._offsets[self._variables] + self._first
        return (before[starts + self._span + 1] - before[starts]).T.astype(np.float32)

    def finish(self, raw: Reals) -> Reals:
        return raw * self._scales
