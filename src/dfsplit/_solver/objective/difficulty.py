"""Difficulty: how hard each row is to predict, whichever column is the response.

The features are a row's distance from its nearest rows and, for each variable, its squared
residuals under three models of it: linear, additive, and a weighted mean of the neighbours. None is
clipped, as the few wildest rows decide a squared error.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.adjacency import NEAREST
from dfsplit._solver.neighbourhoods import Measured, Neighbourhood
from dfsplit._solver.regression import FIT_ROWS, MOST_TERMS, Basis, Regressions

#: The knots in each number, and the ridge, of the linear model and of the additive one.
MODELS = ((0, 1e-3), (3, 1e-2))
#: Neighbours behind a row's isolation.
CLOSEST = 5
#: Wide tables use fewer neighbours, so as to read no more coordinates than this for each row.
NEARBY_CELLS = 640
#: More variables than this are summed in runs, which bounds the memory.
MOST_VARIABLES = 128
#: Differences held at a time, few enough to stay in cache.
CACHED_CELLS = 1 << 18


class Difficulty(Measured):
    def __init__(
        self,
        points: Points,
        weights: Floats,
        groups: Integers | None,
        blocks: Integers,
        workers: Workers,
    ) -> None:
        """`weights` has one for each variable."""
        run = -(-len(points.widths) // MOST_VARIABLES)
        self._starts = np.cumsum([0, *points.widths[:-1]])[::run]
        self._fitted = len(points) <= FIT_ROWS
        self._models = _fit_models(points) if points.width <= MOST_TERMS else []
        #: The nearest rows of each row, shaped (NEAREST, rows).
        self.nearest = np.empty((min(NEAREST, len(points) - 1), len(points)), np.int32)
        weights = np.maximum.reduceat(weights, np.arange(0, len(points.widths), run))
        weights = np.r_[[np.median(weights)] * 2, np.tile(weights, 1 + len(self._models))]
        super().__init__(points, groups, self._measure, weights, blocks, workers)

    def _measure(self, near: Neighbourhood) -> Floats32:
        real = near.rows[near.real]
        self.nearest[:, real] = near.rows[near.neighbours[: len(self.nearest), near.real]]
        residuals = [local_residuals(near)]
        for basis, fits in self._models:
            residuals.append(fits.residuals(basis.expand(near.coordinates), self._fitted))
        isolation = near.distances[:CLOSEST].mean(axis=0)
        return np.vstack([isolation, isolation**2, *map(self._by_variable, residuals)])

    def _by_variable(self, residuals: Floats32) -> Floats32:
        squares = np.square(residuals)
        if len(squares) == len(self._starts):
            return squares
        return np.array([some.sum(axis=0) for some in np.split(squares, self._starts[1:])])


def _fit_models(points: Points) -> list[tuple[Basis, Regressions]]:
    sample = np.ascontiguousarray(points.take(slice(FIT_ROWS)).T)
    variables = np.repeat(np.arange(len(points.widths)), points.widths)
    models = []
    for knots, ridge in MODELS:
        basis = Basis.fit(sample, points.numbers.shape[1], knots)
        if len(basis.knots) or not knots:
            behind = np.r_[variables, basis.sources]
            models.append((basis, Regressions(basis.expand(sample), behind, len(sample), ridge)))
    return models


def local_residuals(near: Neighbourhood) -> Floats32:
    """Each coordinate less its mean over the neighbours, weighted by 1 / distance⁴ in the others.

    A model that predicts a coordinate cannot choose its neighbours by that coordinate.
    """
    count = max(CLOSEST, NEARBY_CELLS // len(near.coordinates))
    neighbours = near.neighbours[:count].astype(np.intp)
    squares = np.square(near.distances[:count])
    least = np.float32(0.05) * squares.mean(axis=0) + np.float32(1e-8)
    squares += least
    residuals = np.empty_like(near.coordinates)
    step = max(1, CACHED_CELLS // neighbours.size)
    for start in range(0, len(residuals), step):
        own = near.coordinates[start : start + step]
        differences = own.take(neighbours, axis=1, mode="clip")
        differences -= own[:, None]
        weights = np.square(differences)
        np.subtract(squares, weights, out=weights)
        np.maximum(weights, least, out=weights)
        np.divide(least, weights, out=weights)
        weights *= weights
        differences *= weights
        residuals[start : start + step] = differences.sum(axis=1) / weights.sum(axis=1)
    return residuals
