"""Tables that wrap another: with further columns after its own, or with some read only once."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Any

from dfsplit._frames.base import Table
from dfsplit._frames.columns import Column


class WidenedTable(Table):
    """Each further column has a name, and a function that reads it."""

    def __init__(self, table: Table, more: Sequence[tuple[Hashable, Callable[[], Column]]]) -> None:
        super().__init__(table.native, [*table.names, *(name for name, _ in more)])
        self.n_rows = table.n_rows
        self._table = table
        self._readers = [read for _, read in more]

    def column(self, position: int) -> Column:
        own_columns = len(self._table.names)
        if position < own_columns:
            return self._table.column(position)
        return self._readers[position - own_columns]()

    def evaluate(self, argument: str, expression: Any) -> Table:
        return self._table.evaluate(argument, expression)

    def index_names(self) -> list[Hashable]:
        taken = set(self.names)
        return [name for name in self._table.index_names() if name not in taken]

    def index_level(self, name: Hashable) -> Column:
        return self._table.index_level(name)

    def unnamed_index(self, row: int) -> list[object]:
        return self._table.unnamed_index(row)

    def check_aligned(self, argument: str, other: Table) -> None:
        self._table.check_aligned(argument, other)


def with_index(table: Table, names: Sequence[Hashable] | None = None) -> Table:
    """The table with these levels of its index as columns; by default all that can be named."""
    if names is None:
        names = table.index_names()
    if not names:
        return table
    return WidenedTable(table, [(name, partial(table.index_level, name)) for name in names])


def with_columns(table: Table, columns: Sequence[tuple[Hashable, Column]]) -> Table:
    """The table with columns that have been read already."""
    if not columns:
        return table
    return WidenedTable(table, [(name, partial(_itself, column)) for name, column in columns])


def _itself(column: Column) -> Column:
    return column


class RememberingTable(Table):
    """For columns that several steps need. Reading text means hashing every cell."""

    def __init__(self, table: Table, positions: Iterable[int]) -> None:
        super().__init__(table.native, table.names)
        self._table = table
        self._read = {position: table.column(position) for position in positions}

    def column(self, position: int) -> Column:
        if position in self._read:
            return self._read[position]
        return self._table.column(position)
