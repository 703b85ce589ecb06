"""Counts that dealing cannot meet, as items hold several rows or tags. They come before balance.

In order of priority: no part is empty; every part has a row of every stratum or tag; each
gives each part its quota, by the chi-squared distance; and each part has its size.

The counts have a *column* for each stratum or tag, and a last one for the size.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.counting import distinct, indicator, is_mixed
from dfsplit._numeric.exact import round_by_length
from dfsplit._solver.problem import MOST_BARRED, TRAIN, Problem
from dfsplit._solver.start.quotas import MOST_ROUNDED_UP, tag_table

#: More strata than this share counters, which bounds the memory.
MOST_COLUMNS = 2048
#: The weight of a row of error in size, against at least 1 for a row of error in a stratum.
SIZE_WEIGHT = 2.0**-10
#: The share of a part that may go to strata which are too rare to be due half a row of it.
RARE_SHARE = 0.1
#: The significant bits in the scale of a column.
SCALE_BITS = 5


def _due_a_row(problem: Problem, totals: Floats) -> Mask:
    """Which strata or tags each part should have a row of, shaped (parts, columns)."""
    due = (np.outer(problem.shares, totals) >= 0.5) & (totals > 1)
    # Rarer ones get a row too, unless they are so many that they would crowd out the others.
    rare = ~due & (totals >= problem.parts)
    affordable = rare.sum(axis=1) <= np.maximum(RARE_SHARE * problem.sizes, MOST_ROUNDED_UP)
    due[affordable] |= rare[affordable]
    if problem.favours_train and np.count_nonzero(~due[TRAIN] | (totals == 1)) <= MOST_BARRED:
        due[TRAIN] = True
    return due


class _Columns(NamedTuple):
    """The columns before the size."""

    #: What each row counts for, shaped (rows, columns).
    by_row: sparse.csr_array
    #: As in `Counts`.
    targets: Floats
    required: Mask


def _tag_columns(problem: Problem, tags: sparse.csr_array) -> _Columns:
    totals = tags.sum(axis=0)
    commonest = np.sort(np.argsort(-totals, kind="stable")[:MOST_COLUMNS])
    if problem.tag_quotas is None:
        targets = np.outer(problem.shares, totals[commonest])
        # The count nearest to 0.4 rows is always 0, which would bar a rare tag's rows from a part.
        rare = targets.min(axis=0) < 1
        rng = np.random.default_rng(problem.draws[0])
        targets[:, rare] = tag_table(totals[commonest[rare]], problem.sizes, rng)
    else:
        targets = problem.tag_quotas[:, commonest].astype(np.float64)
    required = _required(problem, targets)
    # A part that must have a row takes it from the part that has most.
    for part, tag in np.argwhere(required & (targets < 1)):
        giver = targets[:, tag].argmax()
        if targets[giver, tag] >= 1 + required[giver, tag]:
            targets[[giver, part], tag] += [-1, 1]
    return _Columns(tags[:, commonest], targets, required)


def _stratum_columns(problem: Problem, quotas: Integers) -> _Columns:
    column_of_stratum: Integers = np.arange(quotas.shape[1])
    if problem.groups is not None and problem.mixture is None:
        # A stratum that lies in one group is always nearest to its quota in the largest part. Many
        # of them share a column, so that each part takes its share of them whole. That would undo
        # sizes by level, which give each stratum a share of its own.
        is_whole = ~is_mixed(problem.strata, problem.groups, quotas.shape[1])
        if np.count_nonzero(is_whole) > MOST_BARRED:
            _, column_of_stratum = distinct(np.where(is_whole, -1, column_of_stratum))
    column_of_stratum = column_of_stratum % MOST_COLUMNS
    columns = column_of_stratum[problem.strata]
    by_row = indicator(columns, int(columns.max()) + 1).T
    targets = np.array([np.bincount(column_of_stratum, of_part) for of_part in quotas], np.float64)
    # This is decided by stratum, so that rare ones do not become due a row by sharing a column.
    by_stratum = _required(problem, quotas)
    required = np.array([np.bincount(column_of_stratum, of_part) > 0 for of_part in by_stratum])
    return _Columns(by_row, targets, required)


def _required(problem: Problem, targets: Floats | Integers) -> Mask:
    if problem.quotas is not None:
        # The caller's own quotas may keep a stratum out of a part.
        return targets > 0
    return _due_a_row(problem, targets.sum(axis=0, dtype=np.float64))


@dataclass(frozen=True)
class Counts:
    #: The rows that each item has in each column, shaped (items, columns).
    matrix: sparse.csr_array
    #: What each part should have, shaped (parts, columns), and where it should at least have a row.
    targets: Floats
    required: Mask
    #: The weight of each column's squared error.
    weights: Floats
    #: The parts that may still gain or lose items.
    open: Mask
    #: Whether the targets are counts that have been reached, and should only be kept.
    settled: bool = False

    @classmethod
    def of(cls, problem: Problem, quotas: Integers, open_parts: Mask) -> "Counts":
        """The counts of the problem's tags, or else of `quotas`, shaped (parts, strata)."""
        if problem.tags is None:
            columns = _stratum_columns(problem, quotas)
            # Strata add up to the size, so it needs little weight of its own. Tags do not.
            size_weight = SIZE_WEIGHT
            if quotas.shape[1] > MOST_COLUMNS:
                # Groups cannot meet so many quotas, and their errors would add up in the size.
                # It then weighs as much as an average column.
                size_weight = MOST_COLUMNS
        else:
            columns = _tag_columns(problem, problem.tags)
            size_weight = 1.0

        size_column = sparse.csr_array(np.ones((problem.rows, 1)))
        matrix = sparse.hstack([columns.by_row, size_column], format="csr")
        if problem.groups is not None:
            matrix = indicator(problem.groups, problem.items).tocsr() @ matrix
        chi_squared_weights = problem.rows / np.maximum(columns.targets.sum(axis=0), 1)
        return cls(
            matrix=sparse.csr_array(matrix),
            targets=np.column_stack([columns.targets, problem.sizes]),
            required=np.column_stack([columns.required, np.ones(problem.parts, bool)]),
            weights=np.append(chi_squared_weights, size_weight),
            open=open_parts,
        )

    @property
    def width(self) -> int:
        return len(self.weights)

    def held(self, assignment: Integers) -> Floats:
        """What each part has, shaped (parts, columns)."""
        return (indicator(assignment, len(self.targets)) @ self.matrix).toarray()

    def rarest(self, count: int) -> Integers:
        """So many items that weigh most in the counts, as they have the rarest tags."""
        return np.argsort(-(self.matrix @ self.weights), kind="stable")[:count]

    def holding(self, assignment: Integers) -> "Counts":
        """These counts, with what `assignment` reaches as the targets."""
        return replace(self, targets=self.held(assignment), settled=True)

    def _scales(self) -> Floats:
        # With few bits in the scales, equal sums of counts have exactly equal vectors.
        fractions, exponents = np.frexp(np.sqrt(self.weights))
        return np.ldexp(np.rint(fractions * 2**SCALE_BITS), exponents - SCALE_BITS)

    @property
    def rounding(self) -> Floats:
        """The imbalance of just under a row in each column. Whole rows cannot be sure of less."""
        return 0.999 * self._scales()

    def vectors(self, items: Integers) -> Floats:
        """The items' counts, scaled so that a squared imbalance is the weighted error."""
        return round_by_length(self.matrix[items].toarray() * self._scales())

    def imbalances(self, assignment: Integers) -> Floats:
        """Each part's surplus on the scale of `vectors`, shaped (parts, columns)."""
        return (self.held(assignment) - self.targets) * self._scales()
