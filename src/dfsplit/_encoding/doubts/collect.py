"""Warnings about columns that were probably not read as they were meant: one for each cause."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from dfsplit._encoding.coders import is_identifier
from dfsplit._encoding.doubts import lookalikes, spellings
from dfsplit._encoding.doubts.casts import Cast
from dfsplit._encoding.doubts.misreadings import misreading
from dfsplit._encoding.ids import is_named_like_id
from dfsplit._encoding.summary import LevelSummary, Summary
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical
from dfsplit._messages.wording import listing


def column_doubts(
    variables: Sequence[Variable], summaries: Mapping[Key, Summary], rows: int
) -> dict[str, str]:
    """A message for each cause: "numbers", "dates", "spellings" or "infinite"."""
    infinite: list[Hashable] = []
    casts: dict[str, dict[Hashable, Cast]] = defaultdict(dict)
    respelled: dict[Hashable, spellings.Respellings] = {}
    for variable in variables:
        column, summary = variable.column, summaries[variable.key]
        if not isinstance(summary, LevelSummary):
            if summary.infinite:
                infinite.append(variable.name)
            continue
        # Categories were declared on purpose, and the advice could not reach a struct's field.
        if not isinstance(column, Categorical) or not column.text or variable.path:
            continue
        if cast := lookalikes.find_cast(column):
            if cast.kind == "numbers" and is_named_like_id(variable.name):
                # The digits of an id measure nothing, so they may as well be text.
                continue
            casts[cast.kind][variable.name] = cast
        elif not is_identifier(summary, rows):
            changes = spellings.respellings(summary, rows)
            if changes:
                respelled[variable.name] = changes

    messages = {kind: lookalikes.advice(by_name) for kind, by_name in casts.items()}
    if respelled:
        messages["spellings"] = spellings.advice(respelled)
    if infinite:
        # Several elements of one vector have the same name.
        messages["infinite"] = _infinite_advice(list(dict.fromkeys(infinite)))
    return messages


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
