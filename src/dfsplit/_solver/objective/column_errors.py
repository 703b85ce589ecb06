"""The errors of regressions of each column on the others, for a table of many rows.

The features are each variable's squared residual under a linear model and under one that bends, the
square of their difference, and its own square. The models are fitted on a sample, and applied to
rows when they are asked for, so nothing is kept for each row.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.counting import stable_order
from dfsplit._numeric.exact import sum_by_owner
from dfsplit._numeric.points import Points
from dfsplit._solver.objective.features import Surveyed, standardizing_scales
from dfsplit._solver.objective.hinges import RIDGE, SAMPLE, HingeRegressions
from dfsplit._solver.objective.models.ridge import Regressions

#: The features of each variable.
KINDS = 4


@dataclass(frozen=True)
class _Notes:
    """What one chunk of rows showed. Each array has an entry for each feature."""

    sums: Floats
    squares: Floats
    #: The highest value, and its row.
    highest: Floats32
    highest_rows: Integers


class ColumnErrors(Surveyed):
    """A family of standardized features.

    A sample would miss the few wild rows that decide a square's spread, so all rows are surveyed.
    """

    def __init__(self, points: Points, rng: np.random.Generator) -> None:
        self._points = points
        self.width = KINDS * len(points.widths)

        sample = points.coordinates(slice(SAMPLE))
        self._linear = Regressions(sample, points.variables, len(sample), RIDGE)
        self._bent = HingeRegressions(points, rng)
        self._notes_by_first_row: dict[int, _Notes] = {}

    def survey(self, rows: Integers, owners: Integers, count: int) -> Floats32:
        # In order of owner, each one's sum is over a run of rows.
        by_owner = stable_order(owners)
        present, starts = np.unique(owners[by_owner], return_index=True)
        values = self._measure(rows[by_owner])
        sums = np.zeros((count, self.width), np.float32)
        sums[present] = np.add.reduceat(values, starts, axis=1).T

        places = values.argmax(axis=1)
        highest = values[np.arange(self.width), places]
        squares = np.square(values, out=values).sum(axis=1)
        self._notes_by_first_row[int(rows[0])] = _Notes(
            sums=sums.sum(axis=0, dtype=np.float64),
            squares=squares.astype(np.float64),
            highest=highest,
            highest_rows=rows[by_owner[places]],
        )
        return sums

    def _notes(self) -> list[_Notes]:
        """In the order of the rows, whichever thread ended first."""
        return [self._notes_by_first_row[row] for row in sorted(self._notes_by_first_row)]

    @cached_property
    def _scales(self) -> Floats32:
        moments = [(notes.sums, notes.squares) for notes in self._notes()]
        means, squares = np.sum(moments, axis=0) / len(self._points)
        return standardizing_scales(means, squares, np.tile(self._points.weights, KINDS))

    def _measure(self, rows: Integers) -> Floats32:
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
        """The surveyed rows that are furthest out in some feature: about `count` of them."""
        highest = np.array([notes.highest for notes in self._notes()])
        rows = np.array([notes.highest_rows for notes in self._notes()])
        chunks = np.argsort(-highest, axis=0, kind="stable")[: max(1, count // self.width)]
        return np.unique(np.take_along_axis(rows, chunks, axis=0))

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        return sum_by_owner(self._measure(rows).T, owners, count)

    def finish(self, raw: Reals) -> Reals:
        return raw * self._scales
