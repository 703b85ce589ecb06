"""The counts that whole groups should meet, which come before any balance.

In order of priority: no part is empty; every part has a row of every stratum; each stratum gives
each part its quota, by the chi-squared distance; and each part has its size.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.exact import round_by_length
from dfsplit._solver.problem import Problem

#: More strata than this share counters, which bounds the memory.
MOST_STRATA = 2048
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
    def of_groups(cls, problem: Problem, quotas: Integers, open: Mask) -> "Counts":
        """`quotas` is shaped (parts, strata)."""
        assert problem.groups is not None
        columns = [sparse.csr_array(problem.item_sizes[:, None].astype(np.float64))]
        targets, weights = problem.sizes[:, None].astype(np.float64), np.ones(1)
        required = np.ones(targets.shape, bool)
        if quotas.shape[1] > 1:
            strata = problem.strata % MOST_STRATA
            by_stratum = sparse.csr_array((np.ones(problem.rows), (problem.groups, strata)))
            totals = np.bincount(strata)
            counters = np.arange(quotas.shape[1]) % MOST_STRATA
            shared = np.array([np.bincount(counters, quota) for quota in quotas])
            # A stratum too rare to be due half a row in a part is not forced into it.
            due = np.outer(problem.shares, totals) >= 0.5
            due[0] |= not problem.folds
            columns.insert(0, by_stratum)
            targets = np.hstack([shared, targets])
            required = np.hstack([due, required])
            weights = np.append(problem.rows / np.maximum(totals, 1), SIZE_WEIGHT)
        return cls(sparse.csr_array(sparse.hstack(columns)), targets, required, weights, open)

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

    def vectors(self, items: Integers) -> Floats:
        """The items' counts, scaled so that the squared gap is the error in the counts."""
        return round_by_length(self.matrix[items].toarray() * self._scales())

    def gaps(self, labels: Integers) -> Floats:
        return (self.held(labels) - self.targets) * self._scales()
