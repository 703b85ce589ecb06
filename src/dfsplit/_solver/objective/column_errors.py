"""The errors of regressions of each column on the others, for a table of many rows.

The features are each variable's squared residual under a linear model and under one that bends, the
square of their difference, and its own square. The models are fitted on a sample, and applied to
rows when they are asked for, so nothing is kept for each row.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.exact import sum_by_owner
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective.features import standardizing_scales
from dfsplit._solver.objective.hinges import RIDGE, SAMPLE, HingeRegressions
from dfsplit._solver.objective.regression import Regressions

#: The features of each variable.
KINDS = 4
#: Rows that one task holds. Fewer stay in cache, and more keep threads from waiting for each other.
TASK_ROWS = 4096


class ColumnErrors:
    """A family of standardized features."""

    def __init__(self, points: Points, rng: np.random.Generator, workers: Workers) -> None:
        self._points = points
        self.width = KINDS * len(points.widths)

        sample = points.coordinates(slice(SAMPLE))
        self._linear = Regressions(sample, points.variables, len(sample), RIDGE)
        self._bent = HingeRegressions(points, rng)

        # A sample would miss the few wild rows that decide a square's spread, so all are read.
        starts = range(0, len(points), TASK_ROWS)
        moments, highest, rows = [], [], []
        for start, survey in zip(starts, workers.map(self._survey, starts), strict=True):
            moments.append(survey[0])
            highest.append(survey[1])
            rows.append(start + survey[2])
            workers.advance(1 / len(starts))
        means, squares = np.sum(moments, axis=0) / len(points)
        self._scales = standardizing_scales(means, squares, np.tile(points.weights, KINDS))
        #: Each task's highest value of each feature, and its row. Shaped (tasks, features).
        self._highest, self._highest_rows = np.array(highest), np.array(rows)

    def _survey(self, start: int) -> tuple[Floats, Floats32, Integers]:
        """For one task: the features' sums and sums of squares, their maxima, and those's rows."""
        values = self._measure(slice(start, start + TASK_ROWS))
        rows = values.argmax(axis=1)
        highest = values[np.arange(self.width), rows]
        sums = values.sum(axis=1)
        squares = np.square(values, out=values).sum(axis=1)
        return np.array([sums, squares], np.float64), highest, rows

    def _measure(self, rows: Integers | slice) -> Floats32:
        """The features, shaped (features, rows)."""
        coordinates = self._points.coordinates(rows)
        linear = self._linear.residuals(coordinates, fitted=False)
        bent = self._bent.residuals(coordinates)
        squares = np.array([linear, bent, linear - bent, coordinates])
        np.square(squares, out=squares)
        if len(coordinates) > len(self._points.starts):
            by_variable = np.split(squares, self._points.starts[1:], axis=1)
            squares = np.stack([each.sum(axis=1) for each in by_variable], axis=1)
        return squares.reshape(self.width, -1)

    def wildest(self, count: int) -> Integers:
        """The rows that are furthest out in some feature: about `count` of them."""
        tasks = np.argsort(-self._highest, axis=0, kind="stable")[: max(1, count // self.width)]
        return np.unique(np.take_along_axis(self._highest_rows, tasks, axis=0))

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        return sum_by_owner(self._measure(rows).T, owners, count)

    def finish(self, raw: Reals) -> Reals:
        return raw * self._scales
