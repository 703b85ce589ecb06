"""polars DataFrames."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import (
    Categorical,
    Column,
    Fields,
    Numbers,
    Unusable,
    Vectors,
    time_column,
)
from dfsplit._frames.exact import FLOAT_DIGITS, exact_elements, exceeds_floats
from dfsplit._frames.numpy import read_array
from dfsplit._frames.objects import read_objects
from dfsplit._numeric.arrays import Array, Integers, Mask


def _read(series: pl.Series) -> Column:
    """Read one Series, by its dtype."""
    # Most Series methods would read a name such as "^a.*$" as a pattern.
    series, dtype = series.alias("values"), series.dtype
    if dtype.is_float():
        return Numbers(series.to_numpy())
    if dtype == pl.Null:
        return Numbers(series.cast(pl.Float64).to_numpy())
    if dtype.is_decimal():
        return _read_decimals(series)
    if dtype.is_integer() and str(dtype).endswith("128"):
        # numpy has no integers of 128 bits.
        return read_objects(np.array(series.to_list(), object))
    if dtype.is_integer() or dtype == pl.Boolean:
        return read_array(*_filled(series))
    if dtype.is_temporal():
        zone = dtype.time_zone if isinstance(dtype, pl.Datetime) else None
        counts, missing = _filled(series.to_physical().cast(pl.Int64))
        return time_column(counts.view(numpy_time_dtype(dtype)), missing, zone)
    if isinstance(dtype, pl.Enum):
        return Categorical(_codes(series), dtype.categories.to_list(), ordered=True)
    if isinstance(dtype, pl.String | pl.Categorical):
        # A Categorical's own codes come from a pool shared with other columns.
        levels = series.drop_nulls().unique(maintain_order=True).cast(pl.String)
        codes = _codes(series.cast(pl.String).cast(pl.Enum(levels)))
        return Categorical(codes, levels.to_list(), text=dtype == pl.String)
    if isinstance(dtype, pl.Struct):
        return Fields([(field.name, _read(field)) for field in series.struct.unnest()])
    if isinstance(dtype, pl.Array | pl.List):
        return _read_vectors(series, dtype.inner)
    return Unusable(f"dtype {dtype}")


def _read_decimals(series: pl.Series) -> Column:
    # Through text, so that a value gives the same float whatever the column's scale.
    texts = series.cast(pl.String)
    floats = texts.cast(pl.Float64).to_numpy()
    # The sign and the point are counted as digits, which errs on the side of exact numbers.
    digits = texts.str.strip_chars_end("0").str.len_bytes()
    if (digits > FLOAT_DIGITS).any() or exceeds_floats(floats):
        return read_objects(np.fromiter(series.to_list(), object, len(series)))
    return Numbers(floats)


def _filled(series: pl.Series) -> tuple[Array, Mask | None]:
    """The values with zero for nulls, which would turn them into floats, and where those were."""
    if not series.null_count():
        return series.to_numpy(), None
    zero = False if series.dtype == pl.Boolean else 0
    return series.fill_null(zero).to_numpy(), series.is_null().to_numpy()


def numpy_time_dtype(dtype: pl.DataType) -> str:
    """The numpy dtype that counts in the same unit. A time of day is the time since midnight."""
    if dtype == pl.Date:
        return "datetime64[D]"
    if isinstance(dtype, pl.Datetime):
        return f"datetime64[{dtype.time_unit}]"
    if isinstance(dtype, pl.Duration):
        return f"timedelta64[{dtype.time_unit}]"
    return "timedelta64[ns]"


def _codes(series: pl.Series) -> Array:
    """The codes of an Enum, with -1 for null."""
    return series.to_physical().cast(pl.Int32).fill_null(-1).to_numpy()


def _read_vectors(series: pl.Series, inner: Any) -> Column:
    """Lists of numbers are vectors if they are equally long. Other flat lists may be tags."""
    if not (inner.is_numeric() or inner == pl.Boolean):
        cells = None if inner.is_nested() else series.to_list
        return Unusable(f"dtype {series.dtype}", cells)
    present = series.drop_nulls()
    lengths = present.arr.len() if series.dtype == pl.Array else present.list.len()
    if lengths.n_unique() > 1:
        return Unusable("lists that differ in length", series.to_list)

    width = lengths[0] if len(lengths) else 0
    single_precision = inner == pl.Float32
    values = np.full((len(series), width), np.nan, np.float32 if single_precision else np.float64)
    if width:
        as_floats = pl.Array(pl.Float32 if single_precision else pl.Float64, width)
        values[series.is_not_null().to_numpy()] = present.cast(as_floats).to_numpy()
    exact = None if inner.is_float() else exact_elements(values, series.to_list)
    return Vectors(values, exact)


class PolarsFrame(Frame):
    def __init__(self, native: Any) -> None:
        super().__init__(native, native.columns)

    @cached_property
    def _series(self) -> list[pl.Series]:
        return self.native.get_columns()

    def column(self, position: int) -> Column:
        return _read(self._series[position])

    def evaluate(self, argument: str, expression: pl.Expr) -> Table:
        values = self.native.select(expression)
        if self.n_rows and values.width and len(values) != self.n_rows:
            raise ValueError(
                f"{argument}={expression} gives {len(values):,} values for {self.n_rows:,} rows. "
                "Use an expression with a value for each row."
            )
        return PolarsFrame(values)

    def select(self, argument: str, selector: pl.Expr) -> list[Hashable]:
        if not selector.meta.is_column_selection():
            raise TypeError(
                f"{argument}={selector} computes values, where it should only pick columns. Add "
                "them to the table with `with_columns`, and pass their names."
            )
        return self.native.clear().select(selector).columns

    def snapshot(self) -> Frame:
        # A clone shares the data until one side is edited.
        return PolarsFrame(self.native.clone())

    def filter(self, mask: Mask) -> pl.DataFrame:
        return self.native.filter(pl.Series(mask))

    def with_only(self, positions: Sequence[int]) -> Frame:
        return PolarsFrame(pl.DataFrame([self._series[position] for position in positions]))

    def followed_by(self, other: Frame) -> Frame:
        return PolarsFrame(pl.concat([self.native, other.native], how="vertical_relaxed"))

    def series(
        self, name: str, values: Array, levels: Sequence[str | None] | None = None
    ) -> pl.Series:
        if levels is None:
            return pl.Series(name, values)
        return pl.Series(levels, dtype=pl.String).gather(values.astype(np.uint32)).alias(name)

    def whole_numbers(self, name: str, values: Integers, missing: Mask) -> pl.Series:
        return pl.Series(name, np.where(missing, np.nan, values), nan_to_null=True).cast(pl.Int64)

    def with_series(self, name: str, series: pl.Series) -> pl.DataFrame:
        return self.native.with_columns(series)

    def cells(self, position: int, rows: Integers) -> pl.Series:
        return self._series[position].alias("cells").gather(rows)

    def table(self, columns: Mapping[str, Any]) -> pl.DataFrame:
        # polars works out the dtype of a list, but not that of an array of objects.
        cells = {
            str(name): each.tolist() if isinstance(each, np.ndarray) and each.dtype == "O" else each
            for name, each in columns.items()
        }
        return pl.DataFrame(cells).fill_nan(None)
