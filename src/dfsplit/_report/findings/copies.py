"""Finds held-out rows that their model has seen already, exactly or nearly.

Copies count only if they far outnumber the coincidences that shuffling a column would make, as
`_encoding/coincidences.py` explains. For near copies that takes a search of the shuffled table, so
only a few columns are tried: the finest, and those that the others tell least about.
"""

from dataclasses import replace

import numpy as np

from dfsplit._encoding.coincidences import exceed_chance
from dfsplit._encoding.copies import as_sets, close_rows, measurements, same_names, similar_contents
from dfsplit._encoding.texts import free_texts
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import as_categorical
from dfsplit._messages import brief, count, percent
from dfsplit._numeric.arrays import Array, Integers, Mask
from dfsplit._numeric.counting import combine, is_mixed
from dfsplit._numeric.points import Points
from dfsplit._report.findings.evidence import Evidence, Finding
from dfsplit._report.measures.copies import ALL_FOLDS

#: The share and the number of held-out rows with a near copy that make a finding. Lower ones
#: catch smaller leaks, and also rows that are close by chance.
NEAR_SHARE, FEWEST_NEAR = 0.07, 3
#: A long table is first searched in a sample of so many rows, which holds at least so many held-out
#: ones. Fewer would more often miss near copies that lie in one region.
SCREENED_ROWS, SCREENED_HELD_OUT = 16_000, 1000
#: Copies in a smaller share of the held-out rows cannot move a score by much.
LEAST_SHARE = 0.01
#: The columns that are tried beside the finest. Each takes another search for copies.
FURTHER_COLUMNS = 2
#: Two rows may agree in such a column with this chance at most, or its shuffle changes too little.
MOST_AGREEMENT = 0.7
#: Added to each variance, so that columns that are equal leave the correlations invertible.
RIDGE = 1e-3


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
    if findings and evidence.can_show_patterns and not evidence.has_copies:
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
    if points is None or _sample_has_few(points, evidence):
        return []
    near_ids = close_rows(points, encoded.copies, evidence.workers)
    # Relatives may agree in all that was measured, but their names tell them apart.
    same_case = combine([near_ids, *same_names(encoded, evidence.workers)], len(near_ids))
    leaks = _have_copy(same_case, evidence) & ~_have_copy(encoded.copies, evidence)
    leaked, n_tested = int(leaks.sum()), len(leaks)
    are_few = leaked < max(FEWEST_NEAR, NEAR_SHARE * n_tested)
    if are_few or _near_copies_are_chance(evidence, near_ids):
        return []
    cure = evidence.split_with('duplicates="near"')
    return [
        Finding.of(
            f"{count(leaked, 'held-out row')} ({percent(leaked / n_tested)}) have a near copy "
            "among the rows that the model is fitted on.",
            f"If near copies are one case measured twice, which flatters the score, {cure}.",
        )
    ]


def _sample_has_few(points: Points, evidence: Evidence) -> bool:
    """Whether a search of a sample finds under half of the near copies that make a finding."""
    copies = evidence.encoded.copies
    is_new = ~_have_copy(copies, evidence)
    one_in = min(len(points) // SCREENED_ROWS, len(is_new) // SCREENED_HELD_OUT)
    if one_in <= 1:
        return False
    leaks = _have_copy(close_rows(points, copies, evidence.workers, one_in), evidence) & is_new
    return bool(one_in * leaks.mean() < NEAR_SHARE / 2)


def _near_copies_are_chance(evidence: Evidence, near_ids: Integers) -> bool:
    """`near_ids` has a number that each row shares with its near copies."""
    encoded, points = evidence.encoded, evidence.encoded.points
    order = np.random.default_rng(0).permutation(len(points))
    observed = int(np.count_nonzero(np.bincount(near_ids)[near_ids] > 1))
    for chosen in _columns_to_shuffle(evidence):
        is_chosen = np.array([key == chosen.key for key in encoded.keys])
        in_numbers, in_codes = np.split(is_chosen, [points.numbers.shape[1]])
        numbers, codes = points.numbers.copy(), points.codes.copy()
        numbers[:, in_numbers] = numbers[:, in_numbers][order]
        codes[:, in_codes] = codes[:, in_codes][order]
        shuffled = replace(points, numbers=numbers, codes=codes)
        shuffled_ids = close_rows(shuffled, np.arange(len(points)), evidence.workers)
        if not exceed_chance(observed, _rows_with_new_copy(near_ids, shuffled_ids)):
            return True
    return False


def _columns_to_shuffle(evidence: Evidence) -> list[Variable]:
    ranks = evidence.ranks
    if not ranks.variables:
        return []
    variables = ranks.variables
    agreements = [_agreement(variable, ranks.rows) for variable in variables]
    finest = int(np.argmin(agreements))

    # The diagonal of the inverse correlation matrix is 1 / (1 - R squared) of each on the others.
    correlations = ranks.scores @ ranks.scores.T / len(ranks.rows)
    inverse = np.linalg.inv(correlations + RIDGE * np.eye(len(correlations)))
    least_explained_first = np.argsort(inverse.diagonal().round(6), kind="stable").tolist()
    further = [
        index
        for index in least_explained_first
        if index != finest and agreements[index] <= MOST_AGREEMENT
    ]
    return [variables[index] for index in [finest, *further[:FURTHER_COLUMNS]]]


def _agreement(variable: Variable, rows: Integers) -> float:
    """The chance that two of these rows agree in the variable."""
    codes = as_categorical(variable.column.take(rows)).codes
    shares = np.bincount(codes.astype(np.int64) + 1) / len(rows)
    return float(np.square(shares).sum())


def _rows_with_new_copy(ids: Integers, shuffled_ids: Array) -> int:
    """The rows that after the shuffle are a copy of some row of which they were none before."""
    _, sets = np.unique(shuffled_ids, return_inverse=True)
    return int(is_mixed(sets, ids, sets.max() + 1)[sets].sum())
