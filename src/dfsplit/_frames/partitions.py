"""The pandas partitions of one table, which may hold the same column in different dtypes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dfsplit._frames.columns import Flat, Numbers, Unusable, flatten
from dfsplit._frames.exact import exceeds_floats
from dfsplit._frames.objects import read_objects
from dfsplit._frames.pandas import PandasFrame
from dfsplit._frames.stacked import fits_unit
from dfsplit._numeric.arrays import Array, Keys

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
    #: The least and the greatest value, if they are on a scale.
    ends: Numbers | None = None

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
        ends = Numbers(np.array([present.min(), present.max()]), None, column.kind, column.ticks)
        if column.ticks:
            return cls(dtype, "dates" if column.ticks.startswith("date") else "durations", ends)
        if column.kind == "time":
            # Periods, which can be compared only with those of the same frequency.
            return cls(dtype, str(dtype), ends)
        return cls(dtype, "numbers", ends)


def common_dtype(holdings: Sequence[Holding]) -> Dtype | None:
    """A dtype that changes no value, for partitions that hold the same kind of values.

    None if they can stay as they are: they then read alike, and pandas joins them exactly.
    """
    all_ends = [holding.ends for holding in holdings if holding.ends]
    if any(ends.kind == "time" for ends in all_ends):
        # pandas joins times in the finest of their units, which may not reach the furthest.
        joined = _joined_dtype([holding.dtype for holding in holdings if holding.ends])
        ticks = _ticks_of(joined)
        if ticks and not all(fits_unit(ends, ticks) for ends in all_ends):
            return np.dtype(object)
        return joined

    # pandas joins integers and floats as floats, which would round large ids.
    integers = [ends.values for ends in all_ends if ends.values.dtype.kind in "iu"]
    any_large = any(map(exceeds_floats, integers))
    if any_large and _joined_dtype([holding.dtype for holding in holdings]).kind == "f":
        return np.dtype(object)
    return None


def _joined_dtype(dtypes: Sequence[Dtype]) -> Dtype:
    """The dtype that pandas gives when it concatenates these."""
    return pd.concat([pd.Series([], dtype=dtype) for dtype in dict.fromkeys(dtypes)]).dtype


def _ticks_of(dtype: Dtype) -> str | None:
    """The numpy time dtype in which a column of this dtype is read, if any."""
    empty = PandasFrame(pd.Series([], dtype=dtype).to_frame()).column(0)
    return empty.ticks if isinstance(empty, Numbers) else None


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


def key_hashes(partition: pd.DataFrame, positions: Sequence[int]) -> pd.Series:
    """A Series of hashes that agree wherever the values in these columns are equal.

    pandas' own hash of objects goes by their text, in which Decimal("1.0") is not Decimal("1").
    """
    frame, hashes = PandasFrame(partition), np.zeros(len(partition), np.uint64)
    for position in positions:
        # The fields of a record may come in any order, so theirs are simply added.
        for _, column in flatten(frame.column(position)):
            if not isinstance(column, Unusable):
                hashes += _hash_values(column)
        hashes = pd.util.hash_array(hashes)
    return frame.series("hash", hashes)


def _hash_values(column: Flat) -> Keys:
    if isinstance(column, Numbers):
        return _hash_numbers(np.where(column.is_missing(), 0, column.values))
    # The last entry, for code -1, leaves a missing value with the hash 0.
    hashes = np.zeros(len(column.levels) + 1, np.uint64)
    hashes[:-1] = _hash_levels(column.levels)
    return hashes[column.codes]


def _hash_numbers(values: Array) -> Keys:
    # Equal numbers round to the same float, and adding zero turns -0.0 into 0.0.
    return pd.util.hash_array(values.astype(np.float64) + 0.0)


def _hash_levels(levels: list[Any]) -> Keys:
    """A number or a time among them hashes as it does in a partition that holds only its like."""
    cells = np.fromiter(levels, object, len(levels))
    types = list(map(type, levels))
    hashes = np.empty(len(levels), np.uint64)
    for kind in set(types):
        alike = np.array([level_type is kind for level_type in types])
        column = None if kind is str else read_objects(cells[alike])
        if isinstance(column, Numbers):
            hashes[alike] = _hash_numbers(column.values)
        else:
            texts = np.array(list(map(str, cells[alike])), object)
            hashes[alike] = pd.util.hash_array(texts, categorize=False)
    return hashes
