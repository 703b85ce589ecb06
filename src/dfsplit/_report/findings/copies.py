"""Finds held-out rows that their model has seen already, exactly or nearly."""

import numpy as np

from dfsplit._encoding.copies import as_sets, close_rows, measurements, similar_contents
from dfsplit._encoding.texts import free_texts
from dfsplit._messages import brief, count, percent
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._report.findings.coincidences import exact_copies_are_chance, near_copies_are_chance
from dfsplit._report.findings.evidence import Evidence, Finding
from dfsplit._report.measures.copies import ALL_FOLDS

#: The share and the number of held-out rows with a near copy that make a finding. Lower ones
#: catch smaller leaks, and also rows that are close by chance.
NEAR_SHARE, FEWEST_NEAR = 0.07, 3
#: Copies in a smaller share of the held-out rows cannot move a score by much.
LEAST_SHARE = 0.01


def exact_copies(evidence: Evidence) -> list[Finding]:
    cure = evidence.split_with('duplicates="together"')
    if evidence.roles.time:
        # A split by time has no such option, and any other split would lose its order.
        cure = "drop them first"
    findings = []
    for part, copies in evidence.copies.items():
        if not copies.rows:
            continue
        if part == ALL_FOLDS:
            rows, source = count(copies.rows, "row"), "another part"
            held_out = len(evidence.assignment)
        else:
            assert evidence.train is not None
            rows = count(copies.rows, f"{part.lstrip()} row")
            source = evidence.names[evidence.train]
            held_out = int(np.count_nonzero(evidence.assignment == evidence.names.index(part)))
        verb = "has" if copies.rows == 1 else "have"
        fault = (
            f"{rows} {verb} an exact copy in {source} (a random split: {copies.rows_random:,.1f})."
        )
        advice = f"If the copies are accidents, which flatter the score, {cure}."
        # In a few rows, copies cannot be told from coincidences.
        fewest = max(FEWEST_NEAR, LEAST_SHARE * held_out)
        matters = evidence.can_show_patterns and copies.rows >= fewest
        findings.append(Finding.of(fault, advice, matters=matters))
    if findings and evidence.can_show_patterns and exact_copies_are_chance(evidence):
        return []
    return findings


def _have_copy(sets: Integers, evidence: Evidence) -> Mask:
    """For each held-out row in canonical order, whether its model is fitted on one of its set."""
    return np.isin(sets[evidence.canonical_tested], sets[evidence.canonical_fitted])


def near_copies(evidence: Evidence) -> list[Finding]:
    # A split by time has no `duplicates`, and new rows would have such copies too.
    if not evidence.can_show_patterns or evidence.roles.time:
        return []
    return _copied_contents(evidence) or _close_rows(evidence)


def _copied_contents(evidence: Evidence) -> list[Finding]:
    """Texts and embeddings that are copies, in rows that are not."""
    encoded = evidence.encoded
    texts = {variable.name: variable.column for variable in free_texts(encoded.variables)}
    # Rows with an exact copy have a finding of their own.
    is_new = ~_have_copy(encoded.copies, evidence)
    findings = []
    for name, sets in similar_contents(evidence.table, encoded, evidence.workers):
        leaks = _have_copy(sets, evidence) & is_new
        if leaks.sum() < FEWEST_NEAR:
            continue
        are_equal = (
            name in texts and _have_copy(as_sets(texts[name], encoded.order), evidence)[leaks].all()
        )
        cure = evidence.split_with(f'duplicates="{"together" if are_equal else "near"}"')
        copy = "a copy" if are_equal else "a near copy"
        whose = "" if name is None else f" of their {brief(name)}"
        fault = (
            f"{count(int(leaks.sum()), 'held-out row')} ({percent(leaks.mean())}) have {copy}"
            f"{whose} among the rows that the model is fitted on."
        )
        advice = f"If new rows will not repeat old ones, which flatters the score, {cure}."
        findings.append(Finding.of(fault, advice, matters=bool(leaks.mean() >= LEAST_SHARE)))
    return findings


def _close_rows(evidence: Evidence) -> list[Finding]:
    """Rows whose measurements are far closer to each other than to those around them."""
    encoded, points = evidence.encoded, measurements(evidence.encoded)
    if points is None:
        return []
    near_ids = close_rows(points, encoded.copies, evidence.workers)
    leaks = _have_copy(near_ids, evidence) & ~_have_copy(encoded.copies, evidence)
    leaked, n_tested = int(leaks.sum()), len(leaks)
    are_few = leaked < max(FEWEST_NEAR, NEAR_SHARE * n_tested)
    if are_few or near_copies_are_chance(evidence, near_ids):
        return []
    cure = evidence.split_with('duplicates="near"')
    return [
        Finding.of(
            f"{count(leaked, 'held-out row')} ({percent(leaked / n_tested)}) have a near copy "
            "among the rows that the model is fitted on.",
            f"If near copies are one case measured twice, which flatters the score, {cure}.",
        )
    ]
