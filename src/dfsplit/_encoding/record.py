"""The record of how each column was coded."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dfsplit._messages import count, suggest

#: Printed names are padded to a common length, but one long name does not widen every line.
WIDEST_PADDING = 30


@dataclass(frozen=True)
class ColumnEncoding:
    """How one column was turned into coordinates.

    Attributes
    ----------
    name : hashable
        The column's name.
    kind : str
        ``"number"``, ``"boolean"``, ``"time"``, ``"ordinal"``, ``"nominal"``, ``"vector"``,
        ``"struct"``, ``"text"`` or ``"left out"``.
    width : int
        The number of coordinates.
    detail : str
        The coding in words, or the reason for leaving the column out.
    """

    name: Hashable
    kind: str
    width: int
    detail: str


@dataclass(frozen=True, repr=False)
class Encoding:
    """How a table was turned into coordinates. Print it, iterate over it or index it by name.

    Attributes
    ----------
    columns : tuple of ColumnEncoding
        One entry per column, in the table's order.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": [1.0, 2.0, None, 4.0], "year": 2020})
    >>> encoding = dfsplit.support(df, 0.25).encoding
    >>> encoding["x"].width
    2
    >>> encoding.left_out
    {'year': 'constant'}
    """

    columns: tuple[ColumnEncoding, ...]

    @property
    def width(self) -> int:
        """The number of coordinates over all columns."""
        return sum(column.width for column in self.columns)

    @property
    def left_out(self) -> dict[Any, str]:
        """The columns that were not balanced, each with the reason."""
        return {column.name: column.detail for column in self.columns if not column.width}

    def __iter__(self) -> Iterator[ColumnEncoding]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)

    def __getitem__(self, name: Hashable) -> ColumnEncoding:
        for column in self.columns:
            # A set compares by hash first, so a name such as pd.NA is never asked for its truth.
            if name in {column.name}:
                return column
        names = (column.name for column in self.columns)
        raise KeyError(f"There is no column {name!r}. {suggest(name, names)}")

    def __repr__(self) -> str:
        longest = max((len(str(column.name)) for column in self.columns), default=0)
        pad = min(longest, WIDEST_PADDING)
        lines = [f"Encoding of {count(len(self), 'column')} as {count(self.width, 'coordinate')}"]
        for column in self.columns:
            lines.append(f"  {column.name!s:{pad}}  {column.kind:8}  {column.detail}".rstrip())
        return "\n".join(lines)


def with_notes(encoding: Encoding, notes: Mapping[int, str], names: Sequence[Hashable]) -> Encoding:
    """Add a note on some columns, by their position in `names`.

    Values that were given beside the table come after its columns, and get an entry of their own.
    """
    columns = list(encoding.columns)
    for position, note in notes.items():
        if position < len(encoding):
            column = columns[position]
            columns[position] = replace(column, detail=f"{column.detail}; {note}")
        else:
            columns.append(ColumnEncoding(names[position], "left out", 0, f"values; {note}"))
    return Encoding(tuple(columns))
