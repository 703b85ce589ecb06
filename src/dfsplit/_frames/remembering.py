"""A table that reads some of its columns only once."""

from collections.abc import Iterable

from dfsplit._frames.base import Table
from dfsplit._frames.columns import Column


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
