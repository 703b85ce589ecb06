"""Faults of a table that was misread as a whole. Each check returns its message, or None."""

import re
from collections.abc import Mapping, Sequence
from itertools import takewhile

import numpy as np

from dfsplit._encoding.diagnostics.text_types import is_number
from dfsplit._encoding.summary import NumberSummary, Summary
from dfsplit._encoding.variables import Key, Variable, levels_at, variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._messages import brief, count, listing

#: The first rows, among which a header is sought. Shorter tables give too little to judge by.
TOP, FEWEST_ROWS = 100, 12
#: A name is taken for a lost value if it lies within so many ranges of the middle of its column.
#: A wider limit would take more columns that are really named by numbers.
MOST_RANGES_AWAY = 1.5
#: Variables that are searched for a total. Each may cost a pass over its rows.
MOST_SEARCHED = 48
#: A total may be off by this share, as the values above it were rounded when they were saved.
TOLERANCE = 1e-3

#: What pandas and polars call a column whose header is empty.
_UNNAMED = re.compile(r"(Unnamed: \d+|_duplicated_\d+)?")
#: A number as a column's name. Readers put a count after a name that repeats.
_NUMBER_AS_NAME = re.compile(r"(-?\d+(?:\.\d+)?)(?:\.\d+|_duplicated_\d+)?")
_TOTAL = re.compile(r"\s*(grand )?(totals?|sum|summe|gesamt)\s*:?\s*", re.IGNORECASE)
_DROP_LAST = "which will be split like any other row. Drop the last row first."

Summaries = Mapping[Key, Summary]


def diagnose_layout(
    table: Table, variables: Sequence[Variable], summaries: Summaries
) -> str | None:
    """The first fault that is found."""
    if not variables:
        return None
    return (
        _wrong_separator(table)
        or _repeated_header(table, variables)
        or _words_above_values(table, summaries)
        or _no_header(table, variables, summaries)
        or _empty_rows_or_note(table, summaries)
        or _totals(variables[:MOST_SEARCHED], summaries)
    )


def _is_unnamed(name: object) -> bool:
    return bool(_UNNAMED.fullmatch(str(name)))


def _first_rows(table: Table) -> list[list[object]]:
    """Their cells, with those that pandas took for an index."""
    rows = np.arange(min(TOP, table.n_rows))
    by_row = levels_at(variables_at(table, range(len(table.names))), rows)
    return [[*table.unnamed_index(row), *cells] for row, cells in enumerate(by_row)]


def _wrong_separator(table: Table) -> str | None:
    """A file with another separator is cut only at the commas that its values happen to hold."""
    header = ",".join(name for name in table.names if isinstance(name, str))
    separator = max(";\t|", key=header.count)
    if header.count(separator) < len(table.names):
        return None
    lines = ["".join(map(str, filter(None, cells))) for cells in _first_rows(table)]
    if sum(separator in line for line in lines) <= len(lines) / 2:
        return None
    is_title = separator not in header.rstrip(separator)
    return (
        f"Column {brief(table.names[0])} holds whole lines of a file whose separator is "
        f"{separator!r}. Read the file again with that separator"
        + (", and skip the title above the header." if is_title else ".")
    )


def _repeated_header(table: Table, variables: Sequence[Variable]) -> str | None:
    """Tables that were stacked in one file leave the later headers among the rows."""
    named = [variable for variable in variables if not _is_unnamed(variable.name)]
    is_header = np.ones(table.n_rows, bool)
    for variable in named:
        column = variable.column
        if not isinstance(column, Categorical) or variable.name not in column.levels:
            return None
        is_header &= column.codes == column.levels.index(variable.name)
    rows = np.flatnonzero(is_header).tolist()
    if len(named) < 2 or not 0 < len(rows) < table.n_rows:
        return None
    return (
        f"The header comes again as a row, at position {listing(rows, most=3)}, which makes text "
        "of every column. Drop such rows and convert the columns, or read each table on its own."
    )


