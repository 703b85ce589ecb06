"""Which numbers stand for classes. Arrays have no dtype to say so."""

import numpy as np

from dfsplit._encoding.classes import unnamed_classes
from dfsplit._encoding.strata import is_whole_valued
from dfsplit._frames.columns import Numbers, as_categorical
from dfsplit._frames.joined import JoinedTable
from dfsplit._request.sizes import (
    EqualFolds,
    Sizes,
)


def mark_classes(table: JoinedTable, sizes: Sizes) -> None:
    """Have the numbers in y and in the strata that stand for classes read as levels."""

    def positions(argument: str) -> list[int]:
        return [table.names.index(name) for name in table.names_of.get(argument, [])]

    strata = {position: table.column(position) for position in positions("stratify")}
    for position in positions("y"):
        if classes := unnamed_classes(table, position, list(strata.values())):
            table.replaced[position] = classes
    for position, column in strata.items():
        if isinstance(column, Numbers) and _scikit_learn_stratifies(column, sizes):
            table.replaced[position] = as_categorical(column)


def _scikit_learn_stratifies(column: Numbers, sizes: Sizes) -> bool:
    """Whether scikit-learn's own splitter would take these for classes, and not refuse them."""
    _, class_sizes = np.unique(column.values[~column.is_missing()], return_counts=True)
    if not len(class_sizes):
        return False
    if isinstance(sizes, EqualFolds):
        # StratifiedKFold wants whole numbers, and one class with a row for every fold.
        return is_whole_valued(column) and class_sizes.max() >= sizes.folds
    # StratifiedShuffleSplit wants two rows of each value, and room for each on both sides.
    rows = len(column.values)
    trained, *_, tested = sizes.rows(rows)
    return class_sizes.min() >= 2 and len(class_sizes) <= min(trained, tested)
