"""Several arrays of any kind, side by side as one table."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from dfsplit._frames import adapt_column, adapt_in_memory, is_dataset
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import Column, Vectors
from dfsplit._numeric.arrays import Array

#: A sparse matrix with more columns or cells than this is seen through random projections.
DENSE_COLUMNS, DENSE_CELLS, PROJECTIONS = 256, 50_000_000, 32
#: Of a wider array or vector, such as an image, this many evenly spaced columns are balanced.
MOST_COLUMNS = 2048


def _thinned(matrix: Array) -> Array:
    return matrix[:, :: -(-matrix.shape[1] // MOST_COLUMNS) or 1]


def _densified(matrix: Any) -> Array:
    rows, width = matrix.shape
    if width <= PROJECTIONS or (width <= DENSE_COLUMNS and rows * width <= DENSE_CELLS):
        return matrix.toarray()
    return matrix @ np.random.default_rng(0).standard_normal((width, PROJECTIONS), np.float32)


def _adapt(values: Any) -> Frame:
    if hasattr(values, "tocsr"):
        values = _densified(values) if values.ndim == 2 else values.toarray()
        return _adapt(values)
    if hasattr(values, "columns") or is_dataset(values):
        return adapt_in_memory(values)
    if frame := adapt_column(values):
        return frame
    if hasattr(values, "__array__"):
        array = np.asanyarray(values)
        return adapt_in_memory(_thinned(array.reshape(len(array), np.prod(array.shape[1:]))))
    return _adapt(list(values))


class JoinedTable(Table):
    """The arrays as scikit-learn passes them."""

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        frames = {argument: _adapt(values) for argument, values in arrays.items()}
        self._columns = [(f, at) for f in frames.values() for at in range(len(f.names))]
        #: The names of each array's columns.
        self.names_of = {
            argument: [f"{argument}[{name!r}]" for name in frame.names]
            for argument, frame in frames.items()
        }
        names = [name for some in self.names_of.values() for name in some]
        super().__init__(next(iter(frames.values())).native, names)
        #: Columns to serve in place of those that were given.
        self.replaced: dict[int, Column] = {}

    def column(self, position: int) -> Column:
        frame, at = self._columns[position]
        column = self.replaced.get(position) or frame.column(at)
        return Vectors(_thinned(column.values)) if isinstance(column, Vectors) else column


class WidenedTable(Table):
    """A table, and then further columns that have been read already."""

    def __init__(self, table: Table, more: Sequence[tuple[Hashable, Column]]) -> None:
        super().__init__(table.native, [*table.names, *(name for name, _ in more)])
        self._table, self._more = table, more

    def column(self, position: int) -> Column:
        own = len(self._table.names)
        return self._table.column(position) if position < own else self._more[position - own][1]

    def unnamed_index(self, row: int) -> list[object]:
        return self._table.unnamed_index(row)
