"""Several arrays of any kind, side by side as one table."""

import math
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from dfsplit._frames import adapt_column, adapt_in_memory, is_dataset
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import Column, Vectors
from dfsplit._numeric.arrays import Array

#: A sparse matrix with more columns or cells than this would take too much memory if dense.
DENSE_COLUMNS, DENSE_CELLS = 256, 50_000_000
#: It is then seen through this many random projections. More keep distances better, and are slower.
PROJECTIONS = 32
#: Of a wider array or vector, such as an image, this many evenly spaced columns are balanced.
#: The time of a split grows with them.
MOST_COLUMNS = 2048


def _thinned(matrix: Array) -> Array:
    """At most `MOST_COLUMNS` of the columns."""
    step = max(1, math.ceil(matrix.shape[1] / MOST_COLUMNS))
    return matrix[:, ::step]


def _densified(matrix: Any) -> Array:
    """A scipy sparse array as a dense one, or if that would be large, its random projections."""
    if matrix.ndim != 2:
        return matrix.toarray()
    rows, width = matrix.shape
    is_small = width <= DENSE_COLUMNS and rows * width <= DENSE_CELLS
    if is_small or width <= PROJECTIONS:
        return matrix.toarray()
    return matrix @ np.random.default_rng(0).standard_normal((width, PROJECTIONS), np.float32)


def _adapt(values: Any) -> Frame:
    """Wrap anything that scikit-learn takes as an array."""
    if hasattr(values, "tocsr"):
        return _adapt(_densified(values))
    if hasattr(values, "columns") or is_dataset(values):
        return adapt_in_memory(values)
    if frame := adapt_column(values):
        return frame
    if hasattr(values, "__array__"):
        array = np.asanyarray(values)
        one_row_per_sample = array.reshape(len(array), np.prod(array.shape[1:]))
        return adapt_in_memory(_thinned(one_row_per_sample))
    return _adapt(list(values))


class JoinedTable(Table):
    """The arrays as scikit-learn passes them, by the name of their argument."""

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        frames = {argument: _adapt(values) for argument, values in arrays.items()}
        #: For each column, the frame that has it and its position there.
        self._sources = [
            (frame, position) for frame in frames.values() for position in range(len(frame.names))
        ]
        #: The names of each array's columns.
        self.names_of = {
            argument: [f"{argument}[{name!r}]" for name in frame.names]
            for argument, frame in frames.items()
        }
        first = next(iter(frames.values()))
        super().__init__(first.native, list(chain.from_iterable(self.names_of.values())))
        #: Columns to serve in place of those that were given.
        self.replaced: dict[int, Column] = {}

    def column(self, position: int) -> Column:
        frame, position_in_frame = self._sources[position]
        column = self.replaced.get(position) or frame.column(position_in_frame)
        if not isinstance(column, Vectors):
            return column
        exact = None if column.exact is None else _thinned(column.exact)
        return Vectors(_thinned(column.values), exact)
