"""Numbers the classes of a target so that what they are called does not matter."""

import numpy as np

from dfsplit._encoding.strata import MOST_VALUES
from dfsplit._encoding.variables import variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Labels, Numbers, as_labels
from dfsplit._numeric.arrays import Integers

#: Of the first columns, so many may tell classes of equal size apart.
TELLING = 8


def unnamed_classes(table: Table, position: int, *, stratified: bool) -> Labels | None:
    """The column as classes in order of size; None if it holds measurements.

    Numbers are classes if they have two values, or are few, whole and stratified. Classes of equal
    size go by their rows' values, and only then by which comes first.
    """
    column = table.column(position)
    if not isinstance(column, Labels | Numbers) or getattr(column, "ordered", False):
        return None
    labels = as_labels(column)
    if isinstance(column, Numbers):
        whole = stratified and column.values.dtype.kind in "iu"
        if len(labels.levels) > (MOST_VALUES if whole else 2):
            return None
    codes = labels.codes.astype(np.int64) + 1
    used, first, sizes = np.unique(codes, return_index=True, return_counts=True)
    keys = [sizes]
    if len(np.unique(sizes)) < len(sizes):
        for variable in variables_at(table, range(min(position, TELLING)))[:TELLING]:
            keys.append(np.bincount(codes, _ranks(variable.column))[used])
    ranks = np.full(len(labels.levels) + 1, -1)
    ranks[used[np.lexsort([first, *keys[::-1]])]] = np.arange(len(used))
    ranks[0] = -1
    return Labels(ranks[codes], list(range(len(used))))


def _ranks(column: Labels | Numbers) -> Integers:
    labels = as_labels(column)
    if isinstance(column, Numbers):
        return labels.codes
    order = sorted(range(len(labels.levels)), key=lambda at: str(labels.levels[at]))
    return np.append(np.argsort(order), -1)[labels.codes]
