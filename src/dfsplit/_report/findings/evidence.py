"""What a check may look at."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import Variable
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.workers import Workers
from dfsplit._report.findings.ranks import Ranks, rank_variables
from dfsplit._report.measures.columns import Comparison
from dfsplit._report.measures.copies import Copies
from dfsplit._report.parts import fitted_parts, judged_parts

#: Below this many rows, no pattern is sought. With fewer, more findings would be accidents.
FEWEST_ROWS = 50


@dataclass(frozen=True)
class Evidence:
    """A table, its split, and what has been measured of them.

    Arrays with an entry for each row are in the table's order, unless their name says canonical.
    That is the order of ``encoded.points``, whose row i is the table's row ``encoded.order[i]``.
    """

    table: Table
    #: The positions of the columns that the caller named as target, groups and so on.
    roles: Roles
    encoded: Encoded
    #: Each row's part, as a place in `names`.
    assignment: Integers
    names: list[str]
    #: The part that models are fitted on, or None for folds.
    train: int | None
    #: The method that made the split, or None if another tool did.
    method: str | None
    #: Each variable that is balanced, with its counts, means and missing shares in each part. Its
    #: `column` is `Categorical`, or `Numbers` with `values`, `is_missing()` and a `kind` such as
    #: "time". The masks `tested` and `fitted` pick its rows.
    compared: list[tuple[Variable, Comparison]]
    #: As `count_copies` gives them.
    copies: dict[str, Copies]
    #: Each row's group, where the split was meant to keep rows together.
    groups: Integers | None
    workers: Workers

    @property
    def can_show_patterns(self) -> bool:
        """A check that must tell a pattern from chance says nothing unless this holds."""
        return len(self.assignment) >= FEWEST_ROWS and self.encoded.points.width > 0

    @cached_property
    def tested(self) -> Mask:
        """Marks the rows that a model is scored on. Of folds, the last stands for them all."""
        return np.isin(self.assignment, self._tested_parts())

    @cached_property
    def fitted(self) -> Mask:
        """Marks the rows that this model is fitted on."""
        parts = fitted_parts(self.names, self.train, self._tested_parts())
        return np.isin(self.assignment, parts)

    @cached_property
    def canonical_tested(self) -> Mask:
        return self.tested[self.encoded.order]

    @cached_property
    def canonical_fitted(self) -> Mask:
        return self.fitted[self.encoded.order]

    @cached_property
    def ranks(self) -> Ranks:
        """A sample of the table as ranks, in which to look for rows that depend on each other."""
        return rank_variables(self.encoded)

    def _tested_parts(self) -> list[int]:
        judged = judged_parts(self.names, self.train)
        return judged[-1:] if self.train is None else judged
