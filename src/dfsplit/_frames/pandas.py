"""pandas DataFrames."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import Column, Labels, Numbers, Unusable
from dfsplit._frames.numpy import read_array
from dfsplit._frames.objects import read_bounds, read_objects
from dfsplit._numeric.arrays import Array, Keys

#: Before pandas 3, an edit to a frame also reaches its shallow copies.
_COPIES_ON_WRITE = int(pd.__version__.partition(".")[0]) >= 3
_MASKED = (pd.arrays.IntegerArray, pd.arrays.FloatingArray, pd.arrays.BooleanArray)


def _read(series: Any) -> Column:
    dtype, array = series.dtype, series.array
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return read_array(series.to_numpy())
    if isinstance(dtype, pd.CategoricalDtype):
        return Labels(array.codes, dtype.categories.tolist(), bool(dtype.ordered))
    if isinstance(dtype, pd.ArrowDtype):
        from dfsplit._frames.arrow import read_arrow

        return read_arrow(array.__arrow_array__())
    if isinstance(array, _MASKED):
        return read_array(array.to_numpy(dtype.numpy_dtype, na_value=0), array.isna())
    if isinstance(dtype, pd.DatetimeTZDtype):
        return read_array(series.dt.tz_convert(None).to_numpy())
    if isinstance(dtype, pd.PeriodDtype):
        return Numbers(array.asi8, array.isna(), "time")
    if isinstance(dtype, pd.IntervalDtype):
        return _read(pd.Series(array.mid))
    if isinstance(dtype, pd.SparseDtype):
        # The gaps of a sparse integer or boolean have no place in its own dtype.
        if pd.isna(dtype.fill_value) and dtype.subtype.kind in "biu":
            stored = array.sp_index.to_int_index().indices
            values, gaps = np.zeros(len(array), dtype.subtype), np.ones(len(array), bool)
            values[stored], gaps[stored] = array.sp_values, False
            return read_array(values, gaps)
        return _read(series.sparse.to_dense())
    if dtype.name == "geometry":
        return read_bounds(array.bounds)
    if isinstance(dtype, pd.StringDtype):
        return _read_text(series)
    if isinstance(dtype, np.dtype):
        return _read_objects(series)
    return Unusable(f"dtype {dtype}")


def _read_text(series: Any) -> Labels:
    codes, levels = pd.factorize(series)
    return Labels(codes, levels.tolist(), text=True)


def _read_objects(series: Any) -> Column:
    held = pd.api.types.infer_dtype(series, skipna=True)
    if held == "string":
        return _read_text(series)
    if held in ("period", "interval"):
        typed = pd.Series(pd.array(series.tolist()))
        if isinstance(typed.dtype, pd.PeriodDtype | pd.IntervalDtype):
            return _read(typed)
    return read_objects(series.to_numpy())


class PandasFrame(Frame):
    def __init__(self, native: Any) -> None:
        super().__init__(native, native.columns.tolist())

    @cached_property
    def _series(self) -> list[Any]:
        return [series for _, series in self.native.items()]

    def column(self, position: int) -> Column:
        return _read(self._series[position])

    def snapshot(self) -> Frame:
        return PandasFrame(self.native.copy(deep=not _COPIES_ON_WRITE))

    def filter(self, mask: Array) -> Any:
        return self.native.take(np.flatnonzero(mask)).__finalize__(self.native)

    def series(self, name: str, values: Array, levels: Sequence[str | None] | None = None) -> Any:
        if levels is None:
            return pd.Series(values, self.native.index, name=name)
        return pd.Series(np.array(levels, object)[values], self.native.index, name=name)

    def with_series(self, name: str, series: Any) -> Any:
        frame = self.snapshot().native
        levels = frame.columns.nlevels
        frame[name if levels == 1 else (name, *[""] * (levels - 1))] = series.array
        return frame

    def table(self, columns: Mapping[str, list[Any]]) -> Any:
        return pd.DataFrame(dict(columns))

    def unnamed_index(self, row: int) -> list[object]:
        index = self.native.index
        if isinstance(index, pd.RangeIndex) or any(name is not None for name in index.names):
            return []
        label = index[row]
        if not isinstance(label, tuple | str):
            return []
        return [None if pd.isna(cell) else cell for cell in np.atleast_1d(np.array(label, object))]

    def check_aligned(self, argument: str, other: Table) -> None:
        if isinstance(other, PandasFrame) and not other.native.index.equals(self.native.index):
            raise ValueError(
                f"{argument} has another index than the table. Call `.reindex(df.index)` on it to "
                "match rows by their labels, or `.to_numpy()` to match them by position."
            )


def boxed(value: object) -> Any:
    """A Series whose one cell holds `value`."""
    return pd.Series([value], dtype=object)


def index_keys(native: Any) -> Keys:
    """A hash of each label of the index."""
    return np.asarray(pd.util.hash_pandas_object(native.index), np.uint64)


def row_keys(native: Any) -> Keys:
    """A hash of each row with its index label, but for cells that hold arbitrary objects."""
    held = [pd.api.types.infer_dtype(series, skipna=True) for _, series in native.items()]
    plain = [at for at, kind in enumerate(held) if kind not in ("mixed", "unknown-array")]
    return np.asarray(
        pd.util.hash_pandas_object(native.iloc[:, plain], categorize=False), np.uint64
    )


def stack(partitions: Sequence[Any]) -> tuple[PandasFrame, Array]:
    """The partitions as one table, and the position that each of its rows had among them.

    The rows are ordered by their index, which is all that tells identical rows apart.
    """
    whole = pd.concat([partition for partition in partitions if len(partition)])
    order = np.argsort(index_keys(whole), kind="stable")
    return PandasFrame(whole.take(order)), order
