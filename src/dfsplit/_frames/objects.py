"""Columns of Python objects, read by the types of their cells. Text is never parsed."""

import datetime as dt
import sys
from collections.abc import Callable
from decimal import Decimal
from enum import Enum
from numbers import Integral, Real
from pathlib import PurePath
from typing import Any
from uuid import UUID

import numpy as np

from dfsplit._frames.columns import Column, Fields, Labels, Numbers, Unusable, Vectors
from dfsplit._numeric.arrays import Array

_BOOLEANS = (bool, np.bool_)
_NUMBERS = (Real, Decimal, *_BOOLEANS)
_LABELS = (str, UUID, Enum, PurePath, dt.date, dt.time, dt.timedelta, *_NUMBERS)
_MICROSECOND = dt.timedelta(microseconds=1)


def read_objects(cells: Array, missing: Array | None = None) -> Column:
    """Read a 1-D object array. None, NaN, NA and NaT are missing."""
    gaps = _find_gaps(cells) if missing is None else _find_gaps(cells) | missing
    present = cells[~gaps].tolist()
    types = set(map(type, present))

    def all_are(*wanted: type) -> bool:
        return all(issubclass(found, wanted) for found in types)

    def times(tick: Callable[[Any], int], ticks: str) -> Numbers:
        values = np.array([tick(cell) for cell in present], np.int64)
        return Numbers(_spread(values, gaps), gaps, "time", ticks)

    if all_are(*_NUMBERS):
        kind = "boolean" if types and all_are(*_BOOLEANS) else "number"
        values = _integers(present) if all_are(Integral, np.bool_) else np.array(present, float)
        return Numbers(_spread(values, gaps), gaps, kind)
    if all_are(dt.date):
        return times(_since_epoch, "datetime64[us]")
    if all_are(dt.timedelta):
        return times(lambda cell: cell // _MICROSECOND, "timedelta64[us]")
    if all_are(dt.time):
        return times(_since_midnight, "timedelta64[us]")
    if all_are(*_LABELS):
        seen: dict[Any, int] = {}
        codes = np.array([seen.setdefault(cell, len(seen)) for cell in present], np.int64)
        return Labels(_spread(codes, gaps, -1), list(seen), text=True)
    if all_are(list, tuple, np.ndarray) and (vectors := _vectors(present, gaps)):
        return vectors
    if all_are(tuple) and len(set(map(len, present))) == 1:
        return _fields([dict(enumerate(cell)) for cell in present], gaps)
    if all_are(list, tuple, np.ndarray, set, frozenset):
        return _lists(present, _spread(cells[~gaps], gaps, None))
    if all_are(dict):
        return _fields(present, gaps)
    if all(hasattr(found, "__geo_interface__") and hasattr(found, "bounds") for found in types):
        return read_bounds(_spread(np.array([cell.bounds for cell in present]), gaps, np.nan))
    return Unusable("objects of type " + ", ".join(sorted(found.__name__ for found in types)))


def read_bounds(bounds: Array) -> Vectors:
    """Geometries by position: the middle of each box (least x, least y, most x, most y)."""
    return Vectors((bounds[:, :2] + bounds[:, 2:]) / 2)


def _find_gaps(cells: Array) -> Array:
    pandas = sys.modules.get("pandas")
    if pandas is not None:
        return pandas.isna(cells)
    not_a_number = (float, np.floating, Decimal, np.datetime64, np.timedelta64)
    gaps = (cell is None or (isinstance(cell, not_a_number) and cell != cell) for cell in cells)
    return np.fromiter(gaps, bool, len(cells))


def _spread(values: Array, gaps: Array, filler: Any = 0) -> Array:
    full = np.full((len(gaps), *values.shape[1:]), filler, values.dtype)
    full[~gaps] = values
    return full


def _integers(cells: list[Any]) -> Array:
    try:
        return np.array(cells, np.int64)
    except OverflowError:
        # Past 64 bits, only the distance from the least can be held without merging neighbours.
        least = min(cells)
        return np.array([cell - least for cell in cells], float)


def _since_epoch(cell: dt.date) -> int:
    moment = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
    return (moment - dt.datetime(1970, 1, 1, tzinfo=moment.tzinfo and dt.UTC)) // _MICROSECOND


def _since_midnight(cell: dt.time) -> int:
    return ((cell.hour * 60 + cell.minute) * 60 + cell.second) * 10**6 + cell.microsecond


def _vectors(cells: list[Any], gaps: Array) -> Vectors | None:
    try:
        values = np.array(cells)
        if values.ndim >= 2 and values.dtype.kind in "biufO":
            values = values.reshape(len(cells), -1).astype(float)
            return Vectors(_spread(values, gaps, np.nan))
    except (TypeError, ValueError):
        pass
    return None


def _lists(present: list[Any], cells: Array) -> Unusable:
    items = {type(item) for cell in present for item in cell}
    tags = all(issubclass(kind, (*_LABELS, type(None))) for kind in items)
    return Unusable(
        "lists that are not all numbers or differ in length", cells.tolist if tags else None
    )


def _fields(cells: list[dict[Any, Any]], gaps: Array) -> Fields:
    fields = []
    for name in dict.fromkeys(name for cell in cells for name in cell):
        values = np.fromiter((cell.get(name) for cell in cells), object, len(cells))
        fields.append((name, read_objects(_spread(values, gaps, None))))
    return Fields(fields)
