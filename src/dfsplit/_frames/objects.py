"""Columns of Python objects, read by the types of their cells. Text is never parsed."""

import datetime as dt
import sys
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from enum import Enum
from numbers import Real
from pathlib import PurePath
from typing import Any
from uuid import UUID

import numpy as np

from dfsplit._frames.columns import Categorical, Column, Fields, Numbers, Unusable, Vectors
from dfsplit._frames.exact import exact_elements, hold_numbers
from dfsplit._frames.times import nanoseconds_of
from dfsplit._numeric.arrays import Array, Mask

_BOOLEANS = (bool, np.bool_)
_NUMBERS = (Real, Decimal, *_BOOLEANS)
#: The types that can be a level or a tag.
_LEVELS = (str, UUID, Enum, PurePath, dt.date, dt.time, dt.timedelta, np.datetime64, *_NUMBERS)


def read_objects(cells: Array, missing: Mask | None = None) -> Column:
    """Read a 1-D object array. None, NaN, NA and NaT are missing, and so is what `missing` marks.

    The first rule that fits all the other cells decides what the column is.
    """
    if any(issubclass(kind, np.ndarray) for kind in set(map(type, cells))):
        cells = _unwrapped(cells)
    missing = _find_missing(cells) if missing is None else _find_missing(cells) | missing
    present = cells[~missing].tolist()
    types = set(map(type, present))

    def all_are(*wanted: type) -> bool:
        return all(issubclass(kind, wanted) for kind in types)

    # numpy counts its timedelta64 among the integers.
    if all_are(*_NUMBERS) and np.timedelta64 not in types:
        kind = "boolean" if types and all_are(*_BOOLEANS) else "number"
        return _numbers(present, missing, kind)
    if all_are(dt.date, np.datetime64):
        zone = common_zone(getattr(cell, "tzinfo", None) for cell in present)
        moments = _numbers(list(map(nanoseconds_of, present)), missing, "time")
        return replace(moments, time_kind="moment", zone=zone)
    if all_are(dt.timedelta, np.timedelta64) or all_are(dt.time):
        durations = _numbers(list(map(nanoseconds_of, present)), missing, "time")
        return replace(durations, time_kind="duration")
    if all(kind.__name__ == "Period" for kind in types):
        from dfsplit._frames.periods import read_periods

        return read_periods(cells)
    if all_are(*_LEVELS):
        return _levels(present, missing)
    if all_are(list, tuple, np.ndarray) and (vectors := _vectors(present, missing)):
        return vectors
    if all_are(tuple) and len(set(map(len, present))) == 1:
        return _fields([dict(enumerate(cell)) for cell in present], missing)
    if all_are(list, tuple, np.ndarray, set, frozenset):
        return _lists(present, _spread(cells[~missing], missing, None))
    if all_are(dict):
        return _fields(present, missing)
    if all(map(_is_geometry, types)):
        bounds = np.array([cell.bounds for cell in present])
        return read_bounds(_spread(bounds, missing, np.nan))
    return Unusable("objects of type " + ", ".join(sorted(kind.__name__ for kind in types)))


def without_categories(column: Column) -> Column:
    """Categories of numbers or times as plain ones, so that they match a column of those."""
    if not isinstance(column, Categorical) or all(isinstance(x, str) for x in column.levels[:1]):
        return column
    # The last cell is for the code -1, of a missing value.
    levels = read_objects(np.fromiter([*column.levels, None], object))
    return levels.take(column.codes) if isinstance(levels, Numbers) else column


def common_zone(zones: Iterable[dt.tzinfo | str | None]) -> dt.tzinfo | str | None:
    """The one zone that these are, or UTC if they differ."""
    # They are compared by name, as pytz has one object for a zone's summer and one for its winter.
    by_name = {str(zone): zone for zone in zones}
    return dt.UTC if len(by_name) > 1 else next(iter(by_name.values()), None)


def _is_geometry(kind: type) -> bool:
    return hasattr(kind, "__geo_interface__") and hasattr(kind, "bounds")


def read_bounds(bounds: Array) -> Vectors:
    """Geometries by position: the middle of each box (least x, least y, most x, most y)."""
    return Vectors((bounds[:, :2] + bounds[:, 2:]) / 2)


def _find_missing(cells: Array) -> Mask:
    # pandas is quicker at this. If it has not been imported, no cell can be its NA or NaT.
    pandas = sys.modules.get("pandas")
    if pandas is not None:
        return pandas.isna(cells)
    # NaN and NaT are the values of these types that differ from themselves.
    with_nan = (float, np.floating, Decimal, np.datetime64, np.timedelta64)
    missing = (cell is None or (isinstance(cell, with_nan) and cell != cell) for cell in cells)
    return np.fromiter(missing, bool, len(cells))


def _spread(values: Array, missing: Mask, filler: float | None = 0) -> Array:
    """Put the values that are present back in their rows, with `filler` in the others."""
    full = np.full((len(missing), *values.shape[1:]), filler, values.dtype)
    full[~missing] = values
    return full


def _numbers(present: list[Any], missing: Mask, kind: str) -> Numbers:
    values, exact = hold_numbers(present)
    if exact is not None:
        exact = _spread(exact, missing)
    return Numbers(_spread(values, missing), missing, kind, exact=exact)


def _levels(present: list[object], missing: Mask) -> Categorical:
    """Levels are numbered as they first appear, since those of mixed types cannot be sorted."""
    code_of_level: dict[object, int] = {}
    codes = [code_of_level.setdefault(cell, len(code_of_level)) for cell in present]
    all_codes = _spread(np.array(codes, np.int64), missing, -1)
    return Categorical(all_codes, list(code_of_level), text=True)


def _unwrapped(cells: Array) -> Array:
    """With its one value in place of each array of no dimensions."""

    def unwrap(cell: object) -> object:
        if not isinstance(cell, np.ndarray) or cell.ndim:
            return cell
        return None if np.ma.is_masked(cell) else cell[()]

    return np.fromiter(map(unwrap, cells), object, len(cells))


def _vectors(present: list[Any], missing: Mask) -> Vectors | None:
    """None unless the cells all have one shape, and hold only numbers."""
    try:
        values = np.array(present)
        # Objects may yet be numbers, such as decimals. Text would be parsed by the cast below.
        if values.ndim < 2 or values.dtype.kind not in "biufO":
            return None
        values = values.reshape(len(present), -1).astype(float)
        exact = exact_elements(
            values, lambda: np.array(present, object).reshape(values.shape).tolist()
        )
    except (TypeError, ValueError):
        return None
    if exact is not None:
        exact = _spread(exact, missing)
    return Vectors(_spread(values, missing, np.nan), exact)


def _lists(present: list[Any], cells: Array) -> Unusable:
    """Lists that are no vectors cannot be balanced, but if they hold tags they can be strata."""
    item_types = {type(item) for cell in present for item in cell}
    are_tags = all(issubclass(kind, (*_LEVELS, type(None))) for kind in item_types)
    return Unusable(
        "lists that are not all numbers or differ in length", cells.tolist if are_tags else None
    )


def _fields(present: list[dict[Any, Any]], missing: Mask) -> Fields:
    """A field for each key of any of the dicts. It is missing in the rows that lack the key."""
    fields = []
    for name in dict.fromkeys(name for cell in present for name in cell):
        values = np.fromiter((cell.get(name) for cell in present), object, len(present))
        fields.append((name, read_objects(_spread(values, missing, None))))
    return Fields(fields)
