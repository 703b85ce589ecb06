"""The one problem that every split is. Rows are in canonical order, and parts are numbered.

An *assignment* is an array with the part of each item, or where it says so of each row.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Floats, Integers, Keys
from dfsplit._numeric.counting import count_keys, runs

if TYPE_CHECKING:
    from scipy import sparse

#: Stands for the part of a row that may go to any part.
FREE = -1
#: The part that models are fitted on, unless the parts are folds.
TRAIN = 0
#: The rows that may be kept from being tested for the sake of their level, unless the caller asks.
#: Rows with rare levels tend to be alike, and barring k of them biases a 20% test part by √k / 2 of
#: a random split's noise, however large the table is. So the limit is a count, and not a share.
MOST_BARRED = 4

Whole = TypeVar("Whole", bound=np.integer[Any])


@dataclass(frozen=True)
class Problem:
    """Items go to parts, under quotas by part and stratum. An item is a group, or else a row."""

    #: The rows that each part should have.
    sizes: Integers
    #: Each row's stratum, numbered from 0.
    strata: Integers
    #: The part that a row must be in, or FREE. The rows of a group agree.
    fixed: Integers
    #: Each row's own random number, which decides its part at the start.
    draws: Keys
    #: Each row's group, numbered from 0 in order of first appearance; None if rows stand alone.
    groups: Integers | None = None
    #: Tags that each part should get its share of, one by one. Shaped (rows, tags).
    tags: "sparse.csr_array | None" = None
    #: Variables whose levels must be in train, and those whose levels should be if the sizes allow.
    #: Each has the rows' levels, with -1 for a row whose level need not be.
    must_cover: list[Integers] = field(default_factory=list)
    should_cover: list[Integers] = field(default_factory=list)
    #: Whether each part is tested in turn. If not, part 0 is train.
    folds: bool = False
    #: Whether part 0 is the one that a level or stratum of one row should be kept in.
    favours_train: bool = False
    #: Whether the parts' losses should differ as those of random parts do, and not be even.
    spread_by_chance: bool = False
    #: Whether the last part must come out as it would if all the others were one.
    nested: bool = False
    #: The rows of each stratum in each part, shaped (parts, strata), where the caller sets them.
    quotas: Integers | None = None
    #: The same for each of `tags`, where the parts' shares will not do.
    tag_quotas: Integers | None = None
    #: The weight of each stratum's rows in what a part should look like, shaped as `quotas`. None
    #: if every part should look like the whole table.
    mixture: Floats | None = None

    @property
    def parts(self) -> int:
        return len(self.sizes)

    @property
    def balanced_parts(self) -> int:
        """The parts that are balanced side by side, and so share the landmarks.

        One part is simply what the others leave, and nested parts are chosen one at a time.
        """
        return 1 if self.nested else self.parts - 1

    @property
    def rows(self) -> int:
        return len(self.strata)

    @property
    def items(self) -> int:
        return len(self.item_sizes)

    @cached_property
    def item_of_row(self) -> Integers:
        return np.arange(self.rows) if self.groups is None else self.groups

    @property
    def shares(self) -> Floats:
        return self.sizes / self.rows

    @cached_property
    def stratum_sizes(self) -> Integers:
        if self.quotas is None:
            return count_keys(self.strata, int(self.strata.max()) + 1)
        # The caller's quotas may include strata that have no rows here.
        return count_keys(self.strata, self.quotas.shape[1])

    @cached_property
    def item_sizes(self) -> Integers:
        return np.ones(self.rows, np.int8) if self.groups is None else np.bincount(self.groups)

    @cached_property
    def _rows_by_group(self) -> tuple[Integers, Integers]:
        """The rows in order of group, and where each group starts among them."""
        assert self.groups is not None
        return np.argsort(self.groups, kind="stable"), np.cumsum(self.item_sizes) - self.item_sizes

    def of_items(self, values: NDArray[Whole]) -> NDArray[Whole]:
        """From a value for each row to one for each item. A group takes its first row's."""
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
        return rows[runs(starts[items], sizes)], owners
