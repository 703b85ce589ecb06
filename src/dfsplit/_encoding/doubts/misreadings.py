"""Spots a table that `read_csv` misread as a whole, and says how to read it.

Each check returns its message, or None. Nothing here changes or drops a row.
"""

import re
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from dfsplit._encoding.doubts.number_text import is_number
from dfsplit._encoding.summary import LevelSummary, NumberSummary, Summary
from dfsplit._encoding.variables import Key, Variable, levels_at, variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._messages import brief, count, listing

#: The first rows, among which a header is sought. Shorter tables give too little to judge by.
TOP = 12
#: A name is taken for a lost value if it lies within so many ranges of the middle of its column.
#: A wider limit would take more columns that are really named by numbers.
MOST_RANGES_AWAY = 1.5
#: Variables that are searched for a total. Each may cost a pass over its rows.
MOST_SEARCHED_FOR_TOTALS = 48
#: A total may be off by this share, as the values above it were rounded when they were saved.
TOTAL_TOLERANCE = 1e-3
#: A value within this share of the total is the whole of it.
WHOLE_TOLERANCE = 0.01

#: What pandas and polars call a column whose header is empty.
_UNNAMED = re.compile(r"(Unnamed: \d+|_duplicated_\d+)?")
#: A number as a column's name. Readers put a count after a name that repeats.
_NUMBER_AS_NAME = re.compile(r"(?P<number>-?\d+(?:\.\d+)?)(?:\.\d+|_duplicated_\d+)?")
#: Such as "12,5".
_DECIMAL_COMMA = re.compile(r"-?[\d.\s]+,\d+")
#: Such as "1.234" or "1.234,5".
_THOUSANDS_POINT = re.compile(r"-?\d{1,3}(\.\d{3})+(,\d+)?")
_TOTAL = re.compile(r"\s*(grand )?(totals?|sum|summe|gesamt)\s*:?\s*", re.IGNORECASE)
_LAST_ROW = np.array([-1])
_DROP_LAST = "which will be split like any other row. Drop the last row first."

Summaries = Mapping[Key, Summary]


def _read_again(pandas: str, polars: str) -> str:
    return f"Read the file again, and add `{pandas}` in pandas or `{polars}` in polars."


def _is_unnamed(name: Hashable) -> bool:
    return isinstance(name, str) and bool(_UNNAMED.fullmatch(name))


def _top(table: Table) -> list[list[object]]:
    """The cells of the first rows, with those that pandas took for an index."""
    rows = np.arange(min(TOP, table.n_rows))
    by_row = levels_at(variables_at(table, range(len(table.names))), rows)
    return [[*table.unnamed_index(row), *cells] for row, cells in enumerate(by_row)]


def _wrong_separator(table: Table) -> str | None:
    """A file with another separator is cut only at the commas that its values happen to hold."""
    header = ",".join(name for name in table.names if isinstance(name, str))
    separator = max(";\t|", key=header.count)
    if header.count(separator) < len(table.names):
        return None
    lines = [",".join(map(str, cells)) for cells in _top(table)]
    if not all(separator in line for line in lines[:2]):
        return None

    pandas, polars = f"sep={separator!r}", f"separator={separator!r}"
    # Excel may name the separator in a line of its own, above the header.
    if header.startswith("sep="):
        pandas += ", skiprows=1"
        polars += ", skip_rows=1"
    cells = [cell for line in lines for cell in line.split(separator)]
    if any(map(_DECIMAL_COMMA.fullmatch, cells)):
        pandas += ", decimal=','"
        polars += ", decimal_comma=True"
        if any(map(_THOUSANDS_POINT.fullmatch, cells)):
            pandas += ", thousands='.'"
    return (
        f"Column {brief(table.names[0])} holds whole lines of a file whose separator is "
        f"{separator!r}. " + _read_again(pandas, polars)
    )


