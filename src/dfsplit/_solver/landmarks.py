"""Landmark rows, through which a block sees the error that other blocks have made.

The energy distance is wᵀkw for the kernel k(x, y) = m(x) + m(y) - |x - y| - mean(m), where m
is the mean distance to the landmarks. Nyström's approximation is k(x, y) ≈ φ(x)·φ(y), with φ
the kernel's values at the landmarks, whitened. The error of any weighted set of rows is then
the one short vector Σ w φ.
"""

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.exact import distances, factors, product, snap, whitener

#: Keeps near copies among the landmarks from magnifying rounding error.
RIDGE = 1e-3


class Landmarks:
    def __init__(self, rows: Array) -> None:
        self.rows = rows
        between = distances(rows, rows, np.float64)
        self._offset = between.mean(axis=0) - between.mean()
        kernel = between.mean(axis=1, keepdims=True) + self._offset - between
        self._whiten = whitener(kernel, RIDGE * between.mean() + 1e-12)

    def reach(self, rows: Array) -> tuple[Array, Array]:
        """Distances from `rows` to the landmarks, as integers, and their unit."""
        (near, marks), unit = snap(rows, self.rows)
        left, right = factors(near, marks)
        found = left @ right
        np.sqrt(found, out=found)
        return np.rint(found, out=found), unit

    def embed(self, sums: Array, weights: Array) -> Array:
        """Σ w φ for several sets, from each one's weighted sums of distances, and its Σ w."""
        kernel = sums.mean(axis=1, keepdims=True) + weights[:, None] * self._offset - sums
        return product(kernel, self._whiten.T)

    def field(self, error: Array) -> Array:
        """Weights on the distances to the landmarks that give -φ(x)·error, up to a constant."""
        weights = (self._whiten * error[:, None]).sum(axis=0)
        return weights - weights.mean()
