"""pyarrow Tables, Hugging Face Datasets, and the Arrow-backed columns of pandas."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from dfsplit._frames.base import Frame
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


def read_arrow(chunks: pa.ChunkedArray) -> Column:
    """Read one column, by its Arrow type."""
    kind = chunks.type
    if getattr(kind, "extension_name", "") == "arrow.uuid":
        return read_objects(np.fromiter(chunks.to_pylist(), object, len(chunks)))
    if types.is_run_end_encoded(kind):
        return read_arrow(pc.run_end_decode(chunks))
    if types.is_floating(kind):
        return Numbers(chunks.to_numpy())
    if types.is_null(kind):
        return Numbers(np.full(len(chunks), np.nan))
    if types.is_decimal(kind):
        return _read_decimals(chunks)
    if types.is_integer(kind) or types.is_boolean(kind):
        return read_array(*_filled(chunks))
    if types.is_temporal(kind) and not types.is_interval(kind):
        counts, missing = _filled(chunks.cast(pa.int32() if kind.bit_width == 32 else pa.int64()))
        zone = kind.tz if types.is_timestamp(kind) else None
        return time_column(
            counts.astype(np.int64, copy=False).view(_numpy_time_dtype(kind)), missing, zone
        )
    if types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind):
        return _read_dictionary(chunks.cast(pa.large_string()).dictionary_encode(), text=True)
    if types.is_dictionary(kind):
        return _read_dictionary(chunks, text=False)
    if types.is_struct(kind):
        parts = zip(kind, chunks.flatten(), strict=True)
        return Fields([(field.name, read_arrow(part)) for field, part in parts])
    if types.is_fixed_size_list(kind) or types.is_list(kind) or types.is_large_list(kind):
        return _read_vectors(chunks)
    return Unusable(f"dtype {kind}")


def _read_decimals(chunks: pa.ChunkedArray) -> Column:
    # Through text, as the direct cast does not round to the nearest float.
    texts = chunks.cast(pa.string())
    floats = texts.cast(pa.float64()).to_numpy()
    # The sign and the point are counted as digits, which errs on the side of exact numbers.
    most_digits = pc.max(pc.binary_length(pc.ascii_rtrim(texts, "0"))).as_py() or 0
    if most_digits > FLOAT_DIGITS or exceeds_floats(floats):
        return read_objects(np.fromiter(chunks.to_pylist(), object, len(chunks)))
    return Numbers(floats)


def _filter(chunks: pa.ChunkedArray, mask: Mask) -> pa.ChunkedArray:
    """Arrow's own filter lacks string views and run ends, and whatever nests them."""
    try:
        return chunks.filter(pa.array(mask))
    except pa.ArrowNotImplementedError:
        if types.is_string_view(chunks.type):
            return _filter(chunks.cast(pa.large_string()), mask).cast(chunks.type)
        return _filter_by_slices(chunks, mask)


def _filter_by_slices(chunks: pa.ChunkedArray, mask: Mask) -> pa.ChunkedArray:
    """Every type can be sliced, so this joins the runs of rows that the mask keeps."""
    # The mask changes at the start of each run, and again at its end.
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    runs = changes.reshape(-1, 2).tolist()
    pieces = [piece for start, stop in runs for piece in chunks[start:stop].chunks]
    return pa.chunked_array([pa.concat_arrays(pieces)] if pieces else [], chunks.type)


def _filled(chunks: pa.ChunkedArray) -> tuple[Array, Mask | None]:
    """The values with zero for nulls, which would turn them into floats, and where those were."""
    if not chunks.null_count:
        return chunks.to_numpy(), None
    zero = pa.scalar(0).cast(chunks.type)
    return chunks.fill_null(zero).to_numpy(), chunks.is_null().to_numpy()


def _numpy_time_dtype(kind: pa.DataType) -> str:
    """The numpy dtype that counts in the same unit. A time of day is the time since midnight."""
    if types.is_date(kind):
        return "datetime64[D]" if types.is_date32(kind) else "datetime64[ms]"
    if types.is_timestamp(kind):
        return f"datetime64[{kind.unit}]"
    return f"timedelta64[{kind.unit}]"


