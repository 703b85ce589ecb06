"""2-D numpy arrays as tables. Columns are named by their positions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Categorical, Column, Fields, Numbers, Unusable, time_column
from dfsplit._frames.objects import read_objects
from dfsplit._numeric.arrays import Array, Integers, Mask


def read_array(values: Array, missing: Mask | None = None) -> Column:
    """Read a 1-D array. `missing` marks missing values that the array itself does not show."""
    kind = values.dtype.kind
    if kind == "b":
        return Numbers(values.view(np.uint8), missing, "boolean")
    if kind in "iuf":  # Signed and unsigned integers, and floats.
        return Numbers(values, missing)
    if kind in "mM":  # Durations and dates.
        missing = np.isnat(values) if missing is None else np.isnat(values) | missing
        return time_column(values, missing)
    if kind in "US":  # Text and bytes of a fixed length.
        return _read_text(values, missing)
    if values.dtype.names:
        return Fields([(name, _read_field(values[name], missing)) for name in values.dtype.names])
    if kind in "OT":  # Objects, and text of any length.
        return read_objects(values.astype(object, copy=False), missing)
    return Unusable(f"dtype {values.dtype}")


def _read_text(values: Array, missing: Mask | None) -> Categorical:
    levels, codes = np.unique(values, return_inverse=True)
    if missing is not None:
        codes = np.where(missing, -1, codes)
    if values.dtype.kind == "S":
        levels = np.char.decode(levels, "utf-8", "backslashreplace")
    return Categorical(codes, levels.tolist(), text=True)


def _read_field(field: Array, missing: Mask | None) -> Column:
    """One field of a record array, which may hold a whole array in each row."""
    elements = field.reshape(len(field), -1).T
    if len(elements) == 1:
        return read_array(elements[0], missing)
    return Fields([(number, read_array(values, missing)) for number, values in enumerate(elements)])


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

    def filter(self, mask: Mask) -> Array:
        return self.native[mask]

    def with_only(self, positions: Sequence[int]) -> Frame:
        return ArrayFrame(self.native[:, list(positions)])

    def followed_by(self, other: Frame) -> Frame:
        return ArrayFrame(np.vstack([self.native, other.native]))

    def series(self, name: str, values: Array, levels: Sequence[str | None] | None = None) -> Array:
        return values if levels is None else np.array(levels)[values]

    def whole_numbers(self, name: str, values: Integers, missing: Mask) -> Array:
        return np.where(missing, np.nan, values.astype(np.float64))

    def with_series(self, name: str, series: Any) -> Any:
        raise TypeError(
            "with_labels() needs named columns, which an array lacks. Use `.labels` beside it."
        )

    def cells(self, position: int, rows: Integers) -> Array:
        return self.native[rows, position]

    def table(self, columns: Mapping[str, Any]) -> Array:
        """A record array, whose fields are the columns."""
        arrays = []
        for values in columns.values():
            if not isinstance(values, np.ndarray):
                numeric = not any(isinstance(value, str) for value in values)
                values = np.array(values, float if numeric else object)
            arrays.append(values)
        return np.rec.fromarrays(arrays, names=list(map(str, columns)))  # type: ignore[call-overload]
