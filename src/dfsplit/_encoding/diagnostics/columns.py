"""Messages about columns that were probably not read as they were meant: one for each cause."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from dfsplit._encoding.coders import is_identifier
from dfsplit._encoding.diagnostics.layout import diagnose_layout
from dfsplit._encoding.diagnostics.spellings import find_spellings
from dfsplit._encoding.diagnostics.text_types import apparent_type
from dfsplit._encoding.ids import is_named_like_id
from dfsplit._encoding.summary import LevelSummary, Summary
from dfsplit._encoding.texts import is_free_text
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Flat, Numbers
from dfsplit._messages import brief, listing

#: The values that are searched for a sentinel, or for examples.
SAMPLE = 1000
#: A sentinel stands among more values than this, in at least so many rows and such a share of them.
FEWEST_VALUES, FEWEST_ROWS, LEAST_SHARE = 10, 5, 0.01
#: It lies this many times their range away. Less would warn of values that were capped.
FAR = 2
#: The columns that a message names, and the levels whose spellings it lists for each.
MOST_SHOWN = 5

#: What the columns hold, and what to do, by cause.
_MESSAGES = {
    "numbers": "text that looks like numbers, but is not balanced as numbers: {examples}. "
    "Convert it, or if these are levels, pass nominal={names}.",
    "dates": "text that looks like dates, but is not balanced as dates: {examples}. "
    "Convert it, or if these are levels, pass nominal={names}.",
    "spellings": "several spellings of one level, and each is balanced as a level of its own: "
    "{examples}. Merge them, or if they differ, pass nominal={names}.",
    "infinite": "infinite values, which are balanced as the finite extremes. Replace them with "
    "missing values to balance them as missing.",
    "sentinel": "a common value far from all others, which is balanced as a measurement: "
    "{examples}. If it stands for a missing value, make it one.",
}


def diagnose(
    table: Table, variables: Sequence[Variable], summaries: Mapping[Key, Summary]
) -> list[str]:
    """A fault of the layout alone, as it may cause all others, or else those of the columns."""
    if message := diagnose_layout(table, variables, summaries):
        return [message]
    return list(diagnose_columns(variables, summaries, table.n_rows).values())


def diagnose_columns(
    variables: Sequence[Variable], summaries: Mapping[Key, Summary], rows: int
) -> dict[str, str]:
    """From each cause that is found to its message."""
    examples: dict[str, dict[Hashable, str]] = defaultdict(dict)
    for variable in variables:
        name, column, summary = variable.name, variable.column, summaries[variable.key]
        if not isinstance(summary, LevelSummary):
            if summary.infinite:
                examples["infinite"][name] = ""
            elif not variable.path and (sentinel := _find_sentinel(column)):
                examples["sentinel"][name] = str(sentinel)
            continue
        # Categories were declared on purpose, and `nominal` could not reach a struct's field.
        if not isinstance(column, Categorical) or not column.text or variable.path:
            continue
        if kind := apparent_type(column):
            # The digits of an id measure nothing, so they may as well be text.
            if kind == "dates" or not is_named_like_id(name):
                examples[kind][name] = _examples(column)
        elif not (is_identifier(summary, rows) or is_free_text(column)):
            spellings = find_spellings(summary, rows)
            if spellings:
                # Escapes show the characters that are invisible.
                examples["spellings"][name] = ", ".join(map(ascii, spellings[:MOST_SHOWN]))

    return {cause: _message(cause, by_name) for cause, by_name in examples.items()}


def _message(cause: str, examples: Mapping[Hashable, str]) -> str:
    names = list(examples)
    subject = "Column {} holds" if len(names) == 1 else "Columns {} hold"
    shown = "; ".join(examples[name] for name in names[:MOST_SHOWN])
    ending = _MESSAGES[cause].format(examples=shown, names=names)
    return f"{subject.format(listing(names, MOST_SHOWN))} {ending}"


def _examples(column: Categorical) -> str:
    """A typical level, and the one with the most besides digits, which shows why it is text."""
    codes = column.used_codes()
    levels = [str(column.levels[code]) for code in codes[:: len(codes) // SAMPLE + 1]]
    levels.sort(key=lambda text: (len(re.sub("[0-9.]", "", text)), text))
    return " and ".join(map(brief, dict.fromkeys([levels[len(levels) // 2], levels[-1]])))


def _find_sentinel(column: Flat) -> int | None:
    """A whole number, such as -999, that many rows hold and that lies far from all the others."""
    if not isinstance(column, Numbers) or column.kind != "number":
        return None
    sample = column.take(slice(None, None, len(column.values) // SAMPLE + 1))
    values, rows = np.unique(sample.values[~sample.is_missing()], return_counts=True)
    if len(values) <= FEWEST_VALUES:
        return None
    for places in [0, 1, -1], [-1, -2, 0]:
        extreme, nearest, furthest = map(float, values[places])
        is_common = rows[places[0]] >= max(FEWEST_ROWS, LEAST_SHARE * rows.sum())
        is_far = abs(nearest - extreme) > FAR * abs(furthest - nearest)
        if extreme.is_integer() and is_common and is_far:
            return int(extreme)
    return None