def _late_header(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """A title above the header, or a row of units below it, turns every column into text."""
    has_text = any(isinstance(variable.column, Categorical) for variable in variables)
    has_numbers = any(
        isinstance(summary, NumberSummary) and summary.present for summary in summaries.values()
    )
    if not has_text or has_numbers or table.n_rows < TOP:
        return None

    # The columns that have settled into numbers by the last of the top rows.
    top = _top(table)
    numeric = [
        column for column, cell in enumerate(top[-1]) if isinstance(cell, str) and is_number(cell)
    ]
    texts = [[str(row[column]) for column in numeric if row[column] is not None] for row in top]
    lines = _lines_of_words(texts)
    if not lines:
        return None

    # A title fills one cell, so the other columns went unnamed, or pandas made an index of them.
    width = len(top[0])
    unnamed = sum(map(_is_unnamed, table.names))
    if width > len(table.names) or unnamed >= (width - 1) / 2:
        names = [cell for cell in top[lines - 1] if cell is not None]
        return (
            f"Column {brief(table.names[0])} is named after a line above the header, which is "
            f"among the rows: {listing(names, most=3)}. "
            + _read_again(f"header={lines}", f"skip_rows={lines}")
        )
    # Words at the top of a single column may be values like any other.
    if len(numeric) < 2:
        return None
    return (
        f"Column {brief(table.names[numeric[0]])} and others are text because of the "
        f"{count(lines, 'line')} of words below the header, such as "
        f"{listing(texts[lines - 1], most=3)}. "
        + _read_again(f"skiprows=range(1, {lines + 1})", f"skip_rows_after_header={lines}")
    )


def _lines_of_words(rows: Sequence[Sequence[str]]) -> int:
    """How many rows lead up to the last with words in it, before the numbers begin."""
    lines = 0
    for line, cells in enumerate(rows, 1):
        if any(map(is_number, cells)):
            break
        if any(cell.strip() for cell in cells):
            lines = line
    return lines


def _no_header(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """Without a header, each column of numbers is named by a number that is like its values."""
    numbers = []
    for variable in variables:
        summary = summaries[variable.key]
        if not isinstance(summary, NumberSummary):
            continue
        match = _NUMBER_AS_NAME.fullmatch(variable.name) if isinstance(variable.name, str) else None
        if match is None:
            return None
        number = float(match["number"])
        middle = (summary.low + summary.high) / 2
        if abs(number - middle) > MOST_RANGES_AWAY * (summary.high - summary.low):
            return None
        numbers.append(number)

    # Names in order are years, wavelengths or positions. Fewer than two count as in order.
    steps = np.diff(numbers)
    if (steps > 0).all() or (steps < 0).all():
        return None
    return (
        f"Columns {listing(table.names, most=3)} are named after the first row of a file that "
        "has no header, so that row is lost. " + _read_again("header=None", "has_header=False")
    )


def _empty_rows(table: Table, summaries: Summaries) -> str | None:
    """A spreadsheet saves rows that were once used as lines of nothing but separators."""
    # In one or two columns, values may well be missing together by chance.
    if len(table.names) < 3:
        return None
    # The first column may be full, as a line of spaces leaves them there.
    for (position, _), summary in summaries.items():
        if position > 0 and summary.present == table.n_rows:
            return None
    first, *others = variables_at(table, range(len(table.names)))
    if not others:
        return None

    rows = np.arange(table.n_rows)
    for variable in others:
        rows = rows[variable.column.take(rows).is_missing()]
        if not len(rows):
            return None
    first_cells = [cell for (cell,) in levels_at([first], rows)]
    is_missing = np.array([cell is None for cell in first_cells])
    is_spaces = np.array([not str(cell).strip() for cell in first_cells])
    rows = rows[is_missing | is_spaces]
    if not len(rows):
        return None

    return (
        f"Column {brief(table.names[0])} and all others are empty in {count(len(rows), 'row')}, at "
        f"position {listing(rows.tolist(), most=3)}, which the parts will share. Drop them first."
    )


def _repeated_header(table: Table, variables: Sequence[Variable]) -> str | None:
    """Tables that were stacked in one file leave the later headers among the rows."""
    is_header = np.ones(table.n_rows, bool)
    # A header makes text of every column, so one of another kind ends the search at once.
    for variable in variables:
        column = variable.column
        if not isinstance(column, Categorical) or variable.name not in column.levels:
            if not _is_unnamed(variable.name):
                return None
            continue
        is_header &= column.codes == column.levels.index(variable.name)
    rows = np.flatnonzero(is_header).tolist()
    if len(variables) < 2 or not 0 < len(rows) < table.n_rows:
        return None
    return (
        f"The header comes again as a row, at position {listing(rows, most=3)}, which makes text "
        "of every column. The file holds several tables. Drop such rows and cast the columns, or "
        "read each table on its own."
    )


def _totals(variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """The last row holds totals if a cell says so, or if half of its numbers are sums."""
    named, sums, numeric = [], [], 0
    for variable in variables[:MOST_SEARCHED_FOR_TOTALS]:
        column, summary = variable.column, summaries[variable.key]
        if column.take(_LAST_ROW).is_missing()[0]:
            continue
        if isinstance(column, Categorical) and isinstance(summary, LevelSummary):
            if _ends_in_word_for_total(column, summary):
                named.append(variable)
        elif isinstance(column, Numbers) and isinstance(summary, NumberSummary):
            numeric += 1
            if _ends_in_sum(column, summary):
                sums.append(variable)

    mostly_sums = bool(sums) and len(sums) >= numeric / 2
    if not named and not mostly_sums:
        return None
    first = min(named + sums, key=lambda variable: variable.position)
    return f"Column {brief(first.name)} shows that the last row holds totals, {_DROP_LAST}"


def _ends_in_word_for_total(column: Categorical, summary: LevelSummary) -> bool:
    level = column.levels[column.codes[-1]]
    if not isinstance(level, str) or not _TOTAL.fullmatch(level):
        return False
    # If other rows have it too, it is a level like any other. One that is unlisted is rare.
    return summary.counts.get(level, 1) == 1


def _ends_in_sum(column: Numbers, summary: NumberSummary) -> bool:
    last = float(column.values[-1])
    mean = summary.low + summary.mean * (summary.high - summary.low)
    sum_of_others = summary.present * mean - last
    is_sum = abs(sum_of_others - last) < TOTAL_TOLERANCE * abs(last)
    if not is_sum or summary.present < TOP:
        return False
    # One other row with all of that amount is a coincidence.
    shares = column.values[~column.is_missing()] / last
    return bool(np.count_nonzero(np.abs(shares - 1) < WHOLE_TOLERANCE) == 1)


def _footnote(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """A note below the table fills the first cell of the last row, and no other."""
    first, *others = variables
    if first.position != 0 or not isinstance(first.column, Categorical):
        return None
    if len(others) < 2 or table.n_rows < TOP:
        return None
    # Some column must be missing only there, or else this is a row of which little is known.
    if not any(summaries[variable.key].present == table.n_rows - 1 for variable in others):
        return None
    if not all(variable.column.take(_LAST_ROW).is_missing()[0] for variable in others):
        return None

    (note,) = levels_at([first], _LAST_ROW)[0]
    is_repeated = np.count_nonzero(first.column.codes == first.column.codes[-1]) > 1
    is_one_word = str(note).isalnum()
    if is_repeated or is_one_word:
        return None
    return f"Column {brief(first.name)} ends in a note, {brief(note)}, {_DROP_LAST}"


def misreading(table: Table, variables: Sequence[Variable], summaries: Summaries) -> str | None:
    """The first fault of the whole table. It may be the cause of every doubt about a column."""
    if not variables:
        return None
    return (
        _wrong_separator(table)
        or _repeated_header(table, variables)
        or _late_header(table, variables, summaries)
        or _no_header(table, variables, summaries)
        or _empty_rows(table, summaries)
        or _totals(variables, summaries)
        or _footnote(table, variables, summaries)
    )
