"""Finds held-out rows that their model has seen already, exactly or nearly."""

import numpy as np

from dfsplit._messages import count, percent
from dfsplit._report.findings.coincidences import exact_copies_are_chance, near_copies_are_chance
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.findings.finding import Finding, split_with
from dfsplit._report.measures.copies import ALL_FOLDS

#: The share and the number of held-out rows with a near copy that make a finding. Lower ones
#: catch smaller leaks, and also rows that are close by chance.
NEAR_SHARE, FEWEST_NEAR = 0.07, 3


def exact_copies(evidence: Evidence) -> list[Finding]:
    cure = split_with('duplicates="together"', evidence.method)
    if evidence.roles.time:
        # A split by time has no such option, and any other split would lose its order.
        cure = "drop them first"
    findings = []
    for part, copies in evidence.copies.items():
        if not copies.rows:
            continue
        if part == ALL_FOLDS:
            rows, source = count(copies.rows, "row"), "another part"
        else:
            assert evidence.train is not None
            rows, source = (
                count(copies.rows, f"{part.lstrip()} row"),
                evidence.names[evidence.train],
            )
        verb = "has" if copies.rows == 1 else "have"
        fault = (
            f"{rows} {verb} an exact copy in {source} (a random split: {copies.rows_random:,.1f})."
        )
        advice = f"If the copies are accidents, which flatter the score, {cure}."
        findings.append(Finding.of(fault, advice))
    if findings and evidence.can_show_patterns and exact_copies_are_chance(evidence):
        return []
    return findings


def near_copies(evidence: Evidence) -> list[Finding]:
    # A split by time has no `duplicates`, and new rows would have such copies too.
    if not evidence.can_show_patterns or evidence.roles.time:
        return []
    tested, fitted = evidence.canonical_tested, evidence.canonical_fitted
    near_ids, exact_ids = evidence.encoded.near_copies(evidence.workers), evidence.encoded.copies
    has_near_copy = np.isin(near_ids[tested], near_ids[fitted])
    # Rows with an exact copy have a finding of their own.
    has_exact_copy = np.isin(exact_ids[tested], exact_ids[fitted])
    leaked, n_tested = int((has_near_copy & ~has_exact_copy).sum()), len(has_near_copy)
    if leaked < max(FEWEST_NEAR, NEAR_SHARE * n_tested):
        return []
    if near_copies_are_chance(evidence, near_ids):
        return []
    cure = split_with('duplicates="near"', evidence.method)
    return [
        Finding.of(
            f"{count(leaked, 'held-out row')} ({percent(leaked / n_tested)}) have a near copy "
            "among the rows that the model is fitted on.",
            f"If near copies are one case measured twice, which flatters the score, {cure}.",
        )
    ]
