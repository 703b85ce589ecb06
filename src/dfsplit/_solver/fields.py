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
        size: int,
        rng: np.random.Generator,
        workers: Workers,
    ) -> None:
        self._points, self._rest, self._workers = points, rest, workers
        strata, mixture = problem.strata, problem.mixture
        if mixture is None:
            strata, mixture = 0 * strata, problem.shares[:, None]
        line = partition(points, CELL, rng, workers).ravel()
        line = line[line < len(points)]
        line = line[stable_order(strata[line])]
        # A systematic sample along the line, as dense in each stratum as the small parts need it.
        due = np.cumsum(np.delete(mixture, rest, axis=0).sum(axis=0)[strata[line]])
        rows = line[np.diff(np.floor(due * (size / due[-1]) + rng.random()), prepend=0) > 0]
        self._sample, self._strata = points.subset(rows), strata[rows]
        totals, drawn = (np.bincount(s, minlength=mixture.shape[1]) for s in (strata, self._strata))
        self._mixture = mixture * totals / np.maximum(drawn, 1)

    def at(self, coordinates: Floats32, labels: Integers) -> Floats:
        parts, strata = self._mixture.shape
        chosen = np.flatnonzero(labels != self._rest)
        points, workers = self._points.subset(chosen), self._workers
        fields = distance_sums(points, coordinates, labels[chosen], parts, workers)
        by_stratum = distance_sums(self._sample, coordinates, self._strata, strata, workers)
        fields -= _mix(self._mixture, by_stratum)
        fields[self._rest] -= fields.sum(axis=0)
        return fields


def _mix(mixture: Floats, by_stratum: Floats) -> Floats:
    return np.array([(each[:, None] * by_stratum).sum(axis=0) for each in mixture])
