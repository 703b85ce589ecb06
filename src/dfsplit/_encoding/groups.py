"""Numbers the groups that the values of some columns put the rows in."""

from collections.abc import Hashable, Sequence

import numpy as np

from dfsplit._frames.base import Table
from dfsplit._frames.columns import (
    Categorical,
    Column,
    Unusable,
    as_categorical,
    flatten,
    is_blank,
    level_text,
)
from dfsplit._frames.objects import without_categories
from dfsplit._frames.stacked import concatenate
from dfsplit._messages import brief, listing
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import combine, renumber


def group_ids(table: Table, positions: Sequence[int], order: Integers | None = None) -> Integers:
    """Number the combinations of values in the rows `order`, or else in all the rows.

    A missing value is one more value. Only a row in which all are missing is a group of its own.
    """
    columns = [table.column(position) for position in positions]
    for position, column in zip(positions, columns, strict=True):
        _check_one_spelling(column, [table.names[position]])
    return _ids(columns, np.arange(table.n_rows) if order is None else order)


def _check_one_spelling(column: Column, names: Sequence[Hashable]) -> None:
    """Raise for ids such as 1 and "1". Taken for two groups, they could be in two parts."""
    if not isinstance(column, Categorical) or len(set(map(type, column.levels))) < 2:
        return
    texts = texts_in(column)
    for level in (column.levels[code] for code in column.used_codes().tolist()):
        if not isinstance(level, str) and level_text(level) in texts:
            raise TypeError(
                f"The ids in {listing(names)} include both {brief(level)} and the text "
                f"{brief(level_text(level))}. Give them one type, as with `astype(str)`."
            )


def _ids(columns: Sequence[Column], order: Integers) -> Integers:
    pieces = [piece for column in columns for _, piece in flatten(column)]
    codes = [as_categorical(each).codes[order] for each in pieces if not isinstance(each, Unusable)]
    ids = combine(codes, len(order))
    without_id = np.flatnonzero(np.all([each < 0 for each in codes], axis=0))
    if not len(without_id):
        return ids
    # No id is as large as the count of rows, so these are all new.
    ids[without_id] = len(ids) + without_id
    return renumber(ids)


def value_ids(table: Table, positions: Sequence[int], order: Integers) -> Integers:
    """Number the values in the rows `order`, alike in each column. Shaped (rows, columns).

    That is for columns that hold the same kind of thing, such as a home team and an away team.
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
    _check_one_spelling(stacked, [table.names[position] for position in positions])
    # Row i of the column c is the entry c * n_rows + i of the stack.
    entries = order[:, None] + table.n_rows * np.arange(len(positions))
    return _ids([stacked], entries.ravel()).reshape(entries.shape)


def texts_in(column: Column) -> set[str]:
    """The distinct values of a column that are text, and do not stand for a missing value."""
    if not isinstance(column, Categorical):
        return set()
    levels = (column.levels[code] for code in column.used_codes().tolist())
    return {level for level in levels if isinstance(level, str) and not is_blank(level)}
