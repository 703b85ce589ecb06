"""Finds groups, among those that the caller named, that are divided or too large."""

from collections.abc import Hashable

import numpy as np

from dfsplit._encoding.groups import group_ids, value_ids
from dfsplit._frames.base import Table
from dfsplit._messages import count, listing
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import is_mixed
from dfsplit._parts import oversized
from dfsplit._report.findings.evidence import Evidence, Finding
from dfsplit._report.parts import count_labelled_parts, held_out_parts


def divided_groups(evidence: Evidence) -> list[Finding]:
    """For the groups as they were given, and then for each set of columns that `disjoint` names."""
    table, roles = evidence.table, evidence.roles
    if not roles.groups and not roles.disjoint:
        return []
    rows = np.flatnonzero(evidence.assignment < count_labelled_parts(evidence.names))
    parts = evidence.assignment[rows]
    findings = []
    if roles.groups:
        groups = group_ids(table, roles.groups, rows)[:, None]
        cure = _argument(evidence, "groups", [[position] for position in roles.groups])
        findings += _divided(groups, parts, _names(table, roles.groups), cure)

    sets = roles.disjoint_sets
    if len(roles.groups) > 1 and not roles.time and len(np.unique(groups)) >= len(rows) / 2:
        # Combinations of a row or two keep little together, so each column was likely meant.
        sets = sorted(sets + [[each] for each in roles.groups if each not in roles.disjoint])
    for positions in sets:
        values, cure = value_ids(table, positions, rows), _argument(evidence, "disjoint", sets)
        findings += _divided(values, parts, _names(table, positions), cure)
    return findings


def oversized_groups(evidence: Evidence) -> list[Finding]:
    roles, tested_rows = evidence.roles, None
    if evidence.groups is None or roles.time:
        return []
    if evidence.train is not None:
        sizes = np.bincount(evidence.assignment)
        tested_rows = int(sizes[held_out_parts(evidence.names, evidence.train)].max(initial=0))
    of_copies = not (roles.groups or roles.disjoint)
    fault = oversized(np.bincount(evidence.groups), tested_rows, of_copies)
    return [Finding.of(*fault)] if fault else []


def _names(table: Table, positions: list[int]) -> list[Hashable]:
    return [table.names[position] for position in positions]


def _argument(evidence: Evidence, option: str, sets: list[list[int]]) -> str:
    """As the caller would type it: ``groups='a'``, ``groups=['a', 'b']`` or with an inner list."""
    table = evidence.table
    given = [_names(table, each) if len(each) > 1 else table.names[each[0]] for each in sets]
    is_one_name = len(sets) == 1 and len(sets[0]) == 1
    return f"{option}={evidence.roles.as_typed(given[0] if is_one_name else given)}"


def _divided(groups: Integers, parts: Integers, names: list[Hashable], cure: str) -> list[Finding]:
    """`groups` has the groups that each row belongs to, shaped (rows, one or more)."""
    part_of_entry = np.repeat(parts, groups.shape[1])
    divided = int(is_mixed(groups.ravel(), part_of_entry, groups.max() + 1).sum())
    if not divided:
        return []
    verb = "is" if divided == 1 else "are"
    fault = (
        f"{divided:,} of the {count(len(np.unique(groups)), 'group')} of {listing(names)} {verb} "
        "on both sides of the split, so the model may score better than it would on new ones."
    )
    return [Finding.of(fault, f"Split with {cure} to keep each group whole.")]
