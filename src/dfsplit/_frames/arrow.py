"""pyarrow Tables, and the Arrow-backed columns of pandas."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Column, Fields, Labels, Numbers, Unusable, Vectors
from dfsplit._frames.numpy import read_array
from dfsplit._numeric.arrays import Array


def read_arrow(chunks: Any) -> Column:
    """Read a ChunkedArray."""
    kind = chunks.type
    if types.is_run_end_encoded(kind):
        return read_arrow(pc.run_end_decode(chunks))
    if types.is_floating(kind):
        return Numbers(chunks.to_numpy())
    if types.is_decimal(kind) or types.is_null(kind):
        # Through text, as the direct cast does not round to the nearest float.
        return Numbers(chunks.cast(pa.string()).cast(pa.float64()).to_numpy())
    if types.is_integer(kind) or types.is_boolean(kind):
        return read_array(*_filled(chunks))
    if types.is_temporal(kind) and not types.is_interval(kind):
        ticks = chunks.cast(pa.int32() if kind.bit_width == 32 else pa.int64())
        return Numbers(*_filled(ticks), "time", _ticks(kind))
    if types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind):
        return _read_dictionary(_cast(chunks, pa.large_string()).dictionary_encode(), text=True)
    if types.is_dictionary(kind):
        return _read_dictionary(chunks, text=False)
    if types.is_struct(kind):
        parts = zip(kind, chunks.flatten(), strict=True)
        return Fields([(field.name, read_arrow(part)) for field, part in parts])
    if types.is_fixed_size_list(kind) or types.is_list(kind) or types.is_large_list(kind):
        return _read_vectors(chunks)
    return Unusable(f"dtype {kind}")


def _cast(chunks: Any, kind: Any) -> Any:
    try:
        return chunks.cast(kind)
    except pa.ArrowNotImplementedError:
        # Older releases have no casts to or from string views.
        return pa.chunked_array([pa.array(chunks.to_pylist(), kind)])


def _filter(chunks: Any, mask: Array) -> Any:
    """Arrow's own filter lacks string views and run ends, and whatever nests them."""
    try:
        return chunks.filter(pa.array(mask))
    except pa.ArrowNotImplementedError:
        if types.is_string_view(chunks.type):
            return _cast(_filter(_cast(chunks, pa.large_string()), mask), chunks.type)
    runs = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()
    pieces = [piece for start, stop in runs for piece in chunks[start:stop].chunks]
    return pa.chunked_array([pa.concat_arrays(pieces)] if pieces else [], chunks.type)


def _filled(chunks: Any) -> tuple[Array, Array | None]:
    if not chunks.null_count:
        return chunks.to_numpy(), None
    return chunks.fill_null(pa.scalar(0).cast(chunks.type)).to_numpy(), chunks.is_null().to_numpy()


def _ticks(kind: Any) -> str:
    if types.is_date(kind):
        return "datetime64[D]" if types.is_date32(kind) else "datetime64[ms]"
    return f"{'datetime64' if types.is_timestamp(kind) else 'timedelta64'}[{kind.unit}]"


def _read_dictionary(chunks: Any, *, text: bool) -> Labels:
    # Each chunk may have its own dictionary, which may hold nulls, or the same value twice.
    seen: dict[Any, int] = {}
    codes, dictionary = [np.zeros(0, np.int64)], None
    for chunk in chunks.chunks:
        if dictionary is None or not chunk.dictionary.equals(dictionary):
            dictionary = chunk.dictionary
            values = dictionary.to_pylist()
            found = [-1 if v is None or v != v else seen.setdefault(v, len(seen)) for v in values]
            recode = np.array([*found, -1])
        codes.append(recode[chunk.indices.cast(pa.int64()).fill_null(-1).to_numpy()])
    return Labels(np.concatenate(codes), list(seen), bool(chunks.type.ordered), text)


def _read_vectors(chunks: Any) -> Column:
    inner = chunks.type.value_type
    if not (types.is_integer(inner) or types.is_floating(inner) or types.is_boolean(inner)):
        return Unusable(
            f"dtype {chunks.type}", None if types.is_nested(inner) else chunks.to_pylist
        )
    present = chunks.drop_null()
    lengths = pc.list_value_length(present).unique().to_pylist()
    if len(lengths) > 1:
        return Unusable("lists that differ in length", chunks.to_pylist)
    float_type = pa.float32() if types.is_float32(inner) else pa.float64()
    elements = pc.list_flatten(present).cast(float_type, safe=False).to_numpy()
    values = np.full((len(chunks), sum(lengths)), np.nan, elements.dtype)
    values[chunks.is_valid().to_numpy()] = elements.reshape(len(present), sum(lengths))
    return Vectors(values)


class ArrowFrame(Frame):
    def __init__(self, native: Any) -> None:
        super().__init__(native, native.column_names)

    def column(self, position: int) -> Column:
        return read_arrow(self.native.column(position))

    def dtypes(self) -> list[str]:
        return [str(kind) for kind in self.native.schema.types]

    def snapshot(self) -> Frame:
        # Arrow tables cannot be edited.
        return self

    def filter(self, mask: Array) -> Any:
        columns = [_filter(chunks, mask) for chunks in self.native.columns]
        if not columns:
            return self.native.filter(pa.array(mask))
        return pa.Table.from_arrays(columns, schema=self.native.schema)

    def series(self, name: str, values: Array, levels: Sequence[str | None] | None = None) -> Any:
        return pa.chunked_array([values if levels is None else pa.array(levels).take(values)])

    def with_series(self, name: str, series: Any) -> Any:
        if name in self.names:
            return self.native.set_column(self.names.index(name), name, series)
        return self.native.append_column(name, series)

    def table(self, columns: Mapping[str, list[Any]]) -> Any:
        return pa.table({name: pa.array(v, from_pandas=True) for name, v in columns.items()})
