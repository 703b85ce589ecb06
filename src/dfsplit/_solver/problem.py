"""The one problem that every split is. Rows are in canonical order, and parts are numbered."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers

#: The label of a row that may go to any part.
FREE = -1


@dataclass(frozen=True)
class Problem:
    """Items go to parts, under quotas by part and stratum. An item is a group, or else a row."""

    #: The rows that each part should have.
    sizes: Integers
    #: Each row's stratum, numbered from 0.
    strata: Integers
    #: The part that a row must be in, or FREE. The rows of a group agree.
    fixed: Integers
    #: Each row's group, numbered from 0 in order of first appearance; None if rows stand alone.
    groups: Integers | None = None
    #: Labels that each part should get its share of, one by one. Shaped (rows, labels).
    labels: sparse.csr_array | None = None
    #: For each categorical variable, the rows' levels, which train should hold; -1 for none.
    levels: list[Integers] = field(default_factory=list)
    #: Whether each part is tested in turn. If not, part 0 is train.
    folds: bool = False
    #: Whether the last part must come out as it would if all the others were one.
    nested: bool = False
    #: The rows of each stratum in each part, shaped (parts, strata), where the caller sets them.
    quotas: Integers | None = None
    #: The same for each of `labels`, where the parts' shares will not do.
    label_quotas: Integers | None = None
    #: The weight of each stratum's rows in what a part should look like, shaped as `quotas`. None
    #: if every part should look like the whole table.
    mixture: Floats | None = None
    #: Below 1 where these rows are only one piece of a table, whose pieces are solved apart.
    share_of_table: float = 1

    @property
    def parts(self) -> int:
        return len(self.sizes)

    @property
    def rows(self) -> int:
        return len(self.strata)

    @property
    def shares(self) -> Floats:
        return self.sizes / self.rows

    @cached_property
    def stratum_sizes(self) -> Integers:
        return np.bincount(
            self.strata, minlength=0 if self.quotas is None else self.quotas.shape[1]
        )

    @cached_property
    def item_sizes(self) -> Integers:
        return np.ones(self.rows, np.int8) if self.groups is None else np.bincount(self.groups)

    @cached_property
    def _rows_by_group(self) -> tuple[Integers, Integers]:
        assert self.groups is not None
        return np.argsort(self.groups, kind="stable"), np.cumsum(self.item_sizes) - self.item_sizes

    def of_items(self, values: Integers) -> Integers:
        """From a value for each row, on which a group's rows agree, to one for each item."""
        if self.groups is None:
            return values
        rows, starts = self._rows_by_group
        return values[rows[starts]]

    def of_rows(self, values: Integers) -> Integers:
        """From a value for each item to one for each row."""
        return values if self.groups is None else values[self.groups]

    def members(self, items: Integers) -> tuple[Integers, Integers | None]:
        """The rows of `items`, and with groups the position in `items` that each belongs to."""
        if self.groups is None:
            return items, None
        rows, starts = self._rows_by_group
        sizes = self.item_sizes[items]
        owners = np.repeat(np.arange(len(items)), sizes)
        offsets = starts[items] - (np.cumsum(sizes) - sizes)
        return rows[np.arange(len(owners)) + offsets[owners]], owners
