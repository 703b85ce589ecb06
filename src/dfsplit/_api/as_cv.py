"""What scikit-learn gets of a split that serves as its ``cv=``, and checks on what it passes.

The split is made already, and gives positions. So X must hold the table's rows in their order.
"""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np

from dfsplit._api.views import View
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.row_hashes import hash_rows
from dfsplit._encoding.variables import variables_at
from dfsplit._frames import adapt_in_memory, adapt_values, is_table
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages import count
from dfsplit._numeric.arrays import Integers

#: The columns of a table that are compared. More take longer, and seldom tell more.
MOST_COLUMNS = 32
#: Two columns with fewer distinct values may hold the same ones by chance, as two flags do.
FEWEST_DISTINCT = 10

_TRAIN_AND_VALID = (
    "A search refits on all of X, which must not include test. Take them in the table's order: "
    "`df[split.labels.isin(['train', 'valid'])]`, or in polars "
    "`df.filter(split.labels.is_in(['train', 'valid']))`."
)
_ONLY_POSITIONS = (
    "This split has served as cv=, so it was pickled or cloned without its table, to keep that out "
    "of saved models. To send it with its parts, pickle `copy.copy(split)`."
)


class Positions:
    """The rows of each fit, and no value of the table, as fitted models keep their ``cv``."""

    def __init__(self, frame: Frame, assignment: Integers, view: View, seed: int | None) -> None:
        """With a `seed`, the train rows come shuffled."""
        self._view, self._seed = view, seed
        self._holds_test_back = "valid" in view.names
        if self._holds_test_back:
            # Rows in no part stay out too, as they lie too near to test.
            is_used = np.logical_or(*view.fit(assignment, 0))
            frame, assignment = adapt_in_memory(frame.filter(is_used)), assignment[is_used]
        self._assignment = assignment
        self._row_check = RowCheck(frame)

    def get_n_splits(self, X: object = None, y: object = None, groups: object = None) -> int:
        return len(self._view.names) if self._view.numbered else 1

    def split(
        self, X: Any = None, y: object = None, groups: object = None
    ) -> Iterator[tuple[Integers, Integers]]:
        if X is not None:
            self._check_rows(X, y)
        elif self._holds_test_back:
            raise ValueError(
                f"This split needs X, with the rows of train and valid. {_TRAIN_AND_VALID}"
            )
        if groups is not None:
            self._check_groups(groups)
        rng = np.random.default_rng(self._seed)
        for fitted, scored in self._fits():
            yield (fitted if self._seed is None else rng.permutation(fitted)), scored

    def _fits(self) -> Iterator[tuple[Integers, Integers]]:
        for fold in range(self.get_n_splits()):
            # A fit is scored on valid, if there is one.
            fitted, scored = self._view.fit(self._assignment, fold)
            yield np.flatnonzero(fitted), np.flatnonzero(scored)

    def _check_rows(self, X: Any, y: object) -> None:
        try:
            self._row_check.check(X, y)
        except ValueError:
            if not self._holds_test_back:
                raise
            raise ValueError(
                f"X must hold the {len(self._assignment):,} rows of train and valid only. "
                + _TRAIN_AND_VALID
            ) from None

    def _check_groups(self, groups: object) -> None:
        table = JoinedTable({"groups": groups})
        if table.n_rows != len(self._assignment):
            raise ValueError(
                f"groups has {count(table.n_rows, 'value')}, and these folds are of "
                f"{count(len(self._assignment), 'row')}. Pass one for each row."
            )
        ids = group_ids(table, range(len(table.names)))
        is_divided = np.zeros(ids.max() + 1, bool)
        # LightGBM puts all the rows in one group when it has none.
        if len(is_divided) == 1:
            return
        for fitted, scored in self._fits():
            is_divided[ids[scored][np.isin(ids[scored], ids[fitted])]] = True
        if is_divided.any():
            raise ValueError(
                f"These folds divide {is_divided.sum():,} of the {len(is_divided):,} groups, which "
                "would flatter the score. They were made before the groups were passed. Give the "
                "groups to the split, as in `df.split.folds(groups=groups)`. If a group may be on "
                "both sides, as a series is in `time_folds`, leave groups out."
            )

    def get_metadata_routing(self) -> Any:
        from sklearn.utils.metadata_routing import MetadataRequest

        request = MetadataRequest(owner=type(self).__name__)
        request.split.add_request(param="groups", alias=True)
        return request

    def __sklearn_clone__(self) -> Self:
        return self

    def __repr__(self) -> str:
        return f"Positions of {count(self.get_n_splits(), 'fit')}, without the table"

    def __getitem__(self, part: object) -> NoReturn:
        # Unpacking and looping come here too.
        raise TypeError(_ONLY_POSITIONS)

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"There is no attribute {name!r}. {_ONLY_POSITIONS}")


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

    def __init__(self, table: Frame) -> None:
        self._n_rows = table.n_rows
        #: No columns, but the index if there is one.
        self._index: Table | None = table.with_only([])
        self._own = list(_digests(table))
        #: The digests of each X that has passed, as a permutation test then shuffles y.
        self._passed: set[tuple[_Digest, ...]] = set()

    def __getstate__(self) -> dict[str, Any]:
        # An index may hold names or addresses, as any column may.
        return vars(self) | {"_index": None}

    def check(self, X: Any, y: Any) -> None:
        rows = X.shape[0] if hasattr(X, "shape") else len(X)
        if rows != self._n_rows:
            raise ValueError(
                f"X has {count(rows, 'row')}, and these folds are of {self._n_rows:,}. Make them "
                "from the same rows, or pass cv=dfsplit.model_selection.SupportKFold(), or with "
                "groups SupportGroupKFold()."
            )
        of_x: tuple[_Digest, ...] = ()
        if is_table(X) or (isinstance(X, np.ndarray) and X.ndim == 2):
            inputs = adapt_in_memory(X)
            if self._index is not None:
                self._index.check_aligned("X", inputs)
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