def _words_above_values(table: Table, summaries: Summaries) -> str | None:
    """A title above the header, or a row of units below it, turns every column into text."""
    has_numbers = any(
        isinstance(each, NumberSummary) and each.present and each.kind != "text"
        for each in summaries.values()
    )
    if has_numbers or table.n_rows < FEWEST_ROWS:
        return None
    top = _first_rows(table)
    # In the columns that settle into numbers, what stands above the first row that has any.
    numeric = [at for at in range(len(top[0])) if sum(is_number(row[at]) for row in top[-5:]) > 2]
    rows = ([row[at] for at in numeric] for row in top)
    above = takewhile(lambda cells: not any(map(is_number, cells)), rows)
    words = [cell for cells in above for cell in cells if str(cell or "").strip()]

    # A title fills one cell, so the other columns go unnamed, or pandas makes an index of them.
    filled = {position for (position, _), summary in summaries.items() if summary.present}
    unnamed = sum(_is_unnamed(table.names[at]) for at in filled)
    lacks_names = unnamed >= sum(not _is_unnamed(name) for name in table.names) - 1
    if (words and (lacks_names or table.unnamed_index(0))) or (lacks_names and unnamed > 1):
        return (
            f"Column {brief(table.names[0])} is named after a title or note, and the header is "
            "among the rows. Read the file again, and skip the lines above the header."
        )
    # Words at the top of a single column may be values like any other.
    if not words or len(numeric) < 2:
        return None
    return (
        "Columns of numbers are text because of the words below the header, such as "
        f"{listing(words, most=3)}. Read the file again without those lines."
    )


def _no_header(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """Without a header, each column of numbers is named by a number that is like its values."""
    numbers = []
    for variable in variables:
        summary = summaries[variable.key]
        if not isinstance(summary, NumberSummary):
            continue
        match = _NUMBER_AS_NAME.fullmatch(variable.name) if isinstance(variable.name, str) else None
        middle, span = (summary.low + summary.high) / 2, summary.high - summary.low
        if not match or abs(float(match[1]) - middle) > MOST_RANGES_AWAY * span:
            return None
        numbers.append(float(match[1]))
    # Names in order are years, wavelengths or positions. Fewer than two count as in order.
    steps = np.diff(numbers)
    if (steps > 0).all() or (steps < 0).all():
        return None
    return (
        f"Columns {listing(table.names, most=3)} are named after the first row of a file that "
        "has no header, so that row is lost. Read the file again, as one without a header."
    )


def _empty_rows_or_note(table: Table, summaries: Summaries) -> str | None:
    """A line of separators, of spaces or of a note fills no cell but perhaps the first."""
    missing = [table.n_rows - each.present for (at, _), each in summaries.items() if at > 0]
    # In one or two columns, values may well be missing together by chance.
    if len(table.names) < 3 or 0 in missing:
        return None
    variables = variables_at(table, range(len(table.names)))
    if len(variables) < 2:
        return None
    rows = np.arange(table.n_rows)
    for variable in variables[1:]:
        rows = rows[variable.column.take(rows).is_missing()]
    cells = [cell for (cell,) in levels_at(variables[:1], rows)]
    is_empty = np.array([cell is None or not str(cell).strip() for cell in cells], bool)
    if empty := rows[is_empty].tolist():
        return (
            f"Column {brief(table.names[0])} and all others are empty in {count(len(empty), 'row')}"
            f", at position {listing(empty, most=3)}, which the parts will share. Drop them first."
        )
    # Some column must be missing only there, or else this is a row of which little is known.
    if rows.tolist() != [table.n_rows - 1] or 1 not in missing or table.n_rows < FEWEST_ROWS:
        return None
    if not isinstance(cells[0], str) or cells[0].isalnum() or not _is_last_unique(variables[0]):
        return None
    return f"Column {brief(table.names[0])} ends in a note, {brief(cells[0])}, {_DROP_LAST}"


def _totals(variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """The last row holds totals if a cell says so, or if half of its numbers are sums."""
    is_sum = []
    for variable, cell in zip(variables, levels_at(variables, np.array([-1]))[0], strict=True):
        column, summary = variable.column, summaries[variable.key]
        if isinstance(cell, str) and _TOTAL.fullmatch(cell) and _is_last_unique(variable):
            return f"The last row is called {brief(cell)}, so it holds totals, {_DROP_LAST}"
        if cell is not None and isinstance(column, Numbers) and isinstance(summary, NumberSummary):
            is_sum.append(_ends_in_sum(column, summary))
    if any(is_sum) and sum(is_sum) >= len(is_sum) / 2:
        return f"The last row holds totals of the rows above, {_DROP_LAST}"
    return None


def _is_last_unique(variable: Variable) -> bool:
    """If other rows have the last row's level too, it is a level like any other."""
    column = variable.column
    return isinstance(column, Categorical) and column.codes[-1] not in column.codes[:-1]


def _ends_in_sum(column: Numbers, summary: NumberSummary) -> bool:
    last = float(column.values[-1])
    mean = summary.low + summary.mean * (summary.high - summary.low)
    sum_of_others = summary.present * mean - last
    if summary.present < FEWEST_ROWS or not abs(sum_of_others - last) < TOLERANCE * abs(last):
        return False
    # One other row with nearly all of that amount is a coincidence.
    return int(np.isclose(column.values[~column.is_missing()], last, rtol=0.01, atol=0).sum()) == 1
