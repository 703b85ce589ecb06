"""Difficulty: how hard each row is to predict, whichever column is the response.

The features are a row's distance from its nearest rows and, for each variable, its squared
residuals under four models of it: a weighted mean of the neighbours, a linear model, an additive
one, and that one corrected by the neighbours. None is clipped, as the few wildest rows decide a
squared error.

These are rougher than the quick models and have no pairs. In return they serve every column of a
table of any width.
"""

import math

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective.models.ridge import FIT_ROWS, MOST_TERMS, Basis, Regressions
from dfsplit._solver.objective.neighbourhoods import Measured, Neighbourhood

#: The knots in each number, and the ridge, of the linear model and of the additive one. More knots
#: follow finer bends, and take longer.
MODELS = ((0, 1e-3), (3, 1e-2))
#: Neighbours behind a row's isolation and behind the correction. More are steadier, but less local.
CLOSEST = 5
#: No neighbour counts as nearer than this share of the mean squared distance, or a copy of the row
#: would take all the weight.
NEAREST_SHARE = 0.05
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
        # On a wide table, each run of so many variables shares one feature.
        run = math.ceil(len(points.widths) / MOST_VARIABLES)
        self._starts = points.starts[::run]
        self._fitted = len(points) <= FIT_ROWS
        self._models = _fit_models(points) if points.width <= MOST_TERMS else []

        by_run = np.maximum.reduceat(weights, np.arange(0, len(points.widths), run))
        of_isolation = np.full(2, np.median(by_run))
        # The neighbours' mean is always there, and the regressions bring their correction.
        kinds_of_residual = 2 + len(self._models) if self._models else 1
        weights = np.concatenate([of_isolation, np.tile(by_run, kinds_of_residual)])
        super().__init__(points, groups, self._measure, weights, blocks, workers)

    def _measure(self, near: Neighbourhood) -> Floats32:
        """The features of some rows, shaped (features, rows)."""
        residuals = [local_residuals(near)]
        for basis, fits in self._models:
            residuals.append(fits.residuals(basis.expand(near.coordinates), self._fitted))
        if self._models:
            # What the neighbours' own errors do not foretell is hard for boosting too.
            of_neighbours = residuals[-1].take(near.neighbours[:CLOSEST], axis=1).mean(axis=1)
            residuals.append(residuals[-1] - of_neighbours)
        isolation = near.distances[:CLOSEST].mean(axis=0)
        return np.vstack([isolation, isolation**2, *map(self._by_variable, residuals)])

    def _by_variable(self, residuals: Floats32) -> Floats32:
        """From a residual for each coordinate to a sum of squares for each variable or run."""
        squares = np.square(residuals)
        if len(squares) == len(self._starts):
            return squares
        return np.array([some.sum(axis=0) for some in np.split(squares, self._starts[1:])])


def _fit_models(points: Points) -> list[tuple[Basis, Regressions]]:
    sample = points.coordinates(slice(FIT_ROWS))
    variables = points.variables
    models = []
    for knots, ridge in MODELS:
        basis = Basis.fit(sample, points.numbers.shape[1], knots)
        if knots and not len(basis.knots):
            # With no number to bend, the additive model would repeat the linear one.
            continue
        term_variables = np.concatenate([variables, basis.sources])
        fits = Regressions(basis.expand(sample), term_variables, len(sample), ridge)
        models.append((basis, fits))
    return models


def local_residuals(near: Neighbourhood) -> Floats32:
    """Each coordinate less its mean over the neighbours, weighted by 1 / distance⁴ in the others.

    A model that predicts a coordinate cannot choose its neighbours by that coordinate.
    """
    count = max(CLOSEST, NEARBY_CELLS // len(near.coordinates))
    neighbours = near.neighbours[:count].astype(np.intp)
    squares = np.square(near.distances[:count])
    least = np.float32(NEAREST_SHARE) * squares.mean(axis=0) + np.float32(1e-8)
    squares += least
    residuals = np.empty_like(near.coordinates)
    step = max(1, CACHED_CELLS // neighbours.size)
    for start in range(0, len(residuals), step):
        own = near.coordinates[start : start + step]
        differences = own.take(neighbours, axis=1, mode="clip")
        differences -= own[:, None]
        # In place, for speed: (least / max(distance² without this coordinate, least))².
        weights = np.square(differences)
        np.subtract(squares, weights, out=weights)
        np.maximum(weights, least, out=weights)
        np.divide(least, weights, out=weights)
        weights *= weights
        differences *= weights
        residuals[start : start + step] = differences.sum(axis=1) / weights.sum(axis=1)
    return residuals
