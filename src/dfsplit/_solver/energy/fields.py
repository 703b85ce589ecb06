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
    problem: Problem, assignment: Integers, sums: Callable[[Integers, int], Floats]
) -> Floats:
    """The fields at some rows, for an `assignment` of all the table's rows.

    ``sums(keys, count)`` takes a key below `count` for each row of the table. For the rows whose
    fields are wanted, it gives the summed distances to the rows of each key, shaped (keys, rows).
    """
    by_part = sums(assignment, problem.parts)
    if problem.mixture is None:
        shares = np.bincount(assignment, minlength=problem.parts) / problem.rows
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
            # The table is then one stratum, of which each part should have its share.
            strata, mixture = np.zeros_like(strata), problem.shares[:, None]
        self._strata, self._mixture = strata, mixture
        # The rows by stratum and then by cell, so that even steps along it give an even sample.
        line = partition(points, CELL, rng, workers).ravel()
        line = line[line < len(points)]
        self._line = line[stable_order(strata[line])]

    def at(self, coordinates: Floats32, assignment: Integers, size: int) -> Floats:
        """The fields at the rows with these `coordinates`, from a new sample of about `size`."""
        parts, strata = self._mixture.shape
        # The distances to the small parts are exact.
        chosen = np.flatnonzero(assignment != self._rest)
        fields = distance_sums(
            self._points.subset(chosen), coordinates, assignment[chosen], parts, self._workers
        )

        # Those to the table are the sample's, scaled up to the size of each stratum.
        sample = self._sample(size)
        by_stratum = distance_sums(
            self._points.subset(sample), coordinates, self._strata[sample], strata, self._workers
        )
        in_table = np.bincount(self._strata, minlength=strata)
        in_sample = np.bincount(self._strata[sample], minlength=strata)
        fields -= _mix(self._mixture * in_table / np.maximum(in_sample, 1), by_stratum)

        # The large part's field follows from the others, as they add up to 0.
        fields[self._rest] -= fields.sum(axis=0)
        return fields

    def _sample(self, size: int) -> Integers:
        """Systematic along the line, and as dense in each stratum as the small parts need it."""
        density = np.delete(self._mixture, self._rest, axis=0).sum(axis=0)
        due = np.cumsum(density[self._strata[self._line]])
        # A row is taken wherever the running total, scaled to `size`, passes a whole number.
        taken_so_far = np.floor(due * (size / due[-1]) + self._rng.random())
        return self._line[np.diff(taken_so_far, prepend=0) > 0]


def _mix(mixture: Floats, by_stratum: Floats) -> Floats:
    """``mixture @ by_stratum``, without BLAS, whose last bits vary between processors."""
    return np.array([(weights[:, None] * by_stratum).sum(axis=0) for weights in mixture])
