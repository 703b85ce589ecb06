"""Columns that hold the same kind of thing, such as a home team and an away team."""

from collections.abc import Sequence

import numpy as np

from dfsplit._encoding.table import group_ids
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Column, Unusable, is_blank
from dfsplit._frames.objects import without_categories
from dfsplit._frames.stacked import concatenate
from dfsplit._messages import listing
from dfsplit._numeric.arrays import Integers


class _OneColumn(Table):
    def __init__(self, column: Column, rows: int) -> None:
        super().__init__(range(rows), ["values"])
        self._column = column

    def column(self, position: int) -> Column:
        return self._column


def value_ids(table: Table, positions: Sequence[int], order: Integers) -> Integers:
    """Number the values in the rows `order`, alike in each column. Shaped (rows, columns).

    The numbers start from 0, in order of first appearance. Each missing value gets its own.
    """
    if len(positions) == 1:
        return group_ids(table, positions, order)[:, None]
    stacked = concatenate([without_categories(table.column(position)) for position in positions])
    if isinstance(stacked, Unusable):
        raise TypeError(
            f"disjoint takes {listing(table.names[position] for position in positions)} for the "
            "same kind of thing, but their values cannot be compared. Cast them to one dtype."
        )
    # Row i of the column c is the entry c * n_rows + i of the stack.
    entries = order[:, None] + table.n_rows * np.arange(len(positions))
    stack = _OneColumn(stacked, table.n_rows * len(positions))
    return group_ids(stack, [0], entries.ravel()).reshape(entries.shape)


def texts_in(column: Column) -> set[str]:
    """The distinct values of a column that are text, and do not stand for a missing value."""
    if not isinstance(column, Categorical):
        return set()
    used = np.flatnonzero(np.bincount(column.codes.astype(np.intp) + 1)[1:])
    levels = (column.levels[code] for code in used.tolist())
    return {level for level in levels if isinstance(level, str) and not is_blank(level)}
