"""The pandas partitions of one table, which may hold the same column in different dtypes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dfsplit._frames.columns import Numbers
from dfsplit._frames.exact import exceeds_floats
from dfsplit._frames.pandas import PandasFrame

#: A numpy or pandas dtype, or the word "category". pandas exports no type for these.
Dtype = Any
#: By the position of a column, the dtype that every partition is to hold it in.
Casts = Mapping[int, Dtype]


def dtypes_of(partition: pd.DataFrame) -> list[Dtype]:
    """Without the categories of a categorical, which may be many."""
    return ["category" if dtype.name == "category" else dtype for dtype in partition.dtypes]


@dataclass(frozen=True)
class Holding:
    """What one partition holds in a column."""

    dtype: Dtype
    #: Such as "dates" or "numbers"; None if it has no value.
    what: str | None
    are_times: bool = False
    #: Whether it has integers that floats would round, or times that nanoseconds cannot reach.
    is_large: bool = False

    @classmethod
    def of(cls, partition: pd.DataFrame, position: int) -> "Holding":
        dtype = dtypes_of(partition)[position]
        column = PandasFrame(partition).column(position)
        if partition.iloc[:, position].isna().all():
            return cls(dtype, None)
        if not isinstance(column, Numbers):
            return cls(dtype, "other values")
        present = column.values[~column.is_missing()]
        if not len(present):
            return cls(dtype, None)
        if column.kind != "time":
            return cls(
                dtype, "numbers", False, present.dtype.kind in "iu" and exceeds_floats(present)
            )
        # Periods can be compared only with those of the same frequency.
        what = {"moment": "dates", "duration": "durations", None: str(dtype)}[column.time_kind]
        return cls(dtype, what, True, present.dtype != np.int64)


def common_dtype(holdings: Sequence[Holding]) -> Dtype | None:
    """A dtype that changes no value, for partitions that hold the same kind of values.

    None if they can stay as they are: they then read alike, and pandas joins them exactly.
    """
    any_large = any(holding.is_large for holding in holdings)
    if of_times := [holding.dtype for holding in holdings if holding.are_times]:
        # pandas joins times in the finest of their units, which may not reach the furthest.
        joined = _joined_dtype(of_times)
        return np.dtype(object) if any_large and "[ns" in str(joined) else joined

    # pandas joins integers and floats as floats, which would round large ids.
    if any_large and _joined_dtype([holding.dtype for holding in holdings]).kind == "f":
        return np.dtype(object)
    return None


def _joined_dtype(dtypes: Sequence[Dtype]) -> Dtype:
    """The dtype that pandas gives when it concatenates these."""
    return pd.concat([pd.Series([], dtype=dtype) for dtype in dict.fromkeys(dtypes)]).dtype


def cast(partition: Any, casts: Casts) -> pd.DataFrame:
    """The partition with some columns in other dtypes. The one that is given stays as it is."""
    if not casts:
        return partition
    partition = partition.copy(deep=False)
    for position, dtype in casts.items():
        series = partition.iloc[:, position]
        if series.isna().all():
            # Missing values come in any dtype, and not every one has a cast to times.
            series = pd.Series(None, series.index, object)
        partition.isetitem(position, series.astype(dtype))
    return partition
