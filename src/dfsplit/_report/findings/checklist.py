"""The checks that a report makes. To add one, write its function and list it in `CHECKS`."""

from collections.abc import Callable

from dfsplit._encoding.doubts.collect import doubts
from dfsplit._report.findings import closeness, copies, drift, entities, groups, levels, wild_rows
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.findings.finding import Finding


def misread_columns(evidence: Evidence) -> list[Finding]:
    """What a split warns of too, such as numbers that were read as text."""
    encoded = evidence.encoded
    advice = "Check how the table was read: the first finding says what to change."
    messages = doubts(evidence.table, encoded.variables, encoded.encoder.summaries)
    return [Finding(message, advice) for message in messages]


#: In the order in which a report shows their findings.
CHECKS: list[Callable[[Evidence], list[Finding]]] = [
    misread_columns,
    groups.divided_groups,
    copies.exact_copies,
    copies.near_copies,
    drift.dependence_in_time,
    entities.entities_on_both_sides,
    closeness.close_test_rows,
    wild_rows.wild_row,
    levels.levels_that_parts_lack,
]


def find_all(evidence: Evidence) -> list[Finding]:
    findings = []
    for check in CHECKS:
        findings += check(evidence)
        evidence.workers.advance(1 / len(CHECKS))
    return findings
