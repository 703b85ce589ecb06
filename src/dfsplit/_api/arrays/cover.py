"""`cover`, as names or positions of the columns of X."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsplit._api.arrays.errors import ArgumentError
from dfsplit._frames import adapt_in_memory, is_dataset, is_table
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages.wording import brief, suggest
from dfsplit._request.sizes import (
    is_whole,
)

#: Names or positions of the columns of X.
Cover = str | int | Iterable[str | int] | None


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
