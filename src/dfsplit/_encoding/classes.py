"""Numbers the classes of a target so that what they are called does not matter."""

from collections.abc import Sequence

import numpy as np

from dfsplit._encoding.strata import MOST_VALUES, is_whole_valued, read_numbers
from dfsplit._encoding.variables import variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Column, Flat, Numbers, as_categorical, same_values
from dfsplit._numeric.arrays import Integers

#: So many of the first variables may tell classes of equal size apart. Each costs a sort, and
#: the first one that varies is nearly always enough.
TIE_BREAKERS = 8


def unnamed_classes(table: Table, position: int, strata: Sequence[Column]) -> Categorical | None:
    """The column as classes numbered in order of size; None if it holds measurements.

    Classes of equal size go by their rows' values, and only then by which comes first.
    """
    column = table.column(position)
    if not isinstance(column, Numbers | Categorical):
        return None
    classes = as_categorical(column)
    if classes.ordered:
        return None
    if isinstance(column, Numbers) and not _holds_classes(column, classes, strata):
        return None

    # Here 0 is a missing value.
    codes = classes.codes.astype(np.int64) + 1
    used, first_rows, sizes = np.unique(codes, return_index=True, return_counts=True)
    criteria = [sizes]
    if len(np.unique(sizes)) < len(sizes):
        earlier_columns = range(min(position, TIE_BREAKERS))
        for variable in variables_at(table, earlier_columns)[:TIE_BREAKERS]:
            rank_sums = np.bincount(codes, weights=_ranks(variable.column))
            criteria.append(rank_sums[used])
    criteria.append(first_rows)

    # lexsort takes its first criterion last.
    in_order = used[np.lexsort(criteria[::-1])]
    new_codes = np.full(len(classes.levels) + 1, -1)
    new_codes[in_order] = np.arange(len(used))
    new_codes[0] = -1
    return Categorical(new_codes[codes], list(range(len(used))))


def _holds_classes(target: Numbers, classes: Categorical, strata: Sequence[Column]) -> bool:
    """Whether a target of numbers, whose distinct values are `classes`, is a classification."""
    if len(classes.levels) <= 2:
        return True
    # Without strata nothing says that this is a classification, and counts are whole too.
    if not strata or not is_whole_valued(target):
        return False
    if any(same_values(target, column) for column in strata):
        return not read_numbers(target, classes).measurement
    return target.values.dtype.kind in "iu" and len(classes.levels) <= MOST_VALUES


def _ranks(column: Flat) -> Integers:
    """The rank of each row's value among the distinct ones, or -1 if it is missing."""
    if isinstance(column, Numbers):
        return as_categorical(column).codes
    by_text = sorted(range(len(column.levels)), key=lambda code: str(column.levels[code]))
    rank_of_level = np.argsort(by_text)
    return np.append(rank_of_level, -1)[column.codes]
