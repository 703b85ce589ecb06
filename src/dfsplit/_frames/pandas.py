"""pandas DataFrames."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import Categorical, Column, Unusable, time_column
from dfsplit._frames.numpy import read_array
from dfsplit._frames.objects import read_bounds, read_objects
from dfsplit._frames.periods import read_periods
from dfsplit._numeric.arrays import Array, Integers, Keys, Mask

#: Before pandas 3, an edit to a frame also reaches its shallow copies.
_COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3
#: The nullable arrays, which hold numpy values and a mask.
_MASKED = (pd.arrays.IntegerArray, pd.arrays.FloatingArray, pd.arrays.BooleanArray)


def _read(series: Any) -> Column:
    """Read one Series, by its dtype. pandas' stubs cannot narrow its array by that, hence Any."""
    dtype, array = series.dtype, series.array
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return read_array(series.to_numpy())
    if isinstance(dtype, pd.CategoricalDtype):
        return Categorical(array.codes, dtype.categories.tolist(), bool(dtype.ordered))
    if isinstance(dtype, pd.ArrowDtype):
        from dfsplit._frames.arrow import read_arrow

        return read_arrow(array.__arrow_array__())
    if isinstance(array, _MASKED):
        return read_array(array.to_numpy(dtype.numpy_dtype, na_value=0), array.isna())
    if isinstance(dtype, pd.DatetimeTZDtype):
        utc = series.dt.tz_convert(None).to_numpy()
        return time_column(utc, np.isnat(utc), dtype.tz)
    if isinstance(dtype, pd.PeriodDtype):
        return read_periods(array)
    if isinstance(dtype, pd.IntervalDtype):
        return _read(pd.Series(array.mid))
    if isinstance(dtype, pd.SparseDtype):
        return _read_sparse(series)
    if dtype.name == "geometry":
        return read_bounds(array.bounds)
    if isinstance(dtype, pd.StringDtype):
        return _read_text(series)
    if isinstance(dtype, np.dtype):
        return _read_objects(series)
    return Unusable(f"dtype {dtype}")


def _read_sparse(series: Any) -> Column:
    dtype, array = series.dtype, series.array
    if not (pd.isna(dtype.fill_value) and dtype.subtype.kind in "biu"):
        return _read(series.sparse.to_dense())
    # Dense integers and booleans have no place for a missing value, so those get a mask.
    stored = array.sp_index.to_int_index().indices
    values = np.zeros(len(array), dtype.subtype)
    values[stored] = array.sp_values
    missing = np.ones(len(array), bool)
    missing[stored] = False
    return read_array(values, missing)


def _read_text(series: Any) -> Column:
    codes, levels = pd.factorize(series)
    if getattr(series.dtype, "storage", "python") == "python":
        cells = np.asarray(series, object)
        if "\0" in "".join(cells[codes >= 0].tolist()):
            # pandas has taken texts for equal that agree up to a NUL.
            return read_objects(cells)
    return Categorical(codes, levels.tolist(), text=True)


def _read_objects(series: pd.Series) -> Column:
    """pandas is quicker at text than `read_objects`, and alone knows intervals."""
    held = pd.api.types.infer_dtype(series, skipna=True)
    if held == "string":
        return _read_text(series)
    if held == "interval":
        # This gives objects again if the cells differ in their closed side.
        typed = pd.Series(pd.array(series.tolist()))
        if isinstance(typed.dtype, pd.IntervalDtype):
            return _read(typed)
    return read_objects(series.to_numpy())


