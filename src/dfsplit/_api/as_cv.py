"""Checks on what scikit-learn passes to a split that serves as its ``cv=``.

The split is made already, and gives positions. So X must hold the table's rows in their order.
"""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.row_hashes import hash_rows
from dfsplit._encoding.variables import variables_at
from dfsplit._frames import adapt_in_memory, adapt_values, is_table
from dfsplit._frames.base import Table
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages import count, warn
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import is_mixed

#: The columns of a table that are compared. More take longer, and seldom tell more.
MOST_COLUMNS = 32
#: Two columns with fewer distinct values may hold the same ones by chance, as two flags do.
FEWEST_DISTINCT = 10


class _Digest(NamedTuple):
    """Two hashes of a column."""

    name: Hashable
    in_any_order: int
    in_order: int
    is_varied: bool


def _digests(table: Table) -> Iterator[_Digest]:
    odd_weights = 2 * np.arange(table.n_rows, dtype=np.uint64) + 1
    for variable in variables_at(table, range(len(table.names))[:MOST_COLUMNS])[:MOST_COLUMNS]:
        hashes = hash_rows([variable], table.n_rows)
        if hashes.min() < hashes.max():
            is_varied = len(np.unique(hashes[:1000])) >= FEWEST_DISTINCT
            yield _Digest(variable.name, int(hashes.sum()), int(hashes @ odd_weights), is_varied)


class RowCheck:
    """Tells from the values of X or y whether they are a table's rows in another order."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._own = list(_digests(table))
        #: The digests of each X that has passed, as a permutation test then shuffles y.
        self._passed: set[tuple[_Digest, ...]] = set()

    def check(self, X: Any, y: Any) -> None:
        rows = X.shape[0] if hasattr(X, "shape") else len(X)
        if rows != self._table.n_rows:
            raise ValueError(
                f"X has {count(rows, 'row')}, and these folds are of {self._table.n_rows:,}. Make "
                "them from the same rows, or pass cv=dfsplit.model_selection.SupportKFold()."
            )
        of_x: tuple[_Digest, ...] = ()
        if is_table(X) or (isinstance(X, np.ndarray) and X.ndim == 2):
            inputs = adapt_in_memory(X)
            self._table.check_aligned("X", inputs)
            of_x = tuple(_digests(inputs))
        if of_x in self._passed:
            return
        argument, moved = "X", self._moved(of_x)
        if not moved and getattr(y, "shape", None) == (rows,):
            argument, moved = "y", self._moved(tuple(_digests(adapt_values("y", y))))
        # One column that has moved among several may have been shuffled on purpose.
        if moved and 2 * sum(moved) >= len(moved):
            raise ValueError(
                f"{argument} has the same rows in another order than the table that was split, so "
                "the folds do not fit it. Split the table again in the new order."
            )
        self._passed.add(of_x)

    def _moved(self, digests: tuple[_Digest, ...]) -> list[bool]:
        """For each column that is one of the table's, whether its rows are in another order."""
        moved = []
        for digest in digests:
            orders = [
                own.in_order
                for own in self._own
                if own.in_any_order == digest.in_any_order
                and (own.is_varied or own.name == digest.name)
            ]
            if orders:
                moved.append(digest.in_order not in orders)
        return moved


def warn_of_divided_groups(groups: object, assignment: Integers, in_a_fold: Mask) -> None:
    table = JoinedTable({"groups": groups})
    if table.n_rows != len(assignment):
        raise ValueError(
            f"groups has {count(table.n_rows, 'value')}, and these folds are of "
            f"{count(len(assignment), 'row')}. Pass one for each row."
        )
    ids = group_ids(table, range(len(table.names)), np.flatnonzero(in_a_fold))
    assignment = assignment[in_a_fold]
    n_groups = len(np.unique(ids))
    # LightGBM puts all the rows in one group when it has none.
    if n_groups == 1:
        return
    divided = int(is_mixed(ids, assignment, ids.max() + 1).sum())
    if divided:
        warn(
            f"These folds divide {divided:,} of the {n_groups:,} groups, which flatters the score. "
            "The folds were made before the groups were passed. Give the groups to `folds`, as in "
            "`df.split.folds(groups=groups)`."
        )
