"""What an assignment is worth: the share of rows that it keeps, less two penalties.

    score = kept / rows - stiffness * Σ √share * miss² - BALANCE * (mean distance of the parts)

A part's *miss* is the difference between its size and the one asked for, as a share of the larger
of the two. It is weighed by the root of the part's share, as that is how the rows that cross grow
with a small part. An empty part costs more than all misses together. A part's *distance* is that of
its mean features from the table's, in standard deviations.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._solver.crossing.features import UNIT
from dfsplit._solver.crossing.graph import ROWS

#: The share of the rows that is given up to bring the parts one standard deviation nearer to the
#: table. More would break up clusters that differ, and less leaves the parts unlike each other.
BALANCE = 0.5
#: Below about this distance the penalty flattens out, so that no rows are spent on the last bit.
NEAR_ENOUGH = 0.02


@dataclass(frozen=True)
class Goal:
    """Of `kept` rows, each part should have ``shares * kept + counts``."""

    shares: Floats
    counts: Floats
    #: The rows of the whole table.
    rows: int

    @classmethod
    def of(cls, sizes: Integers, is_count: Mask) -> "Goal":
        """From the `sizes` in the whole table. Counts stay, and the other parts share the rest."""
        shares = np.where(is_count, 0, sizes) / sizes[~is_count].sum()
        counts = np.where(is_count, sizes, -shares * sizes[is_count].sum())
        return cls(shares, counts, int(sizes.sum()))

    @property
    def parts(self) -> int:
        return len(self.shares)

    def sizes(self, kept: Floats | int) -> Floats:
        return self.shares * kept + self.counts

    @cached_property
    def root_shares(self) -> Floats:
        return np.sqrt(self.sizes(self.rows) / self.rows)

    def score(self, totals: Integers, stiffness: float) -> Floats:
        """The score for each set of `totals`, which are shaped (..., parts, weights)."""
        sums = totals.astype(np.float64)
        sizes = sums[..., ROWS]
        # The features are centred on the table's mean.
        squared_lengths = (sums[..., ROWS + 1 :] ** 2).sum(axis=-1)
        squared_distances = squared_lengths / (UNIT * np.maximum(sizes, 1)) ** 2
        distance = np.sqrt(squared_distances + NEAR_ENOUGH**2).mean(axis=-1)
        return self.score_sizes(sizes, stiffness) - BALANCE * distance

    def score_sizes(self, sizes: Floats, stiffness: float) -> Floats:
        """The score without its last term, for `sizes` that are shaped (..., parts)."""
        kept = sizes.sum(axis=-1)
        asked = np.maximum(self.sizes(kept[..., None]), 1)
        misses = (sizes - asked) / np.maximum(sizes, asked)
        # No miss exceeds 1, so the misses cost less than there are parts.
        costs = np.where(sizes == 0, self.parts, self.root_shares * misses**2)
        return kept / self.rows - stiffness * costs.sum(axis=-1)
