"""Finds held-out rows that their model has seen already, exactly or nearly."""

import numpy as np

from dfsplit._messages.wording import count, percent
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.measures.copies import ALL_FOLDS

#: The share and the number of held-out rows with a near copy that make a finding. Lower ones
#: catch smaller leaks, and also rows that are close by chance.
NEAR_SHARE, FEWEST_NEAR = 0.03, 3


def exact_copies(evidence: Evidence) -> list[str]:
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
        findings.append(
            f"{rows} {verb} an exact copy in {source} (a random split: {copies.rows_random:,.1f}). "
            'If the copies are accidents they flatter the score: split with duplicates="together".'
        )
    return findings


def near_copies(evidence: Evidence) -> list[str]:
    if not evidence.can_show_patterns:
        return []
    tested, fitted = evidence.canonical_tested, evidence.canonical_fitted
    near_ids, exact_ids = evidence.encoded.near_copies(evidence.workers), evidence.encoded.copies
    has_near_copy = np.isin(near_ids[tested], near_ids[fitted])
    # Rows with an exact copy have a finding of their own.
    has_exact_copy = np.isin(exact_ids[tested], exact_ids[fitted])
    leaked, n_tested = int((has_near_copy & ~has_exact_copy).sum()), len(has_near_copy)
    if leaked < max(FEWEST_NEAR, NEAR_SHARE * n_tested):
        return []
    return [
        f"{count(leaked, 'held-out row')} ({percent(leaked / n_tested)}) have a near copy among "
        "the rows that the model is fitted on. If they are one case measured twice, that flatters "
        'the score: split with duplicates="near".'
    ]
