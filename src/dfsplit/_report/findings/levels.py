"""Finds levels that a part lacks."""

from collections.abc import Hashable, Sequence

import numpy as np

from dfsplit._encoding.coders import MOST_LEVELS
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.variables import Variable
from dfsplit._messages.wording import brief, count, listing
from dfsplit._numeric.arrays import Mask
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.measures.columns import Comparison
from dfsplit._report.measures.distributions import LevelParts
from dfsplit._report.parts import held_out_parts, real_parts

#: Columns whose unseen levels a finding describes, to keep it short. Its `cover=` names them all.
MOST_DESCRIBED = 5


def levels_that_parts_lack(evidence: Evidence) -> list[str]:
    return absent_levels(evidence.compared, evidence.names, evidence.train, evidence.roles)


def absent_levels(
    compared: Sequence[tuple[Variable, Comparison]],
    names: Sequence[str],
    train: int | None,
    roles: Roles,
) -> list[str]:
    """This needs only counts, and not the rows, so the report of a Dask frame makes it too."""
    # A split by time is meant to give each level of its column of times to one part.
    compared = [
        (variable, each) for variable, each in compared if variable.position not in roles.time
    ]
    categorical = [
        (variable, comparison.levels) for variable, comparison in compared if comparison.levels
    ]
    by_column = [(variable.name, levels) for variable, levels in categorical]
    findings = unseen_levels(by_column, names, train)
    for variable, levels in categorical:
        findings += untested_levels(variable.title, levels, names, train)
    return findings


def unseen_levels(
    columns: Sequence[tuple[Hashable, LevelParts]], names: Sequence[str], train: int | None
) -> list[str]:
    """One finding for all the columns in which a model is tested on levels that it never saw."""
    descriptions, to_cover = [], []
    has_level_of_one_row = False
    for column, levels in columns:
        counts = levels.counts[real_parts(names)]
        totals = counts.sum(axis=0)
        if train is None:
            # A fold is tested on a model of the others, which lack a level if it has all the rows.
            most_in_one_fold = counts.max(axis=0)
            unseen = most_in_one_fold == totals
        else:
            unseen = counts[train] == 0
        # A level that only rows in no part have is never tested.
        unseen &= totals > 0
        if not unseen.any():
            continue
        rows = count(int(totals[unseen].sum()), "row")
        descriptions.append(f"{brief(column)} ({rows}: {_examples(levels, unseen, 2)})")
        to_cover.append(column)
        if (totals[unseen] == 1).any():
            has_level_of_one_row = True
    if not descriptions:
        return []

    shown = "; ".join(descriptions[:MOST_DESCRIBED])
    if len(descriptions) > MOST_DESCRIBED:
        shown += f"; and {count(len(descriptions) - MOST_DESCRIBED, 'more column')}"
    # Several fields of a struct name the same column.
    cure = f"split with cover={list(dict.fromkeys(to_cover))!r}"
    if train is None and has_level_of_one_row:
        # One row cannot be in two folds.
        cure = f"merge the levels that have one row, and {cure}"
    return [
        f"A model will be tested on levels that it was not fitted on, in {shown}. New data will "
        f"bring such levels too. If your model cannot take them, {cure}."
    ]


def untested_levels(
    title: str, levels: LevelParts, names: Sequence[str], train: int | None
) -> list[str]:
    """A finding for each held-out part that lacks levels of one variable, or one for all folds."""
    if len(levels.levels) > MOST_LEVELS:
        # Of very many levels, every small part lacks some.
        return []
    totals, absent = levels.counts.sum(axis=0), levels.counts == 0
    held_out = held_out_parts(names, train)
    if train is None and len(names) > 2:
        absent_by_part = {"at least one fold": absent[held_out].any(axis=0)}
    else:
        absent_by_part = {names[part]: absent[part] for part in held_out}
    return [
        f"Column {brief(title)}: {part} lacks {count(int(lacked.sum()), 'level')} "
        f"({_examples(levels, lacked, 3)}; {count(int(totals[lacked].sum()), 'row')} in all)."
        for part, lacked in absent_by_part.items()
        if lacked.any()
    ]


def _examples(levels: LevelParts, chosen: Mask, most: int) -> str:
    return listing((levels.levels[code] for code in np.flatnonzero(chosen)), most)
