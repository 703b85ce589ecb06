"""A part's field: the summed distances from some rows to it, less those to its share of the table.

Fields are shaped (parts, rows), and the parts' fields add up to 0.
"""

from collections.abc import Callable

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.counting import stable_order
from dfsplit._numeric.energy import distance_sums
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.problem import Problem

#: A sample takes its share from each cell of this many nearby rows.
CELL = 32


def exact_fields(
    problem: Problem, labels: Integers, sums: Callable[[Integers, int], Floats]
) -> Floats:
    """`sums` gives the summed distances to the rows of each key."""
    by_part = sums(labels, problem.parts)
    if problem.mixture is None:
        shares = np.bincount(labels, minlength=problem.parts) / problem.rows
        return by_part - np.outer(shares, by_part.sum(axis=0))
    return by_part - _mix(problem.mixture, sums(problem.strata, problem.mixture.shape[1]))


class SampledFields:
    """Where nearly all rows are in the part `rest`, an even sample can stand for the table."""

    def __init__(
        self,
        points: Points,
        problem: Problem,
        rest: int,
        rng: np.random.Generator,
        workers: Workers,
    ) -> None:
        self._points, self._rest, self._rng, self._workers = points, rest, rng, workers
        strata, mixture = problem.strata, problem.mixture
        if mixture is None:
            strata, mixture = 0 * strata, problem.shares[:, None]
        self._strata, self._mixture = strata, mixture
        line = partition(points, CELL, rng, workers).ravel()
        line = line[line < len(points)]
        self._line = line[stable_order(strata[line])]

    def at(self, coordinates: Floats32, labels: Integers, size: int) -> Floats:
        """The fields, from a new sample of about `size` rows."""
        parts, strata = self._mixture.shape
        chosen, rows = np.flatnonzero(labels != self._rest), self._sample(size)
        points, sample, workers = (
            self._points.subset(chosen),
            self._points.subset(rows),
            self._workers,
        )
        fields = distance_sums(points, coordinates, labels[chosen], parts, workers)
        by_stratum = distance_sums(sample, coordinates, self._strata[rows], strata, workers)
        totals, drawn = (
            np.bincount(s, minlength=strata) for s in (self._strata, self._strata[rows])
        )
        fields -= _mix(self._mixture * totals / np.maximum(drawn, 1), by_stratum)
        fields[self._rest] -= fields.sum(axis=0)
        return fields

    def _sample(self, size: int) -> Integers:
        """Systematic along the line, and as dense in each stratum as the small parts need it."""
        density = np.delete(self._mixture, self._rest, axis=0).sum(axis=0)
        due = np.cumsum(density[self._strata[self._line]])
        marks = np.floor(due * (size / due[-1]) + self._rng.random())
        return self._line[np.diff(marks, prepend=0) > 0]


def _mix(mixture: Floats, by_stratum: Floats) -> Floats:
    return np.array([(each[:, None] * by_stratum).sum(axis=0) for each in mixture])
