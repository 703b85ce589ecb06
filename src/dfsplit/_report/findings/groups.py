"""Finds groups, among those that the caller named, that have rows in more than one part."""

import numpy as np

from dfsplit._encoding.table import group_ids
from dfsplit._messages.wording import count, listing
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.findings.finding import Finding
from dfsplit._report.parts import count_labelled_parts


def divided_groups(evidence: Evidence) -> list[Finding]:
    """For the groups as they were given, and then for each of their columns alone."""
    roles = evidence.roles
    findings = []
    if roles.groups:
        findings += _divided(evidence, roles.groups, _argument(evidence, "groups", roles.groups))

    # Whole combinations of several columns may still divide the values of each column.
    alone = set(roles.disjoint)
    if len(roles.groups) > 1:
        alone.update(roles.groups)
    for position in sorted(alone):
        findings += _divided(evidence, [position], _argument(evidence, "disjoint", sorted(alone)))
    return findings


def _argument(evidence: Evidence, option: str, positions: list[int]) -> str:
    """As the caller would type it: ``groups='a'``, or ``groups=['a', 'b']``."""
    columns = [evidence.table.names[position] for position in positions]
    given = columns[0] if len(columns) == 1 else columns
    return f"{option}={given!r}"


def _divided(evidence: Evidence, positions: list[int], cure: str) -> list[Finding]:
    rows = np.flatnonzero(evidence.assignment < count_labelled_parts(evidence.names))
    groups = group_ids(evidence.table, positions, rows)
    parts = evidence.assignment[rows]
    # Note the part of any one row of each group. The group is divided if another row disagrees.
    noted_part = np.zeros(groups.max() + 1, parts.dtype)
    noted_part[groups] = parts
    divided = len(np.unique(groups[noted_part[groups] != parts]))
    if not divided:
        return []
    columns = listing(evidence.table.names[position] for position in positions)
    verb = "is" if divided == 1 else "are"
    fault = (
        f"{divided:,} of the {count(len(np.unique(groups)), 'group')} of {columns} {verb} on both "
        "sides of the split, which flatters the score."
    )
    return [Finding.of(fault, f"Split with {cure} to keep each group whole.")]
