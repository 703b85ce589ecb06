"""Several tables, of any libraries, one below another."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Column, Fields, Flat, Numbers, Unusable, Vectors
from dfsplit._frames.exact import as_exact, hold_numbers, join_exactly

#: What a column holds if the tables disagree on its kind.
MIXED = "different kinds of values in different tables"

#: A column's name, and how many earlier columns of its table have that name.
ColumnId = tuple[Hashable, int]


class StackedTable(Table):
    """Has the first table's columns, which are matched by name.

    One that another table lacks, or holds another kind of values in, is `Unusable`.
    """

    def __init__(self, tables: Sequence[Table]) -> None:
        super().__init__(tables[0].native, tables[0].names)
        self.n_rows = sum(table.n_rows for table in tables)
        self._tables = tables
        self._positions = [_positions_by_id(table.names) for table in tables]
        self._ids = list(self._positions[0])

    def select(self, argument: str, selector: Any) -> list[Hashable]:
        return self._tables[0].select(argument, selector)

    def index_names(self) -> list[Hashable]:
        first, *others = (table.index_names() for table in self._tables)
        return [name for name in first if all(name in names for names in others)]

    def index_level(self, name: Hashable) -> Column:
        return concatenate([table.index_level(name) for table in self._tables])

    def is_shared(self, position: int) -> bool:
        """Whether every table has this column."""
        return all(self._ids[position] in positions for positions in self._positions)

    def column(self, position: int) -> Column:
        if not self.is_shared(position):
            return Unusable("values in only some of the tables")
        column_id = self._ids[position]
        pairs = zip(self._tables, self._positions, strict=True)
        return concatenate([table.column(positions[column_id]) for table, positions in pairs])


def _positions_by_id(names: Sequence[Hashable]) -> dict[ColumnId, int]:
    earlier: Counter[Hashable] = Counter()
    positions = {}
    for position, name in enumerate(names):
        positions[name, earlier[name]] = position
        earlier[name] += 1
    return positions


def concatenate(columns: Sequence[Column]) -> Column:
    """One column below another, or `Unusable` unless they all hold the same kind of values."""
    flat = [column for column in columns if isinstance(column, Numbers | Categorical)]
    if len(flat) == len(columns):
        return _flat(flat)
    vectors = [column for column in columns if isinstance(column, Vectors)]
    widths = {column.values.shape[1] for column in vectors}
    if len(vectors) == len(columns) and len(widths) == 1:
        return _vectors(vectors)
    structs = [dict(column.fields) for column in columns if isinstance(column, Fields)]
    if len(structs) == len(columns):
        return _structs(structs)
    return next((column for column in columns if isinstance(column, Unusable)), Unusable(MIXED))


def _flat(columns: Sequence[Flat]) -> Column:
    # A column with no values says nothing of its kind, so it takes that of the first with some.
    model = next((column for column in columns if not column.is_missing().all()), columns[0])
    numbers, categoricals = [], []
    for column in columns:
        missing = column.is_missing()
        if missing.all():
            column = _all_missing(model, len(missing))
        if isinstance(column, Numbers):
            numbers.append(column)
        else:
            categoricals.append(column)

    if not numbers:
        return _categoricals(categoricals)
    # Dates, durations, each kind of period and plain numbers do not mix.
    scales = {(each.time_kind, str(each.periods)) for each in numbers}
    if categoricals or len(scales) > 1:
        return Unusable(MIXED)
    return _numbers(numbers)


def _all_missing(like: Flat, rows: int) -> Flat:
    if isinstance(like, Categorical):
        return replace(like, codes=np.full(rows, -1))
    values = np.zeros(rows, like.values.dtype)
    return replace(like, values=values, missing=np.ones(rows, bool), exact=None)


def _structs(structs: Sequence[dict[Hashable, Column]]) -> Column:
    names = structs[0].keys()
    if any(struct.keys() != names for struct in structs):
        return Unusable(MIXED)
    return Fields([(name, concatenate([struct[name] for struct in structs])) for name in names])


def _categoricals(columns: Sequence[Categorical]) -> Categorical:
    code_of_level: dict[object, int] = {}
    codes = []
    for column in columns:
        recoded = [code_of_level.setdefault(level, len(code_of_level)) for level in column.levels]
        codes.append(np.array([*recoded, -1])[column.codes])
    # The first table's order holds for them all only if the others bring no further level.
    ordered = columns[0].ordered and len(code_of_level) == len(columns[0].levels)
    return Categorical(np.concatenate(codes), list(code_of_level), ordered, columns[0].text)


def _numbers(columns: Sequence[Numbers]) -> Numbers:
    missing = np.concatenate([column.is_missing() for column in columns])
    first = columns[0]
    kind = first.kind if len({column.kind for column in columns}) == 1 else "number"
    values, exact = join_exactly([column.keys for column in columns]), None
    if values.dtype == object:
        values, exact = hold_numbers(np.where(missing, 0, values).tolist())
    return Numbers(values, missing, kind, first.time_kind, exact, periods=first.periods)


def _vectors(columns: Sequence[Vectors]) -> Vectors:
    values = np.vstack([column.values for column in columns])
    if all(column.exact is None for column in columns):
        return Vectors(values)
    exact = [
        as_exact(column.values) if column.exact is None else column.exact for column in columns
    ]
    return Vectors(values, np.vstack(exact))
