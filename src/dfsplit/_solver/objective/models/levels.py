"""A column of many levels, such as a shop or a postcode, at a cost that does not grow with them.

A regression does not give each level a term. It is fitted on what is left within the levels, and
each level then gets the shrunken mean of its rows' residuals as its *effect*. That is nearly ridge
regression on a mark for each level, and a mean is easy to take without some of its rows.

For trees, and for dividing the rows into blocks, each level is a random point in a few dimensions.
Among neighbours, all the levels lie equally far apart.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.counting import combine, indicator
from dfsplit._solver import tuning

#: A level's coordinates are up to so many steps of this size from 0. Four such coordinates vary as
#: much as 16 standardized columns, so a level counts for more than any one number.
MOST_STEPS, STEP = 55, 1 / 16


def random_points(levels: int) -> Floats32:
    """Shaped (levels, coordinates)."""
    steps = np.random.default_rng(0).integers(
        -MOST_STEPS, MOST_STEPS + 1, (levels, tuning.LEVEL_COORDINATES)
    )
    return (steps * STEP).astype(np.float32)


@dataclass(frozen=True)
class LevelEffects:
    """One column's level in each row."""

    codes: Integers
    #: A level's mean is shrunk as if it had so many more rows of 0.
    penalty: float

    def first(self, rows: int) -> "LevelEffects":
        return LevelEffects(self.codes[:rows], self.penalty)

    @cached_property
    def _sizes(self) -> Integers:
        return np.bincount(self.codes)

    @cached_property
    def weights(self) -> Floats:
        """For each row, how much another of its level weighs in its effect."""
        return 1 / (self._sizes[self.codes] - 1 + self.penalty)

    def within(self, values: Floats32) -> Floats32:
        """Each of `values`, shaped (terms, rows), less the shrunken mean of its level."""
        sums = indicator(self.codes, len(self._sizes), np.float32) @ values.T
        means = sums / (self._sizes[:, None] + self.penalty).astype(np.float32)
        return values - np.ascontiguousarray(means.T).take(self.codes, axis=1)

    def effects(self, residuals: Floats32, groups: Integers | None) -> Floats32:
        """Each row's effect, from its level's other rows or groups. Shaped (responses, rows)."""
        own = None if groups is None else combine([self.codes, groups], len(groups))
        own_rows = 1 if own is None else np.bincount(own)[own]
        sums = [
            np.bincount(self.codes, each)[self.codes]
            - (each if own is None else np.bincount(own, each)[own])
            for each in residuals
        ]
        return (sums / (self._sizes[self.codes] - own_rows + self.penalty)).astype(np.float32)


def sums_by_level(codes: Integers, values: Reals, sources: Integers, rows: Integers) -> Reals:
    """For each of `rows`, the sum of the `values` of those `sources` that have its level."""
    sums = np.zeros((codes.max() + 1, values.shape[1]))
    np.add.at(sums, codes[sources], values)
    return sums.take(codes[rows], axis=0)
