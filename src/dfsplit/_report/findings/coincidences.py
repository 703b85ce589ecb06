"""Tells copies that need explaining from rows that are alike by coincidence.

In a table of a few coarse columns, most rows have a copy although each is a case of its own.
Shuffle one column of such a table, and about as many rows find a new copy. So copies count only if
they far outnumber those that a shuffle makes. The other columns stay as they are, because they
often depend on each other, as a set of dummies does.

A shuffle makes too few coincidences if its column depends on the others, as a latitude does on a
town. So a few columns are tried: the finest, and those that the others tell least about.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dfsplit._encoding.copies import close_rows
from dfsplit._encoding.ids import is_named_like_row_number
from dfsplit._encoding.row_hashes import hash_rows
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import as_categorical
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.counting import is_mixed
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.findings.ranks import MOST_CANDIDATES

#: The rows with a copy must be this many times the coincidences. A lower factor finds true copies
#: among more coincidences, and also reports columns that merely depend on each other.
TIMES_CHANCE = 3
#: One shuffle gives a rough count, so this many of its standard errors are added first.
STANDARD_ERRORS = 2
#: The columns that are tried beside the finest. Each takes another search for copies.
FURTHER_COLUMNS = 2
#: Two rows may agree in such a column with this chance at most, or its shuffle changes too little.
MOST_AGREEMENT = 0.7
#: Added to each variance, so that columns that are equal leave the correlations invertible.
RIDGE = 1e-3


def exact_copies_are_chance(evidence: Evidence) -> bool:
    encoded = evidence.encoded
    n_rows = len(encoded.order)
    # The shuffle is of the canonical order, so that the table's own order does not matter.
    shuffled_rows = np.empty(n_rows, np.int64)
    shuffled_rows[encoded.order] = encoded.order[_shuffle(n_rows)]

    # A saved index has no say in which rows are copies.
    coders = encoded.encoder.coders
    compared = [
        variable
        for variable in encoded.variables
        if coders[variable.key].width or not is_named_like_row_number(variable.name)
    ]

    def copies_after_shuffling(chosen: Variable) -> Array:
        variables = [
            each.take(shuffled_rows) if each.key == chosen.key else each for each in compared
        ]
        return hash_rows(variables, n_rows, named=True)[encoded.order]

    # Ids are not balanced, but rows that agree in them too are no coincidence.
    left_out = [variable for variable in compared if not coders[variable.key].width]
    return _are_chance(encoded.copies, copies_after_shuffling, evidence, left_out[:MOST_CANDIDATES])


def near_copies_are_chance(evidence: Evidence, near_ids: Integers) -> bool:
    """`near_ids` has a number that each row shares with its near copies."""
    encoded, points = evidence.encoded, evidence.encoded.points
    order = _shuffle(len(points))

    def copies_after_shuffling(chosen: Variable) -> Array:
        is_chosen = np.array([key == chosen.key for key in encoded.keys])
        in_numbers, in_codes = np.split(is_chosen, [points.numbers.shape[1]])
        numbers, codes = points.numbers.copy(), points.codes.copy()
        numbers[:, in_numbers] = numbers[:, in_numbers][order]
        codes[:, in_codes] = codes[:, in_codes][order]
        shuffled = replace(points, numbers=numbers, codes=codes)
        return close_rows(shuffled, np.arange(len(points)), evidence.workers)

    return _are_chance(near_ids, copies_after_shuffling, evidence, [])


def _shuffle(n_rows: int) -> Integers:
    return np.random.default_rng(0).permutation(n_rows)


def _are_chance(
    ids: Integers,
    copies_after_shuffling: Callable[[Variable], Array],
    evidence: Evidence,
    unbalanced: Sequence[Variable],
) -> bool:
    """Copies share a number in `ids` and in what the function returns, both in canonical order."""
    observed = int(np.count_nonzero(np.bincount(ids)[ids] > 1))
    for variable in _columns_to_shuffle(evidence, unbalanced):
        coincidences = _rows_with_new_copy(ids, copies_after_shuffling(variable))
        # They come in pairs, whose number has a Poisson distribution.
        error = math.sqrt(2 * coincidences)
        if observed < TIMES_CHANCE * (coincidences + STANDARD_ERRORS * error):
            return True
    return False


def _columns_to_shuffle(evidence: Evidence, unbalanced: Sequence[Variable]) -> list[Variable]:
    ranks = evidence.ranks
    if not ranks.variables:
        return []
    variables = [*ranks.variables, *unbalanced]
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
