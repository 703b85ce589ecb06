"""What each column is for. A role is given to columns by name, or to values beside the table."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from dfsplit._encoding.settings import CodingOptions, ColumnFinder, Settings, read_settings
from dfsplit._frames import adapt_values, is_expression, is_index, is_table
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Column, Unusable, flatten, same_values
from dfsplit._frames.widened import with_columns, with_index
from dfsplit._messages import brief, count

#: The reason that an encoding gives for leaving out the columns of `groups` and `disjoint`.
GROUP_IDS = "group ids"


@dataclass(frozen=True)
class RoleOptions:
    """The arguments that give columns a role, as the caller gave them."""

    target: Any = None
    stratify: Any = None
    groups: Any = None
    disjoint: Any = None
    keep: Any = None
    cover: Any = None
    key: Any = None
    time: Any = None
    per: Any = None
    known_at: Any = None

    def items(self) -> Iterator[tuple[str, Any]]:
        return ((field.name, getattr(self, field.name)) for field in fields(self))

    def named(self) -> list[str]:
        """The arguments that were given."""
        return [argument for argument, given in self.items() if given is not None]


@dataclass(frozen=True)
class Roles:
    """For each role, the positions of its columns in the table that `widen` gives."""

    settings: Settings
    #: The levels of a pandas index that some option names. They count as columns.
    index: list[Hashable]
    #: The values that were given in place of a column's name, each under a name that we made up.
    beside: list[tuple[Hashable, Column]]
    target: list[int]
    stratify: list[int]
    groups: list[int]
    disjoint: list[int]
    keep: list[int]
    cover: list[int]
    key: list[int]
    time: list[int]
    per: list[int]
    known_at: list[int]
    #: The inner lists of `disjoint`: columns that hold the same kind of thing.
    inner_lists: list[list[int]]

    @property
    def disjoint_sets(self) -> list[list[int]]:
        """The `disjoint` columns, with those together whose values are compared with each other."""
        listed = {position for columns in self.inner_lists for position in columns}
        alone = [[position] for position in self.disjoint if position not in listed]
        return sorted(self.inner_lists + alone)

    @property
    def no_inputs(self) -> set[int]:
        """The columns that can tell the target, and that a new row would not come with."""
        return {*self.target, *self.groups, *self.keep, *self.known_at}

    def widen(self, table: Table) -> Table:
        """The table, then `index` and then `beside`, so that every position can be read."""
        return with_columns(with_index(table, self.index), self.beside)

    def as_typed(self, names: object) -> str:
        """A column's name, or a list of them, for a call. Values beside the table have no name."""
        if isinstance(names, list):
            return f"[{', '.join(map(self.as_typed, names))}]"
        return "<the same values>" if names in {name for name, _ in self.beside} else repr(names)

    def check_types(self, table: Table) -> None:
        """Raise if a column that has a role holds values that cannot be compared."""
        compared = {
            "stratify": self.stratify,
            "groups": self.groups,
            "disjoint": self.disjoint,
            "keep": self.keep,
            "cover": self.cover,
            "key": self.key,
            "per": self.per,
        }
        for argument, positions in compared.items():
            for position in positions:
                _check_comparable(argument, table, position)


def _argument_of(role: str) -> str:
    """Errors name the caller's argument, and `by_time` calls its times `column`."""
    return "column" if role == "time" else role


def _check_comparable(argument: str, table: Table, position: int) -> None:
    for _, column in flatten(table.column(position)):
        if not isinstance(column, Unusable):
            continue
        holds_tags = column.cells is not None
        if holds_tags and argument == "stratify":
            continue
        raise TypeError(
            f"{argument} names column {brief(table.names[position])}, which holds "
            f"{column.what}. Convert it to text or numbers."
        )