def _read_dictionary(chunks: pa.ChunkedArray, *, text: bool) -> Categorical:
    """Each chunk may have its own dictionary, which may hold nulls, or the same value twice."""
    code_of_level: dict[object, int] = {}
    # The empty array lets a column of no chunks be concatenated too.
    codes = [np.zeros(0, np.int64)]
    dictionary = None
    for chunk in chunks.chunks:
        if dictionary is None or not chunk.dictionary.equals(dictionary):
            dictionary = chunk.dictionary
            # Only NaN differs from itself.
            entry_codes = [
                -1
                if level is None or level != level
                else code_of_level.setdefault(level, len(code_of_level))
                for level in dictionary.to_pylist()
            ]
            recode = np.array([*entry_codes, -1])
        entries = chunk.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        codes.append(recode[entries])
    return Categorical(np.concatenate(codes), list(code_of_level), bool(chunks.type.ordered), text)


def _read_vectors(chunks: pa.ChunkedArray) -> Column:
    """Lists of numbers are vectors if they are equally long. Other flat lists may be tags."""
    inner = chunks.type.value_type
    if not (types.is_integer(inner) or types.is_floating(inner) or types.is_boolean(inner)):
        cells = None if types.is_nested(inner) else chunks.to_pylist
        return Unusable(f"dtype {chunks.type}", cells)
    present = chunks.drop_null()
    lengths = pc.list_value_length(present).unique().to_pylist()
    if len(lengths) > 1:
        return Unusable("lists that differ in length", chunks.to_pylist)

    width = lengths[0] if lengths else 0
    float_type = pa.float32() if types.is_float32(inner) else pa.float64()
    elements = pc.list_flatten(present).cast(float_type, safe=False).to_numpy()
    values = np.full((len(chunks), width), np.nan, elements.dtype)
    values[chunks.is_valid().to_numpy()] = elements.reshape(len(present), width)
    exact = exact_elements(values, chunks.to_pylist) if types.is_integer(inner) else None
    return Vectors(values, exact)


class ArrowFrame(Frame):
    def __init__(self, native: pa.Table) -> None:
        super().__init__(native, native.column_names)

    def column(self, position: int) -> Column:
        return read_arrow(self.native.column(position))

    def dtypes(self) -> list[str]:
        return [str(kind) for kind in self.native.schema.types]

    def snapshot(self) -> Frame:
        # Arrow tables cannot be edited.
        return self

    def filter(self, mask: Mask) -> pa.Table:
        columns = [_filter(chunks, mask) for chunks in self.native.columns]
        if not columns:
            # A table that is made from no columns would not know its count of rows.
            return self.native.filter(pa.array(mask))
        return pa.Table.from_arrays(columns, schema=self.native.schema)

    def with_only(self, positions: Sequence[int]) -> Frame:
        return ArrowFrame(self.native.select(list(positions)))

    def followed_by(self, other: Frame) -> Frame:
        return ArrowFrame(pa.concat_tables([self.native, other.native]))

    def series(
        self, name: str, values: Array, levels: Sequence[str | None] | None = None
    ) -> pa.ChunkedArray:
        if levels is None:
            return pa.chunked_array([values])
        return pa.chunked_array([pa.array(levels).take(values)])

    def whole_numbers(self, name: str, values: Integers, missing: Mask) -> pa.ChunkedArray:
        return pa.chunked_array([pa.array(values.astype(np.int64), mask=missing)])

    def with_series(self, name: str, series: pa.ChunkedArray) -> pa.Table:
        if name in self.names:
            return self.native.set_column(self.names.index(name), name, series)
        return self.native.append_column(name, series)

    def cells(self, position: int, rows: Integers) -> list[Any]:
        # Arrow cannot take rows of every type, but it can make a column of any type's scalars.
        column = self.native.column(position)
        return [column[row] for row in rows.tolist()]

    def table(self, columns: Mapping[str, Any]) -> pa.Table:
        # `from_pandas` turns NaN into null.
        arrays = {str(name): pa.array(cells, from_pandas=True) for name, cells in columns.items()}
        return pa.table(arrays)


class DatasetFrame(ArrowFrame):
    def __init__(self, dataset: Any) -> None:
        super().__init__(dataset.with_format("arrow")[:])
        self._dataset = dataset

    def column(self, position: int) -> Column:
        column = super().column(position)
        # A ClassLabel column stores numbers, and the dataset has the names of its classes.
        classes = getattr(self._dataset.features[self.names[position]], "names", None)
        if classes is None or not isinstance(column, Numbers):
            return column
        return Categorical(np.where(column.is_missing(), -1, column.values), list(classes))

    def filter(self, mask: Mask) -> Any:
        return self._dataset.select(np.flatnonzero(mask))

    def with_series(self, name: str, series: Any) -> Any:
        replaced = [name] if name in self.names else []
        dataset = self._dataset.remove_columns(replaced)
        return dataset.add_column(name, series.to_pylist())
