"""Finds entities that are on both sides of the split in different columns.

A drug may be in `a` in a train row and in `b` in a test row, although neither column alone has a
value on both sides.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from dfsplit._encoding.diagnostics.text_types import apparent_type
from dfsplit._encoding.ids import is_named_like_id
from dfsplit._encoding.variables import Variable, variables_at
from dfsplit._frames.columns import Categorical, as_categorical, is_blank
from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import components
from dfsplit._report.findings.evidence import Evidence, Finding
from dfsplit._report.findings.ranks import MOST_CANDIDATES

#: Two columns hold the same kind of thing if they share this many values. Fewer would take in
#: months, grades and the answers of a questionnaire.
FEWEST_SHARED = 15
#: Those must be this share of the values of the column that has fewer. With less, a first name
#: and a surname would be of one kind.
SHARE_IN_COMMON = 0.25
#: If they agree in more than this share of the rows, one column is a tidied copy of the other.
MOST_AGREEING = 0.5
#: A finding needs one in every so many held-out rows to leak. Fewer matter too little.
ONE_ROW_IN = 20

#: What tells the two columns of a pair apart, as in "id1" and "id2", or "home_id" and "away_id".
_SIDE = re.compile(
    r"""
    \d+
    | (?<![a-z]) (a|b|left|right|first|second|home|away|winner|loser|white|black) (?![a-z])
    | (?<![a-z]) (source|target|src|dst|from|to|sender|receiver) (?![a-z])
    """,
    re.VERBOSE | re.IGNORECASE,
)
#: Names that are ids only as a pair: the two nodes of an edge.
_LINK_NAMES = ({"source", "target"}, {"src", "dst"}, {"from", "to"}, {"winner", "loser"})


@dataclass(frozen=True)
class _Candidate:
    variable: Variable
    column: Categorical
    #: The levels that some row has, but for marks of a missing value.
    values: set[Hashable]


def entities_across_columns(evidence: Evidence) -> tuple[list[Finding], list[int]]:
    """A finding for each set of columns of one kind that leaks, and their positions."""
    candidates = _candidates(evidence)
    links = [
        (first, second)
        for first, second in combinations(range(len(candidates)), 2)
        if _are_of_one_kind(candidates[first], candidates[second], evidence)
    ]
    if not links:
        return [], []
    firsts, seconds = np.array(links).T
    kinds = components(firsts, seconds, len(candidates))

    findings, positions = [], []
    for kind in np.unique(kinds[firsts]):
        members = [candidates[index] for index in np.flatnonzero(kinds == kind)]
        if [member.variable.position for member in members] in evidence.roles.disjoint_sets:
            # The caller has named this set, and `divided_groups` has checked it.
            continue
        if finding := _leak(members, evidence):
            findings.append(finding)
            positions += [member.variable.position for member in members]
    return findings, positions


def _candidates(evidence: Evidence) -> list[_Candidate]:
    """The plain columns with many values that are text, or whose names or roles say ids."""
    table, roles = evidence.table, evidence.roles
    # Ids are often excluded, or named as groups, so such columns are read from the table.
    unread = [position for position in range(len(table.names)) if roles.settings.reason(position)]
    unread.sort(key=lambda position: position not in roles.groups + roles.disjoint)
    variables = [*evidence.encoded.variables, *variables_at(table, unread[:MOST_CANDIDATES])]

    candidates = []
    for variable in sorted(variables, key=lambda variable: variable.position):
        # The caller wants the values of `cover` on both sides.
        if variable.path or variable.position in roles.cover + roles.target:
            continue
        if isinstance(variable.column, Categorical):
            # Text that holds numbers or dates shares values as any measurements do.
            if apparent_type(variable.column) and not _may_be_numbered(variable, evidence):
                continue
        elif variable.column.kind != "number" or not _may_be_numbered(variable, evidence):
            continue
        column = as_categorical(variable.column)
        used = column.used_codes()
        if len(used) >= FEWEST_SHARED:
            levels = (column.levels[code] for code in used.tolist())
            values = {level for level in levels if not is_blank(level)}
            candidates.append(_Candidate(variable, column, values))
        if len(candidates) == MOST_CANDIDATES:
            break
    return candidates


def _may_be_numbered(variable: Variable, evidence: Evidence) -> bool:
    """Whether the numbers of this column stand for entities, by its role or its name."""
    if variable.position in evidence.roles.groups + evidence.roles.disjoint:
        return True
    name = str(variable.name)
    is_link = any(name.lower() in names for names in _LINK_NAMES)
    return is_link or is_named_like_id(name) or is_named_like_id(_without_side(name))


def _without_side(name: Hashable) -> str:
    return _SIDE.sub("", str(name)).strip("_ .")


def _are_of_one_kind(one: _Candidate, other: _Candidate, evidence: Evidence) -> bool:
    shared = one.values & other.values
    fewer_values = min(len(one.values), len(other.values))
    if len(shared) < max(FEWEST_SHARED, SHARE_IN_COMMON * fewer_values):
        return False
    # Users and items are both numbered from 1, so of numbers only the names can tell.
    are_numbers = all(not isinstance(value, str) or value.lstrip("-").isdigit() for value in shared)
    if are_numbers and _without_side(one.variable.name) != _without_side(other.variable.name):
        return False
    first, second = _entities([one, other])[:, evidence.ranks.rows]
    both_present = (first >= 0) & (second >= 0)
    agreeing = np.count_nonzero(first[both_present] == second[both_present])
    return bool(agreeing <= MOST_AGREEING * np.count_nonzero(both_present))


def _entities(members: Sequence[_Candidate]) -> Integers:
    """The same number for a value in any column, or -1 if missing. Shaped (columns, rows)."""
    values = set().union(*(member.values for member in members))
    numbers = {value: number for number, value in enumerate(values)}
    by_column = []
    for member in members:
        by_level = [numbers.get(level, -1) for level in member.column.levels]
        by_column.append(np.array([*by_level, -1])[member.column.codes])
    return np.array(by_column)


def _leak(members: Sequence[_Candidate], evidence: Evidence) -> Finding | None:
    entities = _entities(members)
    tested, fitted = entities[:, evidence.tested], entities[:, evidence.fitted]
    # Marks the held-out cells whose value the model has seen in one of the other columns.
    leaks = np.array(
        [np.isin(tested[index], np.delete(fitted, index, axis=0)) for index in range(len(members))]
    )
    leaks &= tested >= 0
    n_leaking, n_tested = int(leaks.any(axis=0).sum()), tested.shape[1]
    if n_leaking < n_tested / ONE_ROW_IN:
        return None

    names = [member.variable.name for member in members]
    options = f"disjoint={evidence.roles.as_typed([names])}"
    if _largest_piece(entities) > np.bincount(evidence.assignment).max():
        # No part could hold all the rows that are linked through their values.
        options += ', crossing="drop"'
    cure = evidence.split_with(options)
    n_values = len(np.unique(tested[leaks]))
    return Finding.of(
        f"Columns {listing(names)} hold the same kind of thing. {n_leaking:,} of "
        f"{count(n_tested, 'held-out row')} have a value that the model has seen in another of "
        f"these columns ({count(n_values, 'value')} in all).",
        f"If the model is to work for new values of {brief(names[0])}, {cure}.",
    )


def _largest_piece(entities: Integers) -> int:
    """The most rows that chains of shared values link."""
    n_rows = entities.shape[1]
    # Each row is a node with an edge to each of its values, whose nodes follow those of the rows.
    columns, rows = np.nonzero(entities >= 0)
    pieces = components(rows, n_rows + entities[columns, rows], n_rows + int(entities.max()) + 1)
    return int(np.bincount(pieces[:n_rows]).max())
