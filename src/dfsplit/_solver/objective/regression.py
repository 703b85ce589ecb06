"""Ridge regressions whose residuals are those of a fit that never saw the row."""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.exact import product, round_by_length, whitener

#: Rows behind a fit. On larger tables, a row is too few of them to pull the fit towards itself.
FIT_ROWS = 4096
#: The most terms in a fit, whose time grows with their square.
MOST_TERMS = 256


@dataclass(frozen=True)
class Basis:
    """The coordinates, and then a hinge max(x - knot, 0) for each knot."""

    #: The coordinate that each knot is in.
    sources: Integers
    knots: Floats32

    @classmethod
    def fit(cls, sample: Floats32, numbers: int, knots: int) -> "Basis":
        """Knots at quantiles of the first `numbers` coordinates, shaped (coordinates, rows)."""
        knots = min(knots, (MOST_TERMS - len(sample)) // max(numbers, 1))
        ordered = np.sort(sample[:numbers])
        values = ordered[:, (2 * np.arange(knots) + 1) * sample.shape[1] // max(2 * knots, 1)]
        rising = np.diff(values, prepend=ordered[:, :1]) > 0
        useful = rising & (values < ordered[:, -1:])
        return cls(np.nonzero(useful)[0], values[useful])

    def expand(self, coordinates: Floats32) -> Floats32:
        hinges = coordinates[self.sources] - self.knots[:, None]
        return np.vstack([coordinates, np.maximum(hinges, 0, out=hinges)])


class Regressions:
    """Fits of each of the first `responses` terms on the terms of all other variables.

    One inverse serves them all. With P the inverse of the terms' covariance and v the terms of one
    variable, the residuals of v are (P_vv)⁻¹ (P z)_v.
    """

    def __init__(self, sample: Floats32, variables: Integers, responses: int, ridge: float) -> None:
        """`sample` is shaped (terms, rows), and `variables` has the variable behind each term."""
        self._rows = sample.shape[1]
        self._means = sample.mean(axis=1, keepdims=True)
        centred = round_by_length((sample - self._means).astype(np.float64))
        covariance = centred @ centred.T / self._rows
        root = whitener(covariance, ridge * covariance.diagonal().mean() + 1e-12)
        precision = product(root.T, root)
        own = _invert_blocks(precision, variables)[:responses]
        self._to_residuals = round_by_length(product(own, precision))
        self._root = round_by_length(root.astype(np.float32))
        self._variances = own.diagonal()[:, None].astype(np.float32) + np.float32(1e-12)

    def residuals(self, terms: Floats32, fitted: bool) -> Floats32:
        """Shaped (responses, rows). `fitted` says that these rows were all in the sample."""
        centred = round_by_length(terms - self._means, axis=0)
        residuals = (self._to_residuals @ centred).astype(np.float32)
        if fitted:
            # Leaving a row out divides its residual by 1 less its leverage on the other variables.
            leverages = np.square(self._root @ centred).sum(axis=0) - residuals**2 / self._variances
            residuals /= np.clip(1 - leverages / self._rows, 0.1, 1)
        return residuals


def _invert_blocks(matrix: Floats, keys: Integers) -> Floats:
    """The inverse of `matrix` with all entries between different keys taken as zero."""
    root = whitener(matrix * (keys[:, None] == keys), 1e-7 * matrix.diagonal().max() + 1e-300)
    return product(root.T, root).astype(np.float64)
