"""The checks that a report makes. To add one, write its function and list it in `CHECKS`."""

from collections.abc import Callable

from dfsplit._encoding.diagnostics.columns import diagnose
from dfsplit._report.findings import (
    closeness,
    copies,
    drift,
    entities,
    giveaways,
    groups,
    levels,
    targets,
    wild_rows,
)
from dfsplit._report.findings.evidence import Evidence, Finding, Findings


def misread_columns(evidence: Evidence) -> list[Finding]:
    """What a split warns of too, such as numbers that were read as text."""
    encoded = evidence.encoded
    advice = "Check how the table was read: the first finding says what to change."
    messages = diagnose(evidence.table, encoded.variables, encoded.encoder.summaries)
    return [Finding(message, advice) for message in messages]


#: In the order in which a report shows their findings. The verdict names those that have a subject.
CHECKS: list[tuple[str, Callable[[Evidence], Findings]]] = [
    ("", misread_columns),
    ("", groups.divided_groups),
    ("", groups.oversized_groups),
    ("", giveaways.columns_that_give_the_target_away),
    ("rare classes", targets.rare_class),
    ("", targets.shifted_target),
    ("copies", copies.exact_copies),
    ("", copies.near_copies),
    ("drift", drift.dependence_in_time),
    ("entities", entities.entities_on_both_sides),
    ("", closeness.close_test_rows),
    ("wild rows", wild_rows.wild_row),
    ("new levels", levels.levels_that_parts_lack),
]


def find_all(evidence: Evidence) -> tuple[list[Finding], dict[str, bool]]:
    """The findings, those that matter first; and for each subject, whether it could be checked."""
    findings, checked = [], {}
    for subject, check in CHECKS:
        found = check(evidence)
        findings += found or []
        if subject:
            checked[subject] = found is not None
        evidence.workers.advance(1 / len(CHECKS))
    return sorted(findings, key=lambda finding: not finding.matters), checked
