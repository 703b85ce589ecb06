"""Hashes the key of a partition as it would be hashed in memory.

As Dask makes a frame, it turns every column of Python objects into text. A date and its text are
different keys, so the objects are restored, where the frame still knows what they were.
"""

import datetime as dt
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from dfsplit._dask.graph import Partition
from dfsplit._frames.pandas import PandasFrame
from dfsplit._messages import warn
from dfsplit._numeric.arrays import Integers
from dfsplit._request.request import Request
from dfsplit._route.key import KeyRule, find_key

#: For each type of object, what turns its text back into one.
_PARSERS: dict[type, Callable[[str], object]] = {
    str: str,
    int: int,
    float: float,
    Decimal: Decimal,
    dt.date: dt.date.fromisoformat,
    dt.datetime: dt.datetime.fromisoformat,
}
#: Dask's names for the steps that change no value.
_HARMLESS_STEPS = {"Projection", "Filter", "Drop", "DropnaFrame", "Repartition", "ResetIndex"}
_DATE_OR_DECIMAL = re.compile(r"\d{4}-\d\d-\d\d([ T].+)?|-?\d+\.\d+")
#: The cells of a partition that tell what its text looks like.
SAMPLE = 20


@dataclass(frozen=True)
class PartitionKey:
    rule: KeyRule
    positions: list[int]
    #: For each key column of text, the type that its values had. None if that cannot be known.
    types: dict[int, type | None]

    @classmethod
    def of(cls, data: Any, request: Request) -> "PartitionKey":
        rule, empty = KeyRule.read(request), PandasFrame(data._meta)
        positions, dtypes = find_key(empty, request), empty.dtypes()
        of_text = [at for at in positions if dtypes[at] in ("string", "str")]
        types = {at: _first_type(data.expr, empty.names[at]) for at in of_text}
        return cls(rule, positions, types)

    def assign(self, partition: Partition) -> Integers:
        partition = partition.copy(deep=False)
        for position, kind in self.types.items():
            texts = partition.iloc[:, position]
            if kind is None:
                _warn_if_converted(texts)
            elif kind is not str:
                objects = texts.astype(object).map(_PARSERS[kind], na_action="ignore")
                partition.isetitem(position, objects)
        return self.rule.assign(PandasFrame(partition), self.positions)


def _first_type(step: Any, name: Hashable) -> type | None:
    """Follows a frame's steps back to the table that it was made from."""
    while type(step).__name__ in _HARMLESS_STEPS:
        step = step.frame
    if type(step).__name__.startswith("ReadParquet"):
        return str
    if type(step).__name__ != "FromPandas" or name not in step.frame._data:
        return None
    column = step.frame._data[name]
    kinds = set(map(type, column.dropna())) if column.dtype == object else {str}
    return kinds.pop() if len(kinds) == 1 and kinds <= _PARSERS.keys() else None


def _warn_if_converted(texts: Any) -> None:
    some = texts.iloc[:SAMPLE].dropna().tolist()
    if 2 * sum(bool(_DATE_OR_DECIMAL.fullmatch(text)) for text in some) > len(some):
        warn(
            f"The key {texts.name!r} is text that looks like dates or decimals. If Dask made "
            "it from such objects, the rows get other parts than in memory. To keep objects, "
            "make the frame under `dask.config.set({'dataframe.convert-string': False})`."
        )
