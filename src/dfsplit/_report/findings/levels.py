"""Finds levels that a part lacks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dfsplit._encoding.coders import MOST_LEVELS, PUBLISHED_LEVELS
from dfsplit._encoding.diagnostics.text_types import apparent_type
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.texts import is_free_text
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.columns import Categorical, Flat, as_categorical
from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._report.findings.evidence import Evidence, Finding, Outline
from dfsplit._report.measures.distributions import LevelParts
from dfsplit._report.parts import held_out_parts, real_parts

#: Columns whose levels a finding describes, to keep it short.
MOST_DESCRIBED = 5
#: A column of over ten levels with fewer rows than this to each holds names or notes, and nobody
#: expects to have seen those. More rows would also pass over some columns that people encode.
FEWEST_ROWS_EACH = 2.5
#: Of very many levels some are always unseen, so a finding needs this share of the tested rows.
#: Of fewer levels, it matters from that share.
LEAST_UNSEEN = 0.05
#: A held-out part misses a level if its share of the level comes to this many rows, or to one for
#: the target. Below one, `stratify` need not give it any. Lower limits report more trifles.
FEWEST_DUE, FEWEST_DUE_OF_TARGET = 3, 1

Columns = Sequence[tuple[Variable, LevelParts]]


def levels_that_parts_lack(evidence: Evidence) -> list[Finding]:
    # Text that should be numbers or dates has a finding of its own, whose cure ends its levels.
    # Free text has no levels: train should not have the test texts.
    compared = [
        (variable, comparison)
        for variable, comparison in evidence.compared
        if not (_is_misread(variable.column) or is_free_text(variable.column))
    ]
    evidence = replace(evidence, compared=compared)
    return absent_levels(evidence, _groups_by_level(evidence) if evidence.roles.groups else None)


def _is_misread(column: Flat) -> bool:
    return isinstance(column, Categorical) and column.text and apparent_type(column) is not None


def _groups_by_level(evidence: Evidence) -> dict[Key, Integers]:
    """For each variable of few levels, the number of groups that have each level."""
    groups = group_ids(evidence.table, evidence.roles.groups)
    counted = {}
    for variable, comparison in evidence.compared:
        if not comparison.levels or len(comparison.levels.levels) > MOST_LEVELS:
            continue
        column = variable.categorical or as_categorical(variable.column)
        # Each pair of a group and a level is packed into one integer. Missing values come first.
        cells = len(column.levels) + 1
        pairs = np.unique(groups.astype(np.int64) * cells + column.codes + 1)
        holders = np.bincount(pairs % cells, minlength=cells)[1:]
        by_level = dict(zip(column.levels, holders, strict=True))
        counted[variable.key] = np.array([by_level[level] for level in comparison.levels.levels])
    return counted


def absent_levels(
    split: Outline, groups_by_level: Mapping[Key, Integers] | None = None
) -> list[Finding]:
    """This needs only counts, and not the rows, so the report of a Dask frame makes it too."""
    roles = split.roles
    # A split by time is meant to give each level of its column of times to one part.
    columns = [
        (variable, comparison.levels)
        for variable, comparison in split.compared
        if comparison.levels and variable.position not in roles.time
    ]
    if not columns:
        return []
    columns.sort(key=lambda column: column[0].position not in roles.target)
    findings = _unseen_levels(columns, split)
    # `stratify` is no cure for a split by time, nor for groups whose levels are not known.
    if roles.time or roles.disjoint or (roles.groups and groups_by_level is None):
        return findings
    return findings + _untested_levels(columns, split, groups_by_level)


def _unseen_levels(columns: Columns, split: Outline) -> list[Finding]:
    """One finding for all the columns in which a model is tested on levels that it never saw."""
    names, train = split.names, split.train
    held_out = held_out_parts(names, train)
    descriptions, lacking, matters = [], [], False
    for variable, levels in columns:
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
        unseen_rows = int(totals[unseen].sum())
        tested_rows = int(levels.counts[held_out].sum())
        if _is_worth_saying(totals, unseen_rows, tested_rows):
            matters |= unseen_rows >= max(FEWEST_DUE, LEAST_UNSEEN * tested_rows)
            descriptions.append(_describe(variable, levels, unseen, unseen_rows))
            lacking.append((variable, levels))
    if not lacking:
        return []
    return [
        Finding.of(
            f"A model will be tested on levels that it was not fitted on, in "
            f"{_joined(descriptions)}. New data will bring such levels too.",
            f"If your model cannot take new levels, {_cure_unseen(lacking, split)}.",
            matters=matters,
        )
    ]


def _is_worth_saying(totals: Integers, unseen_rows: int, tested_rows: int) -> bool:
    """`totals` has the rows of each level."""
    if len(totals) > PUBLISHED_LEVELS and totals.mean() < FEWEST_ROWS_EACH:
        return False
    if len(totals) > MOST_LEVELS and unseen_rows < LEAST_UNSEEN * tested_rows:
        return False
    return unseen_rows > 0


def _cure_unseen(lacking: Columns, split: Outline) -> str:
    """`cover`, unless the split has no such option or it might not be met."""
    names, train, roles = split.names, split.train, split.roles
    # Several fields of a struct name the same column.
    columns = list(dict.fromkeys(variable.name for variable, _ in lacking))
    totals = [levels.counts[real_parts(names)].sum(axis=0) for _, levels in lacking]
    other_cure = f"encode {listing(columns)} in a way that can, or merge the rare levels"
    if roles.time or roles.groups or roles.disjoint:
        # A level may lie only in the future, or in one group.
        return other_cure
    cover = split.split_with(f"cover={roles.as_typed(columns)}")
    if train is None:
        # One row cannot be in two folds.
        has_level_of_one_row = any((rows == 1).any() for rows in totals)
        return f"merge the levels that have one row, and {cover}" if has_level_of_one_row else cover
    # At worst, each level takes up a row of train for itself.
    rows_in_train = max(levels.present[train] for _, levels in lacking)
    return cover if sum(map(len, totals)) <= rows_in_train else other_cure


def _untested_levels(
    columns: Columns, split: Outline, groups_by_level: Mapping[Key, Integers] | None
) -> list[Finding]:
    """One finding for the levels that a held-out part lacks, and that `stratify` would give it."""
    names, roles = split.names, split.roles
    held_out = held_out_parts(names, split.train)
    sizes = np.array(split.compared[0][1].sizes)
    shares = sizes / sizes[real_parts(names)].sum()
    descriptions, to_stratify = [], []
    lacks_some = np.zeros(len(held_out), bool)
    for variable, levels in columns:
        if len(levels.levels) > MOST_LEVELS or variable.path or variable.position in roles.stratify:
            continue
        totals = levels.counts[real_parts(names)].sum(axis=0)
        # The rows of a group go together, so each group counts as one.
        units = totals if groups_by_level is None else groups_by_level[variable.key]
        fewest = FEWEST_DUE_OF_TARGET if variable.position in roles.target else FEWEST_DUE
        # Both are shaped (held-out parts, levels).
        due = np.outer(shares[held_out], units)
        lacked = (levels.counts[held_out] == 0) & (due >= fewest)
        if lacked.any():
            chosen = lacked.any(axis=0)
            descriptions.append(_describe(variable, levels, chosen, int(totals[chosen].sum())))
            to_stratify.append(variable.name)
            lacks_some |= lacked.any(axis=1)
    if not descriptions:
        return []
    parts = [names[part] for part in np.array(held_out)[lacks_some]]
    cure = split.split_with(f"stratify={roles.as_typed(to_stratify[0])}")
    where = parts[0] if len(parts) == 1 else f"{len(parts)} of the parts"
    return [
        Finding.of(
            f"Some levels have no row in {where}, so the score says nothing of them: "
            f"{_joined(descriptions)}.",
            f"To test those levels of {brief(to_stratify[0])}, {cure}.",
            matters=columns[0][0].name == to_stratify[0] and columns[0][0].position in roles.target,
        )
    ]


def _describe(variable: Variable, levels: LevelParts, chosen: Mask, rows: int) -> str:
    examples = listing((levels.levels[code] for code in np.flatnonzero(chosen)), 2)
    return f"{brief(variable.title)} ({count(rows, 'row')}: {examples})"


def _joined(descriptions: list[str]) -> str:
    shown = "; ".join(descriptions[:MOST_DESCRIBED])
    if len(descriptions) > MOST_DESCRIBED:
        shown += f"; and {count(len(descriptions) - MOST_DESCRIBED, 'more column')}"
    return shown
