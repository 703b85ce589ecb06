"""Counts that dealing cannot meet, as items hold several rows or labels. They come before balance.

In order of priority: no part is empty; every part has a row of every stratum or label; each
gives each part its quota, by the chi-squared distance; and each part has its size.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.exact import round_by_length
from dfsplit._solver.problem import Problem

#: More strata than this share counters, which bounds the memory.
MOST_COLUMNS = 2048
#: The weight of a row of error in size, against at least 1 for a row of error in a stratum.
SIZE_WEIGHT = 2.0**-10


@dataclass(frozen=True)
class Counts:
    #: The rows that each item has in each column. The last column is its size.
    matrix: sparse.csr_array
    #: What each part should have, shaped (parts, columns), and where it should at least have a row.
    targets: Floats
    required: Mask
    weights: Floats
    #: The parts that may still gain or lose items.
    open: Mask
    #: Whether the targets are counts that have been reached, and should only be kept.
    settled: bool = False

    @classmethod
    def of(cls, problem: Problem, quotas: Integers, open: Mask) -> "Counts":
        """`quotas` is shaped (parts, strata)."""
        rows = np.arange(problem.rows)
        if problem.labels is not None:
            totals = problem.labels.sum(axis=0)
            # Of very many labels, those with most rows.
            used = np.sort(np.argsort(-totals, kind="stable")[:MOST_COLUMNS])
            by_row, targets = problem.labels[:, used], np.outer(problem.shares, totals[used])
            if problem.label_quotas is not None:
                targets = problem.label_quotas[:, used].astype(np.float64)
        else:
            counters = np.arange(quotas.shape[1]) % MOST_COLUMNS
            by_row = sparse.csr_array((np.ones(problem.rows), (rows, counters[problem.strata])))
            targets = np.array([np.bincount(counters, quota) for quota in quotas])
        totals = targets.sum(axis=0)
        # A stratum too rare to be due half a row in a part is not forced into it.
        due = np.outer(problem.shares, totals) >= 0.5
        due[0] |= not problem.folds
        due = due if problem.quotas is None else targets > 0
        matrix = sparse.hstack([by_row, sparse.csr_array(np.ones((problem.rows, 1)))], format="csr")
        if problem.groups is not None:
            matrix = sparse.csr_array((np.ones(problem.rows), (problem.groups, rows))) @ matrix
        # Labels do not add up to the size, as strata do.
        size_weight = SIZE_WEIGHT if problem.labels is None else 1
        return cls(
            matrix=sparse.csr_array(matrix),
            targets=np.c_[targets, problem.sizes],
            required=np.c_[due, np.ones(problem.parts, bool)],
            weights=np.append(problem.rows / np.maximum(totals, 1), size_weight),
            open=open,
        )

    @property
    def width(self) -> int:
        return len(self.weights)

    def held(self, labels: Integers) -> Floats:
        """What each part has, shaped (parts, columns)."""
        entries = np.ones(len(labels)), labels, np.arange(len(labels) + 1)
        members = sparse.csc_array(entries, (len(self.targets), len(labels)))
        return (members @ self.matrix).toarray()

    def holding(self, labels: Integers) -> "Counts":
        """These counts, with what `labels` reach as the targets."""
        return replace(self, targets=self.held(labels), settled=True)

    def _scales(self) -> Floats:
        # With few bits in the scales, equal sums of counts have exactly equal vectors.
        fractions, exponents = np.frexp(np.sqrt(self.weights))
        return np.ldexp(np.rint(fractions * 32) / 32, exponents)

    @property
    def rounding(self) -> Floats:
        """The gap of just under a row, in each column: whole rows cannot be sure of less."""
        return 0.999 * self._scales()

    def vectors(self, items: Integers) -> Floats:
        """The items' counts, scaled so that the squared gap is the error in the counts."""
        return round_by_length(self.matrix[items].toarray() * self._scales())

    def gaps(self, labels: Integers) -> Floats:
        return (self.held(labels) - self.targets) * self._scales()
