"""Reads the arguments of scikit-learn's interfaces, as scikit-learn reads them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsplit._encoding.classes import unnamed_classes
from dfsplit._encoding.strata import is_whole_valued
from dfsplit._frames import adapt_in_memory, is_dataset, is_table
from dfsplit._frames.columns import Numbers, as_categorical
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages import brief, count, suggest
from dfsplit._request.sizes import (
    EqualFolds,
    HeldOut,
    Sizes,
    check_size,
    held_out_rows,
    is_whole,
    rows_for,
)

#: Names or positions of the columns of X.
Cover = str | int | Iterable[str | int] | None


class ArgumentError(ValueError, TypeError):
    """Code written for scikit-learn may catch either."""


def read_sizes(
    rows: int,
    test_size: float | Mapping[Any, float] | None,
    train_size: float | None,
    default: float,
) -> HeldOut:
    """With both sizes given, rows may be left over. They form a valid part, which is not returned.

    `default` is the test share if neither is given.
    """
    if isinstance(test_size, Mapping):
        if train_size is not None:
            raise ValueError("train_size cannot go with a test_size for each level. Drop it.")
        return HeldOut.read(test_size)
    if train_size is None:
        return HeldOut(_test_rows(rows, default if test_size is None else test_size))

    trained = rows_for(check_size("train_size", train_size), rows, round_up=False)
    if not 0 < trained < rows:
        raise ValueError(
            f"train_size={train_size} of {count(rows, 'row')} would leave a part empty. "
            f"Ask for 1 to {rows - 1:,} rows."
        )
    if test_size is None:
        return HeldOut(rows - trained)

    tested = _test_rows(rows, test_size)
    left_over = rows - tested - trained
    # Train is rounded down, so shares that add up to over 1 may still fit.
    shares = [size for size in (test_size, train_size) if not is_whole(size)]
    if left_over < 0 or sum(shares) > 1:
        raise ValueError(
            f"train_size={train_size} and test_size={test_size} ask for more than the "
            f"{count(rows, 'row')}. Lower one, or give only one."
        )
    return HeldOut(tested, valid=left_over or None)


def _test_rows(rows: int, test_size: float) -> int:
    (tested,) = held_out_rows(rows, test_size=check_size("test_size", test_size))
    return tested


def read_cover(cover: Cover, X: Any, table: JoinedTable) -> list[str] | NDArray[Any] | None:
    """`cover` as the option of `dfsplit.support`: names in the joined table, or else values."""
    if cover is None:
        return None
    is_several = isinstance(cover, Iterable) and not isinstance(cover, str)
    entries = list(cover) if is_several else [cover]  # type: ignore[arg-type]
    if not entries:
        return []
    if "X" not in table.names_of:
        raise ValueError(
            "cover needs the columns of X, which this caller does not pass. Make the folds from "
            "the table, with `dfsplit.folds(table, cover=...)`."
        )
    joined_names = table.names_of["X"]
    if is_table(X) or is_dataset(X):
        names = adapt_in_memory(X).names
        return [joined_names[_position(entry, len(names), names)] for entry in entries]

    # The joined table may hold a projection of X, only some of its columns, or each row as one
    # vector. The covered columns are then passed as values.
    if hasattr(X, "tocsr"):
        positions = [_position(entry, X.shape[1], []) for entry in entries]
        return X.tocsr()[:, positions].toarray()
    matrix = _as_matrix(X)
    positions = [_position(entry, matrix.shape[1], []) for entry in entries]
    if len(joined_names) != matrix.shape[1]:
        return matrix[:, positions]
    return [joined_names[position] for position in positions]


def _as_matrix(X: Any) -> NDArray[Any]:
    array = np.asarray(X) if hasattr(X, "__array__") else np.array(X, object)
    return array.reshape(len(array), -1)


def _position(entry: object, width: int, names: list[Any]) -> int:
    """As in scikit-learn's `ColumnTransformer`, text is a name and a whole number a position."""
    if isinstance(entry, str):
        if entry in names:
            return names.index(entry)
        remedy = suggest(entry, names) if names else "X has no names, so give positions."
        raise ValueError(f"cover: X has no column {brief(entry)}. {remedy}")
    if not is_whole(entry):
        raise ArgumentError(
            f"cover takes names or positions of the columns of X, and {brief(entry)} is neither."
        )
    if not -width <= entry < width:
        raise ValueError(
            f"cover: X has no column at position {entry}. Use one from 0 to {width - 1}."
        )
    return int(entry) % width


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


def _is_flat(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.ndim == 1


def is_from_lightgbm(X: Any, y: Any, groups: Any) -> bool:
    """Whether these are the arguments of LightGBM's ``cv``, which has no features to pass.

    It gives ``np.empty(rows)`` as X, and labels in float32. Its groups are all zeros, or for a
    ranking the numbers of the queries in order.
    """
    if not (_is_flat(X) and _is_flat(y) and _is_flat(groups)):
        return False
    if X.dtype != np.float64 or groups.dtype.kind != "i" or not len(groups):
        return False
    if not groups.any():
        return True
    counts_up = groups[0] == 0 and np.isin(np.diff(groups), (0, 1)).all()
    return bool(y.dtype == np.float32 and counts_up)


def is_from_xgboost(X: Any, y: Any) -> bool:
    """Whether these are the arguments of XGBoost's ``cv``: its float32 labels, twice."""
    if not (_is_flat(X) and _is_flat(y)):
        return False
    return X.dtype == y.dtype == np.float32 and np.array_equal(X, y)