class PandasFrame(Frame):
    def __init__(self, native: Any) -> None:
        super().__init__(native, native.columns.tolist())

    @cached_property
    def _series(self) -> list[pd.Series]:
        return [series for _, series in self.native.items()]

    def column(self, position: int) -> Column:
        return _read(self._series[position])

    def snapshot(self) -> Frame:
        return PandasFrame(self.native.copy(deep=not _COPIES_ON_WRITE))

    def filter(self, mask: Mask) -> pd.DataFrame:
        # `__finalize__` carries over `attrs`, and the metadata of a subclass.
        return self.native.take(np.flatnonzero(mask)).__finalize__(self.native)

    def with_only(self, positions: Sequence[int]) -> Frame:
        return PandasFrame(self.native.iloc[:, list(positions)])

    def followed_by(self, other: Frame) -> Frame:
        return PandasFrame(pd.concat([self.native, other.native]))

    def series(
        self, name: str, values: Array, levels: Sequence[str | None] | None = None
    ) -> pd.Series:
        if levels is None:
            return pd.Series(values, self.native.index, name=name)
        return pd.Series(np.array(levels, object)[values], self.native.index, name=name)

    def whole_numbers(self, name: str, values: Integers, missing: Mask) -> pd.Series:
        array = pd.arrays.IntegerArray(values.astype(np.int64), missing)
        return pd.Series(array, self.native.index, name=name)

    def with_series(self, name: str, series: pd.Series) -> pd.DataFrame:
        frame = self.snapshot().native
        # Under a header of several rows, the name goes in the first and the others stay empty.
        padding = ("",) * (frame.columns.nlevels - 1)
        full_name = (name, *padding) if padding else name
        # The bare array is matched by position, which works even if the index has repeats.
        frame[full_name] = series.array
        return frame

    def cells(self, position: int, rows: Integers) -> Any:
        return self._series[position].array[rows]

    def table(self, columns: Mapping[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(dict(columns))

    def index_names(self) -> list[Hashable]:
        levels = [name for name in self.native.index.names if name is not None]
        # A name that is used twice would be ambiguous.
        uses = Counter([*self.names, *levels])
        return [name for name in levels if uses[name] == 1]

    def index_level(self, name: Hashable) -> Column:
        return _read(pd.Series(self.native.index.get_level_values(name)))

    def unnamed_index(self, row: int) -> list[object]:
        index = self.native.index
        if isinstance(index, pd.RangeIndex) or any(name is not None for name in index.names):
            return []
        entry = index[row]
        if not isinstance(entry, tuple | str):
            return []
        cells = np.atleast_1d(np.array(entry, object))
        return [None if pd.isna(cell) else cell for cell in cells]

    def is_aligned(self, other: Table) -> bool:
        return not isinstance(other, PandasFrame) or other.native.index.equals(self.native.index)

    def check_aligned(self, argument: str, other: Table) -> None:
        if self.is_aligned(other):
            return
        ours, theirs = (np.sort(index_keys(table.native)) for table in (self, other))
        if np.array_equal(ours, theirs):
            # Matching these by position would silently mix up the rows, so that is not advised.
            raise ValueError(
                f"{argument} has another index than the table: the same rows in another order. "
                "Call `.reindex(df.index)` on it, or split the table again in the new order."
            )
        raise ValueError(
            f"{argument} has another index than the table. Call `.reindex(df.index)` on it to "
            "match rows by their labels, or `.to_numpy()` to match them by position."
        )


def boxed(value: object) -> pd.Series:
    """A Series whose one cell holds `value`."""
    return pd.Series([value], dtype=object)


def index_keys(native: pd.DataFrame | pd.Series) -> Keys:
    """A hash of each entry of the index."""
    return np.asarray(pd.util.hash_pandas_object(native.index), np.uint64)


def row_keys(native: pd.DataFrame, *, with_index: bool = True) -> Keys:
    """A hash of each row, but for columns of arbitrary objects."""
    hashable = [
        position
        for position, (_, series) in enumerate(native.items())
        if pd.api.types.infer_dtype(series, skipna=True) not in ("mixed", "unknown-array")
    ]
    if not (hashable or with_index):
        return np.zeros(len(native), np.uint64)
    hashes = pd.util.hash_pandas_object(
        native.iloc[:, hashable], index=with_index, categorize=False
    )
    return np.asarray(hashes, np.uint64)


def stack(partitions: Sequence[pd.DataFrame], *, shuffled: bool) -> tuple[PandasFrame, Array]:
    """The partitions as one table, and the position that each of its rows had among them.

    The rows are ordered by their index, which is all that tells identical rows apart. They go by
    its hashes if they must be `shuffled`, or if its values may have no order.
    """
    whole = pd.concat([partition for partition in partitions if len(partition)])
    index = whole.index
    by_value = not shuffled and isinstance(index.dtype, np.dtype) and index.dtype.kind in "iufmM"
    if by_value and index.is_monotonic_increasing:
        return PandasFrame(whole), np.arange(len(whole))
    order = np.argsort(index.to_numpy() if by_value else index_keys(whole), kind="stable")
    return PandasFrame(whole.take(order)), order
