"""Correlations: the products of pairs of whitened coordinates, whose gaps folds leave to chance.

A linear model's error over folds exceeds its error on the rows it was fitted to only as far as the
folds' correlations differ. Evening them out would hide its overfitting.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers, Reals
from dfsplit._numeric.exact import round_by_length, sum_by_owner, whitener
from dfsplit._numeric.points import Points
from dfsplit._solver.regression import FIT_ROWS

#: Keeps coordinates that repeat others from magnifying rounding error.
RIDGE = 1e-3


class Correlations:
    def __init__(self, points: Points) -> None:
        self._points = points
        sample = round_by_length(points.take(slice(FIT_ROWS)).T.astype(np.float64))
        covariance = sample @ sample.T / sample.shape[1]
        root = whitener(covariance, RIDGE * covariance.diagonal().mean() + 1e-12)
        self._root = round_by_length(root.astype(np.float32))
        self._pairs = np.triu_indices(points.width, 1)
        self.width = len(self._pairs[0])
        products = self.sums(np.arange(sample.shape[1]), None, 0)
        self._scale = np.float32(1 / np.sqrt(products.var(axis=0, dtype=np.float64).sum() + 1e-12))

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        whitened = round_by_length(self._points.take(rows)) @ self._root.T
        first, second = (whitened.take(side, axis=1) for side in self._pairs)
        return sum_by_owner(first * second, owners, count)

    def finish(self, raw: Reals) -> Reals:
        return raw * self._scale
