"""Warnings about columns that were probably not read as they were meant: one for each cause."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

from dfsplit._encoding import lookalikes, spellings
from dfsplit._encoding.coders import is_identifier
from dfsplit._encoding.misreadings import misreading
from dfsplit._encoding.summary import LevelSummary, Summary
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Labels
from dfsplit._messages.wording import listing


def column_doubts(
    variables: Sequence[Variable], summaries: Mapping[Key, Summary], rows: int
) -> dict[str, str]:
    """By cause."""
    infinite = []
    casts: dict[str, dict[Hashable, lookalikes.Cast]] = defaultdict(dict)
    respelled: dict[object, dict[str, str | None]] = {}
    for variable in variables:
        column, summary = variable.column, summaries[variable.key]
        if not isinstance(summary, LevelSummary):
            infinite += [variable.name] * bool(summary.infinite)
        elif isinstance(column, Labels) and column.text and not variable.key[1]:
            if cast := lookalikes.find_cast(column):
                casts[cast.kind][variable.name] = cast
            elif not is_identifier(summary, rows) and (
                changes := spellings.respellings(summary, rows)
            ):
                respelled[variable.name] = changes
    found = {kind: lookalikes.advice(some) for kind, some in casts.items()}
    if respelled:
        found["spellings"] = spellings.advice(respelled)
    if names := list(dict.fromkeys(infinite)):
        subject = (
            f"Column {listing(names)} holds"
            if len(names) == 1
            else f"Columns {listing(names)} hold"
        )
        found["infinite"] = (
            f"{subject} infinite values, which are balanced as the finite extremes. Replace them "
            "with missing values to balance them as gaps."
        )
    return found


def doubts(
    table: Table, variables: Sequence[Variable], summaries: Mapping[Key, Summary]
) -> list[str]:
    if message := misreading(table, variables, summaries):
        return [message]
    return list(column_doubts(variables, summaries, table.n_rows).values())
