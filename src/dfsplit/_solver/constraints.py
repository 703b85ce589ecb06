"""What a split must respect, in canonical row order."""

from dataclasses import dataclass, replace

import numpy as np

from dfsplit._numeric.arrays import Array

#: The labels of a split. Folds are labelled from 0.
FREE, TRAIN, VALID, TEST = -1, 0, 1, 2


@dataclass(frozen=True)
class Constraints:
    #: Each row's stratum, numbered from 0.
    strata: Array
    #: Each row's group, numbered from 0; None if every row stands alone.
    groups: Array | None
    #: The label that a row must keep, or FREE. The rows of a group agree.
    kept: Array
    #: For each categorical variable, the rows' levels, which train should hold; -1 for none.
    levels: list[Array]

    @property
    def stratified(self) -> bool:
        return bool(self.strata.any())

    def subset(self, rows: Array) -> "Constraints":
        groups = self.groups
        groups = None if groups is None else np.unique(groups[rows], return_inverse=True)[1]
        return replace(
            self, strata=self.strata[rows], groups=groups, kept=self.kept[rows], levels=[]
        )

    def company(self) -> Array | None:
        """The rows that share a group, if they are few enough for single rows to even out."""
        assert self.groups is not None
        rows = np.flatnonzero(np.bincount(self.groups)[self.groups] > 1)
        return rows if 2 * len(rows) <= len(self.groups) else None
