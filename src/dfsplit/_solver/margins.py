"""Counts of chosen rows in each level and range of each variable, carried between blocks.

A block alone never chooses a row that is unlike all its others. A rare level or a far tail that
is spread thinly over many blocks would then be missing from the part, and the landmarks, being
typical rows, do not see it. So rows get a bonus for the bins in which the part has fallen behind.
"""

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.points import Points

#: Numbers fall in this many bins of half a standard deviation, the outer two unbounded.
BINS = 16
#: The most nominal variables that are followed. With more numbers than this none is, as no
#: single one then moves a distance.
MOST_VARIABLES = 128
#: The bonus, in units of a row's distance from its neighbours, that makes up for a shortfall as
#: large as what a batch would take anyway. More evens the bins sooner, at a cost in energy.
RESPONSE = 0.3
#: No bonus exceeds this, in the same units.
MOST_BONUS = 1.0


class Margins:
    def __init__(self, points: Points) -> None:
        self._points = points
        self._tables = min(len(points.tables), MOST_VARIABLES)
        sample = points.numbers[:4096, : None if points.numbers.shape[1] <= MOST_VARIABLES else 0]
        # A coordinate that is constant in the sample is a rare mark, and any scale shows it.
        deviation = np.sqrt(np.square(sample).mean(axis=0))
        self._scale = 2 / np.maximum(deviation, 0.1 * deviation.max(initial=1e-6))
        sizes = [BINS] * len(self._scale) + [len(table) for table in points.tables[: self._tables]]
        self._first, self.size = np.cumsum([0, *sizes])[:-1], sum(sizes)

    def bins(self, rows: Array) -> Array:
        """The bins of `rows`, shaped (variables, rows)."""
        numbers = self._points.numbers[rows.ravel(), : len(self._scale)] * self._scale
        numbers = np.clip(numbers + BINS / 2, 0, BINS - 1).astype(np.uint8)
        codes = self._points.codes[rows.ravel(), : self._tables]
        return np.add(np.vstack([numbers.T, codes.T]), self._first[:, None], order="C")

    def tally(self, bins: Array, weights: Array) -> Array:
        return np.bincount(bins.ravel(), np.tile(weights, len(bins)), self.size)

    def bonus(self, bins: Array, counts: Array, shortfall: Array, share: float) -> Array:
        """Each row's bonus, given the `counts` of this batch in each bin."""
        weights = 1 / (share * counts + 0.5)
        bonus = (shortfall * weights)[bins].sum(axis=0)
        # Correlated variables all ask for the same rows, so the step is fitted by least squares.
        response = self.tally(bins, bonus * share)
        fit = (shortfall * weights * response).sum() / ((weights * response**2).sum() + 1e-12)
        return np.clip(RESPONSE * min(fit, 2) * bonus, -MOST_BONUS, MOST_BONUS)
