"""2-D numpy arrays as tables. Columns are named by their positions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Column, Fields, Labels, Numbers, Unusable
from dfsplit._frames.objects import read_objects
from dfsplit._numeric.arrays import Array


def read_array(values: Array, missing: Array | None = None) -> Column:
    """Read a 1-D array. `missing` marks gaps that the values do not show."""
    kind = values.dtype.kind
    if kind == "b":
        return Numbers(values.view(np.uint8), missing, "boolean")
    if kind in "iuf":
        return Numbers(values, missing)
    if kind in "mM":
        gaps = np.isnat(values) if missing is None else np.isnat(values) | missing
        return Numbers(values.view(np.int64), gaps, "time", str(values.dtype))
    if kind in "US":
        levels, codes = np.unique(values, return_inverse=True)
        codes = codes if missing is None else np.where(missing, -1, codes)
        texts = levels if kind == "U" else np.char.decode(levels, "utf-8", "backslashreplace")
        return Labels(codes, texts.tolist(), text=True)
    if values.dtype.names:
        fields = [(name, values[name].reshape(len(values), -1)) for name in values.dtype.names]
        return Fields([(name, _read_field(cells, missing)) for name, cells in fields])
    if kind in "OT":
        return read_objects(values.astype(object, copy=False), missing)
    return Unusable(f"dtype {values.dtype}")


def _read_field(cells: Array, missing: Array | None) -> Column:
    if cells.shape[1] == 1:
        return read_array(cells[:, 0], missing)
    return Fields([(at, read_array(column, missing)) for at, column in enumerate(cells.T)])


class ArrayFrame(Frame):
    def __init__(self, native: Array) -> None:
        if native.ndim != 2:
            raise ValueError(
                f"Cannot split an array of shape {native.shape}: it must be 2-D, a row per "
                "sample. Reshape it with `.reshape(len(array), -1)`."
            )
        super().__init__(native, range(native.shape[1]))

    def column(self, position: int) -> Column:
        masked = np.ma.is_masked(self.native)
        missing = np.ma.getmaskarray(self.native)[:, position] if masked else None
        return read_array(np.asarray(self.native)[:, position], missing)

    def dtypes(self) -> list[str]:
        return [str(self.native.dtype)] * len(self.names)

    def snapshot(self) -> Frame:
        return ArrayFrame(self.native.copy(order="K"))

    def filter(self, mask: Array) -> Array:
        return self.native[mask]

    def series(self, name: str, values: Array, levels: Sequence[str | None] | None = None) -> Array:
        return values if levels is None else np.array(levels)[values]

    def with_series(self, name: str, series: Any) -> Any:
        raise TypeError(
            "with_labels() needs named columns, which an array lacks. Use `.labels` beside it."
        )

    def table(self, columns: Mapping[str, list[Any]]) -> Array:
        arrays = []
        for values in columns.values():
            numeric = not any(isinstance(value, str) for value in values)
            arrays.append(np.array(values, float if numeric else object))
        return np.rec.fromarrays(arrays, names=list(columns))  # type: ignore[call-overload]
