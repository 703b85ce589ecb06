"""Warnings about columns that were probably not read as they were meant: one for each cause."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from dfsplit._encoding.coders import is_identifier
from dfsplit._encoding.doubts import lookalikes, spellings
from dfsplit._encoding.doubts.misreadings import misreading
from dfsplit._encoding.ids import is_named_like_id
from dfsplit._encoding.summary import LevelSummary, Summary
from dfsplit._encoding.texts import is_free_text
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Flat, Numbers
from dfsplit._messages import brief, listing

#: The rows that are searched for a code for missing values.
SAMPLE = 1000
#: It stands among more values than this, in at least so many rows and such a share of them.
FEWEST_VALUES, FEWEST_CODED, LEAST_CODED_SHARE = 10, 5, 0.01
#: It lies this many times their range away. Less would warn of values that were capped.
FAR = 2


def column_doubts(
    variables: Sequence[Variable], summaries: Mapping[Key, Summary], rows: int
) -> dict[str, str]:
    """A message for each cause: "numbers", "dates", "spellings", "infinite" or "codes"."""
    infinite: list[Hashable] = []
    codes: dict[Hashable, float] = {}
    casts: dict[str, dict[Hashable, lookalikes.Cast]] = defaultdict(dict)
    respelled: dict[Hashable, spellings.Respellings] = {}
    for variable in variables:
        column, summary = variable.column, summaries[variable.key]
        if not isinstance(summary, LevelSummary):
            if summary.infinite:
                infinite.append(variable.name)
            elif not variable.path and (code := _code_for_missing(column)):
                codes[variable.name] = code
            continue
        # Categories were declared on purpose, and the advice could not reach a struct's field.
        if not isinstance(column, Categorical) or not column.text or variable.path:
            continue
        if cast := lookalikes.find_cast(column):
            if cast.kind == "numbers" and is_named_like_id(variable.name):
                # The digits of an id measure nothing, so they may as well be text.
                continue
            casts[cast.kind][variable.name] = cast
        elif not (is_identifier(summary, rows) or is_free_text(column)):
            changes = spellings.respellings(summary, rows)
            if changes:
                respelled[variable.name] = changes

    messages = {kind: lookalikes.advice(by_name) for kind, by_name in casts.items()}
    if respelled:
        messages["spellings"] = spellings.advice(respelled)
    if infinite:
        # Several elements of one vector have the same name.
        messages["infinite"] = _infinite_advice(list(dict.fromkeys(infinite)))
    if codes:
        name, code = next(iter(codes.items()))
        others = f" The same goes for {listing(list(codes)[1:])}." if len(codes) > 1 else ""
        messages["codes"] = (
            f"Column {brief(name)} often holds {code:g}, far from all its other values, and that "
            f"is balanced as a measurement. If it stands for a missing value, make it one.{others}"
        )
    return messages


def _code_for_missing(column: Flat) -> float | None:
    """A whole number, such as -999, that many rows hold and that lies far from all the others."""
    if not isinstance(column, Numbers) or column.kind != "number":
        return None
    sample = column.take(slice(None, None, len(column.values) // SAMPLE + 1))
    values, rows = np.unique(sample.values[~sample.is_missing()], return_counts=True)
    if len(values) <= FEWEST_VALUES:
        return None
    for end, nearest, furthest in (0, 1, -1), (-1, -2, 0):
        code, near, far = (float(values[place]) for place in (end, nearest, furthest))
        is_common = rows[end] >= max(FEWEST_CODED, LEAST_CODED_SHARE * rows.sum())
        if code.is_integer() and is_common and abs(near - code) > FAR * abs(far - near):
            return code
    return None


def _infinite_advice(names: Sequence[Hashable]) -> str:
    if len(names) == 1:
        subject = f"Column {listing(names)} holds"
    else:
        subject = f"Columns {listing(names)} hold"
    return (
        f"{subject} infinite values, which are balanced as the finite extremes. Replace them "
        "with missing values to balance them as missing."
    )


def doubts(
    table: Table, variables: Sequence[Variable], summaries: Mapping[Key, Summary]
) -> list[str]:
    """A fault of the whole table alone, if there is one, or else the doubts about its columns."""
    if message := misreading(table, variables, summaries):
        return [message]
    return list(column_doubts(variables, summaries, table.n_rows).values())
