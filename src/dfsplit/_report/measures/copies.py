"""Counts the held-out rows that have an exact copy among the rows that their model is fitted on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._report.parts import fitted_parts, held_out_parts

#: Stands in place of a part's name for the sum over all folds.
ALL_FOLDS = ""


@dataclass(frozen=True)
class Copies:
    """The number of such rows, and its mean over random splits into parts of the same sizes."""

    rows: int
    rows_random: float


def count_copies(
    copy_ids: Integers, assignment: Integers, names: Sequence[str], train: int | None
) -> dict[str, Copies]:
    """By the name of the held-out part. Folds are summed, under `ALL_FOLDS`.

    Identical rows share a number in `copy_ids`, and `assignment` has each row's part.
    """
    n_rows = len(assignment)
    part_sizes = np.bincount(assignment)
    # Only rows that have a copy at all can count, and they are usually few.
    set_sizes = np.bincount(copy_ids)
    has_copy = set_sizes[copy_ids] > 1
    copy_ids, assignment = copy_ids[has_copy], assignment[has_copy]
    set_sizes = set_sizes[set_sizes > 1]

    by_part = {}
    for part in held_out_parts(names, train):
        fitted = fitted_parts(names, train, tested=[part])
        leaked = np.isin(copy_ids[assignment == part], copy_ids[np.isin(assignment, fitted)])
        # A held-out row leaks unless all its copies miss the fitted parts.
        chance_to_leak = 1 - _none_drawn(n_rows - 1, part_sizes[fitted].sum(), set_sizes - 1)
        rows_random = (set_sizes * chance_to_leak).sum() * part_sizes[part] / n_rows
        by_part[names[part]] = Copies(int(leaked.sum()), float(rows_random))
    if train is not None:
        return by_part
    total = Copies(
        rows=sum(fold.rows for fold in by_part.values()),
        rows_random=sum(fold.rows_random for fold in by_part.values()),
    )
    return {ALL_FOLDS: total}


def _none_drawn(pool: int, marked: int, draws: Integers) -> Floats:
    """The chance that `draws` rows taken from `pool` all miss its `marked` ones.

    This is the hypergeometric chance of 0: ``comb(pool - marked, draws) / comb(pool, draws)``.
    """
    unmarked = pool - marked
    log_chance = (
        gammaln(unmarked + 1)
        - gammaln(np.maximum(unmarked - draws, 0) + 1)
        - gammaln(pool + 1)
        + gammaln(pool - draws + 1)
    )
    return np.where(draws <= unmarked, np.exp(np.minimum(log_chance, 0)), 0)
