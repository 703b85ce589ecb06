"""Several tables, of any libraries, one below another."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dfsplit._frames.base import Table
from dfsplit._frames.columns import Column, Fields, Labels, Numbers, Unusable, Vectors


class StackedTable(Table):
    """Has the first table's columns, which are matched by name.

    One that another table lacks, or holds another kind of values in, is `Unusable`.
    """

    def __init__(self, tables: Sequence[Table]) -> None:
        super().__init__(tables[0].native, tables[0].names)
        self.n_rows = sum(table.n_rows for table in tables)
        self._tables = tables
        keys = [_numbered(table.names) for table in tables]
        self._positions = [{key: at for at, key in enumerate(some)} for some in keys]
        self._keys = keys[0]

    def select(self, argument: str, selector: Any) -> list[Hashable]:
        return self._tables[0].select(argument, selector)

    def is_shared(self, position: int) -> bool:
        return all(self._keys[position] in positions for positions in self._positions)

    def column(self, position: int) -> Column:
        if not self.is_shared(position):
            return Unusable("values in only some of the tables")
        pairs = zip(self._tables, self._positions, strict=True)
        return concatenate([table.column(found[self._keys[position]]) for table, found in pairs])


def _numbered(names: Sequence[Hashable]) -> list[tuple[Hashable, int]]:
    """Each name with how often it came before."""
    seen: dict[Hashable, int] = {}
    keys = []
    for name in names:
        seen[name] = seen.get(name, -1) + 1
        keys.append((name, seen[name]))
    return keys


#: What a column holds if the tables disagree on its kind.
MIXED = "different kinds of values in different tables"


def concatenate(columns: Sequence[Column]) -> Column:
    first = columns[0]
    flat = [column for column in columns if isinstance(column, Numbers | Labels)]
    if len(flat) == len(columns):
        # A column with no values says nothing of its kind.
        first = next((column for column in flat if not column.gaps().all()), first)
        flat = [_blank(first, len(c.gaps())) if c.gaps().all() else c for c in flat]  # type: ignore[arg-type]
        if len(labels := [c for c in flat if isinstance(c, Labels)]) == len(flat):
            return _labels(labels)
        numbers = [column for column in flat if isinstance(column, Numbers)]
        if not labels and len({(each.ticks or "")[:4] for each in numbers}) == 1:
            return _numbers(numbers)
    vectors = [column.values for column in columns if isinstance(column, Vectors)]
    if len(vectors) == len(columns) and len({each.shape[1] for each in vectors}) == 1:
        return Vectors(np.vstack(vectors))
    structs = [dict(column.fields) for column in columns if isinstance(column, Fields)]
    if len(structs) == len(columns) and all(each.keys() == structs[0].keys() for each in structs):
        return Fields([(name, concatenate([s[name] for s in structs])) for name in structs[0]])
    return next((column for column in columns if isinstance(column, Unusable)), Unusable(MIXED))


def _blank(like: Numbers | Labels, rows: int) -> Numbers | Labels:
    if isinstance(like, Labels):
        return replace(like, codes=np.full(rows, -1))
    return replace(like, values=np.zeros(rows, like.values.dtype), missing=np.ones(rows, bool))


def _labels(columns: Sequence[Labels]) -> Labels:
    numbers: dict[object, int] = {}
    codes = []
    for column in columns:
        recoded = [numbers.setdefault(level, len(numbers)) for level in column.levels]
        codes.append(np.array([*recoded, -1])[column.codes])
    # Only the first table's order of levels is known to hold for them all.
    ordered = columns[0].ordered and len(numbers) == len(columns[0].levels)
    return Labels(np.concatenate(codes), list(numbers), ordered, columns[0].text)


def _numbers(columns: Sequence[Numbers]) -> Numbers:
    gaps = np.concatenate([column.gaps() for column in columns])
    if not columns[0].ticks:
        kind = columns[0].kind if len({column.kind for column in columns}) == 1 else "number"
        return Numbers(np.concatenate([column.values for column in columns]), gaps, kind)
    times = np.concatenate([c.values.astype(np.int64).view(str(c.ticks)) for c in columns])
    return Numbers(times.view(np.int64), gaps, "time", str(times.dtype))
