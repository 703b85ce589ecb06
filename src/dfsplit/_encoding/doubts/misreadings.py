"""Spots a table that `read_csv` misread as a whole, and says how to read it.

Nothing here changes or drops a row.
"""

import re
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from dfsplit._encoding.lookalikes import is_number
from dfsplit._encoding.summary import LevelSummary, NumberSummary, Summary
from dfsplit._encoding.variables import Key, Variable, levels_at, variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Labels, Numbers
from dfsplit._messages.wording import brief, count, listing

#: The first rows, among which a header is sought.
TOP = 12
#: What pandas and polars call a column whose header is empty.
_UNNAMED = re.compile(r"(Unnamed: \d+|_duplicated_\d+)?")
_GROUPED = re.compile(r"-?\d{1,3}(\.\d{3})+(,\d+)?")
_TOTAL = re.compile(r"\s*(grand )?(totals?|sum|summe|gesamt)\s*:?\s*", re.IGNORECASE)
_DROP_LAST = (
    "which will be split like any other row. Drop it first: in pandas `df = df.iloc[:-1]`; in "
    "polars `df = df.head(-1)`."
)

Summaries = Mapping[Key, Summary]


def _read_again(pandas: str, polars: str) -> str:
    return (
        f"Read the file again: in pandas `df = pd.read_csv(path, {pandas})`; in polars "
        f"`df = pl.read_csv(path, {polars})`."
    )


def _is_unnamed(name: Hashable) -> bool:
    return isinstance(name, str) and bool(_UNNAMED.fullmatch(name))


def _top(table: Table) -> list[list[object]]:
    """The cells of the first rows, with those that pandas took for an index."""
    rows = np.arange(min(TOP, table.n_rows))
    cells = levels_at(variables_at(table, range(len(table.names))), rows)
    return [[*table.unnamed_index(row), *each] for row, each in enumerate(cells)]


