"""Hashes the key of a partition as it would be hashed in memory.

As Dask makes a frame, it turns every column of Python objects into text. A date and its text are
different keys, so the objects are restored, where the frame still knows what they were. Where
it does not, text that such objects would have given is refused.
"""

import datetime as dt
import re
import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any
from uuid import UUID

from dfsplit._dask.graph import Partition
from dfsplit._frames.pandas import PandasFrame
from dfsplit._messages import SplitWarning, brief, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._request.by_key import KeyRequest
from dfsplit._route.key import assign_batch, find_key

#: For each type of object, what turns its text back into one.
_PARSERS: dict[type, Callable[[str], object]] = {
    str: str,
    UUID: UUID,
    int: int,
    float: float,
    Decimal: Decimal,
    dt.date: dt.date.fromisoformat,
    dt.datetime: dt.datetime.fromisoformat,
    dt.time: dt.time.fromisoformat,
}
#: Dask's names for the steps that change no value, and for those that read text as text.
_HARMLESS_STEPS = {
    *("Projection", "Filter", "Drop", "DropnaFrame", "DropDuplicates"),
    *("Repartition", "ResetIndex", "SortValues", "ArrowStringConversion"),
}
_READERS = ("ReadParquet", "ReadCSV", "read-csv")
#: How Python spells a number, a boolean, a date, a time or a duration.
_SPELLED_OBJECT = re.compile(
    r"-?(0|[1-9]\d*)(\.\d+)?([eE][+-]\d+)?|True|False"
    r"|\d{4}-\d\d-\d\d( .+)?|(-?\d+ days?,? )?\+?\d+:\d\d:\d\d.*"
)
#: The cells of a partition that tell what its text looks like.
SAMPLE = 20


@dataclass(frozen=True)
class PartitionKey:
    request: KeyRequest
    positions: list[int]
    #: For each key column of text, the type that its values had. None if that cannot be known.
    types: dict[int, type | None]

    @classmethod
    def of(cls, data: Any, request: KeyRequest) -> "PartitionKey":
        empty = PandasFrame(data._meta)
        positions, dtypes = find_key(empty, request), empty.dtypes()
        of_text = [at for at in positions if dtypes[at] in ("string", "str")]
        types = {at: _first_type(data.expr, empty.names[at]) for at in of_text}
        return cls(request, positions, types)

    def assign(self, partition: Partition) -> Integers:
        partition = partition.copy(deep=False)
        for position, kind in self.types.items():
            texts = partition.iloc[:, position]
            if kind is None:
                _refuse_if_converted(texts)
            elif kind is not str:
                objects = texts.astype(object).map(_PARSERS[kind], na_action="ignore")
                partition.isetitem(position, objects)
        return assign_batch(PandasFrame(partition), self.positions, self.request, _warn_client)


def _first_type(step: Any, name: Hashable) -> type | None:
    """Follows a frame's steps back to the table that it was made from."""
    while (kind := type(step).__name__) in _HARMLESS_STEPS or (
        kind == "Assign" and name not in step.keys
    ):
        step = step.frame
    if (step.label or "" if kind.startswith("FromMap") else kind).startswith(_READERS):
        return str
    if kind != "FromPandas" or name not in step.frame._data:
        return None
    column = step.frame._data[name]
    kinds = set(map(type, column.dropna())) if column.dtype == object else {str}
    if len(kinds) > 1 or not kinds <= _PARSERS.keys():
        raise _lost_type(name, "was made text by Dask, from objects that cannot be restored")
    return kinds.pop() if kinds else str


def _refuse_if_converted(texts: Any) -> None:
    some = texts.iloc[:SAMPLE].dropna().tolist()
    if some and all(map(_SPELLED_OBJECT.fullmatch, some)):
        fault = f"is text such as {brief(some[0])}, which Dask may have made from objects"
        raise _lost_type(texts.name, fault)


def _lost_type(name: Hashable, fault: str) -> TypeError:
    return TypeError(
        f"The key {brief(name)} {fault}. Its rows would get other parts than in memory. Convert it "
        "back, as with `dd.to_datetime` or `dd.to_numeric`, or make the frame under "
        "`dask.config.set({'dataframe.convert-string': False})`. If text is meant, say so with "
        f"`astype({{{brief(name)}: object}})`."
    )


def _warn_client(message: str) -> None:
    """On a cluster, an ordinary warning would reach only the worker's log."""
    if distributed := sys.modules.get("distributed"):
        distributed.warn(message, SplitWarning)
    else:
        warn(message)