class RoleReader:
    """Finds the columns that arguments stand for, and gathers the values that are not columns.

    With `schema_only` the table stands for one whose rows are not known yet.
    """

    def __init__(self, table: Table, *, schema_only: bool = False) -> None:
        self._table = table
        self._schema_only = schema_only
        self._finder = ColumnFinder(table.names, table)
        self.beside: list[tuple[Hashable, Column]] = []
        self.inner_lists: list[list[int]] = []

    def read_all(self, options: RoleOptions) -> dict[str, list[int]]:
        """The positions for each role."""
        positions = {}
        for role, given in options.items():
            argument = _argument_of(role)
            if role == "disjoint" and self._has_inner_lists(given):
                positions[role] = self._read_nested(argument, given)
            else:
                positions[role] = self.read(argument, given)
        return positions

    def _has_inner_lists(self, given: object) -> bool:
        return isinstance(given, list | tuple) and any(map(self._is_inner_list, given))

    def _is_inner_list(self, entry: object) -> bool:
        """A tuple may also be one name, and a list of tuples a key for each row."""
        if isinstance(entry, tuple):
            are_columns = (name in self._finder or self._is_column_like(name) for name in entry)
            return entry not in self._finder and all(are_columns)
        return isinstance(entry, list)

    def _read_nested(self, argument: str, given: Sequence[Any]) -> list[int]:
        """All the positions in a list such as ``[["a", "b"], "c"]``. Notes its `inner_lists`."""
        positions: list[int] = []
        for entry in given:
            columns = self.read(argument, entry)
            if set(columns) & set(positions):
                raise ValueError(
                    f"{argument}={brief(given)} names a column twice. Put all the columns that "
                    "hold the same kind of thing in one inner list."
                )
            positions += columns
            if columns and self._is_inner_list(entry):
                self.inner_lists.append(columns)
        return sorted(positions)

    def read(self, argument: str, given: Any) -> list[int]:
        """The positions that one argument stands for, whether it holds names or values."""
        if isinstance(given, list | tuple) and any(map(self._is_column_like, given)):
            return sorted({position for entry in given for position in self.read(argument, entry)})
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
        """Whether this is a value for each row, and not the name or names of columns.

        A list or an array may be either, all the more as an array's columns are named by numbers.
        """
        if is_table(given) or getattr(given, "ndim", 1) > 1:
            return True
        if given in self._finder or isinstance(given, str | bytes | np.generic):
            return False
        if not isinstance(given, Sequence) and not hasattr(given, "__array__"):
            return False

        fits_rows = len(given) == self._table.n_rows and not self._schema_only
        if not isinstance(given, Sequence) and not is_index(given):
            # An array or a Series usually holds values.
            return fits_rows or not self._names_each_once(given)
        # A list or an index usually holds names.
        if fits_rows:
            return not self._names_each_once(given)
        # Its length is wrong for values, so this only decides which error the caller gets.
        too_many_for_names = len(given) > len(self._table.names)
        return too_many_for_names and not any(name in self._finder for name in given)

    def _names_each_once(self, given: Collection[Any]) -> bool:
        return all(name in self._finder for name in given) and len(set(given)) == len(given)

    def _place(self, argument: str, values: Table) -> list[int]:
        """A position for each column of `values`: in the table if it is there, or else beside."""
        positions = []
        for number, name in enumerate(values.names):
            column = values.column(number)
            position = self._find_in_table(argument, name, column)
            if position is None:
                position = len(self._table.names) + len(self.beside)
                is_nameless = len(values.names) == 1 and not isinstance(name, str)
                self.beside.append((argument if is_nameless else f"{argument}[{name!r}]", column))
            positions.append(position)
        return positions

    def _find_in_table(self, argument: str, name: Hashable, column: Column) -> int | None:
        """Values that are just a column of the table, as in ``groups=df["id"]``, stand for it."""
        candidates = self._finder.find(argument, [name]) if name in self._finder else []
        if argument == "target":
            # Under another name the target would still predict itself.
            candidates += range(len(self._table.names))
        for position in candidates:
            if same_values(self._table.column(position), column):
                return position
        return None


def read_roles(
    table: Table,
    options: RoleOptions,
    coding: CodingOptions,
    *,
    lenient: bool = False,
    schema_only: bool = False,
) -> Roles:
    """Find the columns of every role, and the settings for the encoding that follow from them.

    With `lenient`, a target that cannot be coded is left out, and is no error.
    """
    # Dask's partitions are read by the positions of their columns, so its index is left alone.
    index = [] if schema_only else _levels_named(table, options, coding)
    table = with_index(table, index)
    reader = RoleReader(table, schema_only=schema_only)
    positions = reader.read_all(options)
    for role, held in {"keep": "labels", "time": "times", "known_at": "times"}.items():
        if len(positions[role]) > 1:
            given = f"{_argument_of(role)}={brief(getattr(options, role))}"
            raise ValueError(f"{given} must name one column, of {held}.")

    settings = read_settings(table, coding)
    roles = Roles(settings, index, reader.beside, inner_lists=reader.inner_lists, **positions)
    return replace(roles, settings=_settings_for(roles, len(table.names), lenient))


def _levels_named(table: Table, options: RoleOptions, coding: CodingOptions) -> list[Hashable]:
    """The levels of the index that some option names. The others play no part in the split."""
    levels = table.index_names()
    if not levels:
        return []
    whole = with_index(table)
    named = set(read_settings(whole, coding).required)
    named.update(ColumnFinder(whole.names).find("exclude", coding.exclude))
    named.update(*RoleReader(whole).read_all(options).values())
    return [name for position, name in enumerate(levels, len(table.names)) if position in named]


def _settings_for(roles: Roles, own_columns: int, lenient: bool) -> Settings:
    """The caller's settings, with what the roles imply for a table of `own_columns` columns."""
    settings = roles.settings
    # Values beside the table are not balanced. A target always is, even if `columns=` omits it.
    beside = range(own_columns, own_columns + len(roles.beside))
    ignored = {**settings.ignored, **dict.fromkeys(beside, "values")}
    for position in roles.target:
        ignored.pop(position, None)
    ignored |= dict.fromkeys(roles.keep, "earlier labels")

    unbalanced = {
        **settings.unbalanced,
        **dict.fromkeys(roles.per, "series ids"),
        **dict.fromkeys(roles.key, "the key"),
        **dict.fromkeys(roles.groups + roles.disjoint, GROUP_IDS),
    }
    required = settings.required if lenient else settings.required.union(roles.target)
    # The target is read first, so beside the table it comes straight after the table's columns.
    recorded = max([own_columns, *(position + 1 for position in roles.target)])
    return replace(
        settings,
        ignored=ignored,
        unbalanced=unbalanced,
        required=required,
        key=roles.key,
        recorded=recorded,
    )
