"""What each column is for. A role is given to columns by name, or to values beside the table."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from dfsplit._encoding.settings import CodingOptions, ColumnFinder, Settings, read_settings
from dfsplit._frames import adapt_values, is_expression, is_index, is_table
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Column, Unusable, flatten, same_values
from dfsplit._frames.joined import WidenedTable
from dfsplit._messages.wording import brief, count


@dataclass(frozen=True)
class RoleOptions:
    """As the caller gave them."""

    target: Any = None
    stratify: Any = None
    groups: Any = None
    disjoint: Any = None
    keep: Any = None
    time: Any = None

    def items(self) -> Iterator[tuple[str, Any]]:
        return ((field.name, vars(self)[field.name]) for field in fields(self))

    def named(self) -> list[str]:
        return [argument for argument, given in self.items() if given is not None]


@dataclass(frozen=True)
class Roles:
    """Columns by position. Those of `beside` follow the table's own."""

    settings: Settings
    beside: list[tuple[Hashable, Column]]
    target: list[int]
    stratify: list[int]
    groups: list[int]
    disjoint: list[int]
    keep: list[int]
    time: list[int]

    def widen(self, table: Table) -> Table:
        return WidenedTable(table, self.beside) if self.beside else table

    def check_types(self, table: Table) -> None:
        """Raise if a column that has a role holds values that cannot be compared."""
        roles = {"stratify": self.stratify, "groups": self.groups}
        roles |= {"disjoint": self.disjoint, "keep": self.keep}
        for argument, positions in roles.items():
            for at in positions:
                for _, column in flatten(table.column(at)):
                    if isinstance(column, Unusable) and not (
                        column.cells and argument == "stratify"
                    ):
                        raise TypeError(
                            f"{argument} names column {brief(table.names[at])}, which holds "
                            f"{column.what}. Convert it to text or numbers."
                        )


class RoleReader:
    """Finds the columns that arguments stand for, and gathers the values that are not columns.

    With `schema_only` the table stands for one whose rows are not known yet.
    """

    def __init__(self, table: Table, *, schema_only: bool = False) -> None:
        self._table = table
        self._schema_only = schema_only
        self._finder = ColumnFinder(table.names)
        self.beside: list[tuple[Hashable, Column]] = []

    def read(self, argument: str, given: Any) -> list[int]:
        if isinstance(given, list | tuple) and any(map(self._is_column_like, given)):
            return sorted({at for each in given for at in self.read(argument, each)})
        if is_expression(given):
            return self._place(argument, self._table.evaluate(argument, given))
        if not self._holds_values(given):
            return self._finder.find(argument, given)
        values = adapt_values(argument, given)
        if self._schema_only:
            return []
        if values.n_rows != self._table.n_rows:
            raise ValueError(
                f"{argument} has {count(values.n_rows, 'value')} for "
                f"{count(self._table.n_rows, 'row')}. Pass one for each row, or a column's name."
            )
        self._table.check_aligned(argument, values)
        return self._place(argument, values.snapshot())

    def _is_column_like(self, given: object) -> bool:
        """Whether an entry of a list is a whole column, as in ``[df["a"], df["b"]]``."""
        if isinstance(given, np.ndarray):
            return given.shape == (self._table.n_rows,)
        return is_expression(given) or hasattr(given, "to_frame")

    def _holds_values(self, given: Any) -> bool:
        """Lists and arrays hold names or values, and an array's columns are named by numbers."""
        if is_table(given) or getattr(given, "ndim", 1) > 1:
            return True
        if given in self._finder or isinstance(given, str | bytes | np.generic):
            return False
        if not isinstance(given, Sequence) and not hasattr(given, "__array__"):
            return False
        listed = isinstance(given, Sequence) or is_index(given)
        if len(given) == self._table.n_rows and not self._schema_only:
            return not (listed and self._names_each_once(given))
        if listed:
            many = len(given) > len(self._table.names)
            return many and not any(name in self._finder for name in given)
        return not self._names_each_once(given)

    def _names_each_once(self, given: Collection[Any]) -> bool:
        return all(name in self._finder for name in given) and len(set(given)) == len(given)

    def _place(self, argument: str, values: Table) -> list[int]:
        """Values that are just a column of the table, as in ``groups=df["id"]``, stand for it."""
        table, positions = self._table, []
        for at, name in enumerate(values.names):
            column = values.column(at)
            alike = [own for own, other in enumerate(table.names) if other == name]
            if argument == "target":
                # Under another name the target would still predict itself.
                alike += range(len(table.names))
            own = next((own for own in alike if same_values(table.column(own), column)), None)
            if own is None:
                own = len(table.names) + len(self.beside)
                lone = len(values.names) == 1 and not isinstance(name, str)
                self.beside.append((argument if lone else f"{argument}[{name!r}]", column))
            positions.append(own)
        return positions


def read_roles(
    table: Table,
    options: RoleOptions,
    coding: CodingOptions,
    *,
    lenient: bool = False,
    schema_only: bool = False,
) -> Roles:
    reader = RoleReader(table, schema_only=schema_only)
    found = {
        argument: reader.read(argument.replace("time", "column"), given)
        for argument, given in options.items()
    }
    if len(found["keep"]) > 1:
        raise ValueError(f"keep={brief(options.keep)} must name one column, of labels.")
    if len(found["time"]) > 1:
        raise ValueError(f"column={brief(options.time)} must name one column, of times.")
    own = len(table.names)
    settings = read_settings(table, coding)
    ignored = {**settings.ignored, **dict.fromkeys(range(own, own + len(reader.beside)), "values")}
    ignored = {at: why for at, why in ignored.items() if at not in found["target"]}
    settings = replace(
        settings,
        ignored=ignored | dict.fromkeys(found["keep"], "earlier labels"),
        unbalanced={
            **settings.unbalanced,
            **dict.fromkeys(found["groups"] + found["disjoint"], "group ids"),
        },
        required=settings.required | frozenset(() if lenient else found["target"]),
        recorded=max([own, *(at + 1 for at in found["target"])]),
    )
    return Roles(settings, reader.beside, **found)
