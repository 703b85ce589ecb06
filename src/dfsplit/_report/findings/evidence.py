"""What a check may look at, and what it returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._encoding.coincidences import FEWEST_ROWS, has_copies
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


@dataclass(frozen=True)
class Finding:
    #: What is wrong, why it matters, and its cure.
    text: str
    #: The cure in one sentence that can be read alone. A report opens with its first finding's.
    advice: str
    #: False if it is too small to move a score. It is then listed, but is not the thing to do.
    matters: bool = True

    @classmethod
    def of(cls, fault: str, advice: str, *, matters: bool = True) -> "Finding":
        """A finding whose text ends in its advice."""
        return cls(f"{fault} {advice}", advice, matters)


#: What a check returns. None says that it could not look, which the verdict then tells.
Findings = list[Finding] | None


@dataclass(frozen=True)
class Outline:
    """What is known of a split without its rows, as it is of a Dask frame's."""

    names: list[str]
    #: The part that models are fitted on, or None for folds.
    train: int | None
    #: The positions of the columns that the caller named as target, groups and so on.
    roles: Roles
    #: The method that made the split, or None if another tool did.
    method: str | None
    #: Each variable that is balanced, with its counts, means and missing shares in each part. Its
    #: `column` is `Categorical`, or `Numbers` with `values`, `is_missing()` and a `kind` such as
    #: "time".
    compared: list[tuple[Variable, Comparison]]

    def split_with(self, options: str, *, name_call: bool = False) -> str:
        """A cure that passes `options`. It names the call too, if the method may not take them."""
        takes_them = self.method in (None, "balanced", "energy") and not name_call
        cure = f"split with {options}" if takes_them else f"split with `df.split({options})`"
        # Rows that keep their labels keep the fault too.
        return f"{cure}, and drop keep if its labels have this fault" if self.roles.keep else cure


@dataclass(frozen=True)
class Evidence(Outline):
    """The same with the table. The masks `tested` and `fitted` pick the rows of its variables.

    Arrays with an entry for each row are in the table's order, unless their name says canonical.
    That is the order of ``encoded.points``, whose row i is the table's row ``encoded.order[i]``.
    """

    table: Table
    encoded: Encoded
    #: Each row's part, as a place in `names`.
    assignment: Integers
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
    def has_copies(self) -> bool:
        """Whether identical rows far outnumber what chance explains."""
        return has_copies(self.encoded)

    @cached_property
    def ranks(self) -> Ranks:
        """A sample of the table as ranks, in which to look for rows that depend on each other."""
        return rank_variables(self.encoded)

    def _tested_parts(self) -> list[int]:
        judged = judged_parts(self.names, self.train)
        return judged[-1:] if self.train is None else judged