def _separator(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    header = ",".join(name for name in table.names if isinstance(name, str))
    mark = max(";\t|", key=header.count)
    if header.count(mark) < len(table.names):
        return None
    lines = [",".join(map(str, cells)) for cells in _top(table)]
    if not all(mark in line for line in lines[:2]):
        return None
    declared = header.startswith("sep=")
    pandas = f"sep={mark!r}" + ", skiprows=1" * declared
    polars = f"separator={mark!r}" + ", skip_rows=1" * declared
    cells = [cell for line in lines for cell in line.split(mark)]
    if any(re.fullmatch(r"-?[\d.\s]+,\d+", cell) for cell in cells):
        pandas += ", decimal=','" + ", thousands='.'" * any(map(_GROUPED.fullmatch, cells))
        polars += ", decimal_comma=True"
    return (
        f"Column {brief(table.names[0])} holds whole lines of a file whose separator is {mark!r}. "
        + _read_again(pandas, polars)
    )


def _late_header(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """A title above the header, or a row of units below it, turns every column into text."""
    texts = [each.column for each in variables if isinstance(each.column, Labels)]
    numbers = [each for each in summaries.values() if isinstance(each, NumberSummary)]
    if not texts or any(each.present for each in numbers) or table.n_rows < TOP:
        return None
    top = _top(table)
    # Columns that settle into numbers, and the rows before they have all done so.
    numeric = [at for at, cell in enumerate(top[-1]) if isinstance(cell, str) and is_number(cell)]
    cells = [[str(row[at]) for at in numeric if row[at] is not None] for row in top]
    start = next(at for at, row in enumerate(cells) if any(map(is_number, row)) or not numeric)
    headers = [at for at, row in enumerate(cells[:start]) if any(cell.strip() for cell in row)]
    if not headers:
        return None
    lines = headers[-1] + 1
    if len(top[0]) > len(table.names) or 2 * sum(map(_is_unnamed, table.names)) >= len(top[0]) - 1:
        names = [cell for cell in top[lines - 1] if cell is not None]
        return (
            f"Column {brief(table.names[0])} is named after a line above the header, which is "
            f"among the rows: {listing(names, 3)}. "
            + _read_again(f"header={lines}", f"skip_rows={lines}")
        )
    if len(numeric) < 2:
        return None
    return (
        f"Column {brief(table.names[numeric[0]])} and others are text because of the "
        f"{count(lines, 'line')} of words below the header, such as "
        f"{listing(cells[lines - 1], 3)}. "
        + _read_again(f"skiprows=range(1, {lines + 1})", f"skip_rows_after_header={lines}")
    )


def _no_header(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    values = []
    for variable in variables:
        summary = summaries[variable.key]
        if isinstance(summary, NumberSummary):
            # Readers put a number after a name that repeats.
            found = re.fullmatch(r"(-?\d+(?:\.\d+)?)(?:\.\d+|_duplicated_\d+)?", str(variable.name))
            if not (found and isinstance(variable.name, str)):
                return None
            values.append(float(found[1]))
            if abs(2 * values[-1] - summary.low - summary.high) > 3 * (summary.high - summary.low):
                return None
    steps = np.diff(values)
    # Names in order are years, wavelengths or positions.
    if (steps > 0).all() or (steps < 0).all():
        return None
    return (
        f"Columns {listing(table.names, 3)} are named after the first row of a file that has no "
        "header, so that row is lost. " + _read_again("header=None", "has_header=False")
    )


def _empty_rows(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    full = [key for key, summary in summaries.items() if summary.present == table.n_rows]
    if len(table.names) < 3 or any(position for position, _ in full):
        return None
    first, *others = variables_at(table, range(len(table.names)))
    if not others:
        return None
    rows = np.arange(table.n_rows)
    for variable in others:
        if not len(rows := rows[variable.column.take(rows).gaps()]):
            return None
    # A line of spaces leaves them in the first column.
    cells = [cell for (cell,) in levels_at([first], rows)]
    rows = rows[[cell is None or not str(cell).strip() for cell in cells]]
    if not len(rows):
        return None
    spaces = any(cell is not None and not str(cell).strip() for cell in cells)
    pandas, polars = (
        (", subset=df.columns[1:]", "pl.col(df.columns[1:])") if spaces else ("", "pl.all()")
    )
    return (
        f"Column {brief(table.names[0])} and all others are empty in {count(len(rows), 'row')}, at "
        f"position {listing(rows.tolist(), 3)}, which the parts will share. Drop them first: in "
        f"pandas `df = df.dropna(how='all'{pandas})`; in polars "
        f"`df = df.filter(pl.any_horizontal({polars}.is_not_null()))`."
    )


def _is_total(variable: Variable, summary: Summary) -> bool | None:
    """Whether the last cell says so, or is the sum of the others. None if it gives no sign."""
    last = variable.column.take(np.array([-1]))
    if last.gaps()[0]:
        return None
    if isinstance(last, Labels) and isinstance(summary, LevelSummary):
        level = last.levels[last.codes[0]]
        named = isinstance(level, str) and _TOTAL.fullmatch(level)
        return True if named and summary.counts.get(level, 1) == 1 else None
    column = variable.column
    if not (isinstance(column, Numbers) and isinstance(summary, NumberSummary)):
        return None
    value = float(column.values[-1])
    total = summary.present * (summary.low + summary.mean * (summary.high - summary.low))
    if not (abs(total - 2 * value) < 1e-3 * abs(value) and summary.present >= TOP):
        return False
    # One other row with all of that amount is a coincidence.
    return np.count_nonzero(np.abs(column.values[~column.gaps()] / value - 1) < 0.01) == 1


def _totals(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    signs = [(each, _is_total(each, summaries[each.key])) for each in variables[: 4 * TOP]]
    found = [variable for variable, sign in signs if sign]
    named = any(isinstance(variable.column, Labels) for variable in found)
    if not found or not (named or 2 * len(found) >= sum(sign is not None for _, sign in signs)):
        return None
    return f"Column {brief(found[0].name)} shows that the last row holds totals, {_DROP_LAST}"


def _footnote(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    first, *others = variables
    last = np.array([-1])
    if first.key[0] or not isinstance(first.column, Labels) or len(others) < 2:
        return None
    # Some column must have its only gap there, or else this is a row of which little is known.
    if table.n_rows < TOP or all(summaries[v.key].present != table.n_rows - 1 for v in others):
        return None
    if not all(variable.column.take(last).gaps()[0] for variable in others):
        return None
    (note,) = levels_at([first], last)[0]
    if (first.column.codes == first.column.codes[-1]).sum() > 1 or str(note).isalnum():
        return None
    return f"Column {brief(first.name)} ends in a note, {brief(note)}, {_DROP_LAST}"


def _saved_index(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    first = variables[0]
    if first.key[0] or not _is_unnamed(first.name) or not isinstance(first.column, Numbers):
        return None
    values = first.column.values
    if values.dtype.kind not in "iu" or len(np.unique(values[:1000])) < len(values[:1000]):
        return None
    return (
        f"Column {first.name!r} looks like row numbers that were saved with the file, and is "
        "balanced as a measurement. Drop it first: in pandas "
        f"`df = df.drop(columns={first.name!r})`; in polars `df = df.drop({first.name!r})`."
    )


def misreading(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """The first fault of the whole table. It may be the cause of every doubt about a column."""
    checks = (_separator, _late_header, _no_header, _empty_rows, _totals, _footnote, _saved_index)
    found = (check(table, variables, summaries) for check in checks if variables)
    return next(filter(None, found), None)
