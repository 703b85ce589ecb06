"""Keeps levels in train, while changing each row's chance of being tested as little as possible.

A level is *covered* if every model that is tested on it was also fitted on it. For a holdout, train
must hold it. For folds, two folds must.

Only an item that holds a level alone is put in train beforehand. Pinning one row of every level
would halve the chance that a level of two rows is tested. So the other levels are left to the
search, and the few that end up uncovered are mended afterwards.

Each variable is given as the rows' levels, numbered from 0, with -1 for a row that needs no cover.
An assignment has the part of each item, and FREE for an item that is not placed.
"""

from collections.abc import Sequence

import numpy as np

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import first_of_each, is_mixed, stable_order
from dfsplit._solver.problem import FREE, TRAIN, Problem

#: Where a level has no row to offer.
NO_ROW = -1
#: Mending one level's folds can undo another's, so it is repeated, up to this many times.
MOST_REPAIRS = 100
#: Random tries at finding an item of another fold, in each kind of partner.
PARTNER_DRAWS = 6


def _varies(levels: Integers, values: Integers) -> Mask:
    """For each level, whether its rows differ in `values`. One more entry, for -1, is True."""
    varies = is_mixed(levels, values, levels.max() + 2)
    varies[-1] = True
    return varies


def sole_holders(problem: Problem, variables: Sequence[Integers]) -> Mask:
    """Marks the items that are the only ones to hold some level."""
    sole = np.zeros(problem.items, bool)
    for levels in variables:
        shared = _varies(levels, problem.item_of_row)
        if not shared.all():
            sole[problem.item_of_row[~shared[levels]]] = True
    return sole


def uncovered_rows(problem: Problem, levels: Integers, assignment: Integers) -> Mask:
    """Marks the rows whose level is not covered."""
    parts = problem.of_rows(assignment)
    if problem.folds:
        return ~_varies(levels, parts)[levels]
    # The extra last entry is the one that -1 indexes.
    in_train = np.zeros(levels.max() + 2, bool)
    in_train[levels[parts == TRAIN]] = True
    in_train[-1] = True
    return ~in_train[levels]


def can_be_mended(problem: Problem, variables: Sequence[Integers], assignment: Integers) -> bool:
    """Whether some uncovered level has a free item, and another item besides."""
    for levels in variables:
        rows = uncovered_rows(problem, levels, assignment) & (problem.fixed == FREE)
        if rows.any() and _varies(levels, problem.item_of_row)[levels[rows]].any():
            return True
    return False


def _best_rows(levels: Integers, ranks: Integers, usable: Mask) -> Integers:
    """For each level, its usable row of lowest rank, or NO_ROW. Ties go to the earlier row."""
    rows = np.flatnonzero(usable & (levels >= 0))
    nothing = np.iinfo(np.int64).max
    best = np.full(levels.max() + 1, nothing)
    # One number holds both, so that its minimum goes by rank and then by row.
    rank_and_row = ranks[rows].astype(np.int64) * len(levels) + rows
    np.minimum.at(best, levels[rows], rank_and_row)
    return np.where(best == nothing, NO_ROW, best % len(levels))


def pins(
    problem: Problem, variables: Sequence[Integers], assignment: Integers, rng: np.random.Generator
) -> Integers:
    """Parts for just enough items to cover every level, with few changes to `assignment`.

    The result includes the items that the problem fixes.
    """
    pinned = problem.of_items(problem.fixed).copy()
    if not problem.folds:
        for levels in variables:
            _pin_in_train(problem, levels, assignment, pinned)
        return pinned

    assignment = assignment.copy()
    for _ in range(MOST_REPAIRS):
        pinned = problem.of_items(problem.fixed).copy()
        by_variable = [_pin_in_two_folds(problem, each, assignment, pinned) for each in variables]
        movers = np.unique(np.concatenate(by_variable))
        if not len(movers):
            break
        _swap_into_other_folds(problem, movers, assignment, pinned, rng)
    return pinned


def _pin_in_train(
    problem: Problem, levels: Integers, assignment: Integers, pinned: Integers
) -> None:
    """Pin an item of each level in train, by changing `pinned`."""
    # Best is a row that is pinned in train already, and then one that happens to be there.
    pinned_to, placed_in = problem.of_rows(pinned), problem.of_rows(assignment)
    ranks = np.select([pinned_to == TRAIN, placed_in == TRAIN], [0, 1], 2)
    rows = _best_rows(levels, ranks, (pinned_to == TRAIN) | (pinned_to == FREE))
    pinned[problem.item_of_row[rows[rows != NO_ROW]]] = TRAIN


def _pin_in_two_folds(
    problem: Problem, levels: Integers, assignment: Integers, pinned: Integers
) -> Integers:
    """Pin two items of each level where they are. Returns the second ones that must still move."""
    items, folds = problem.item_of_row, problem.of_rows(assignment)
    is_pinned, is_fixed = problem.of_rows(pinned) != FREE, problem.fixed != FREE
    # The first row stays where it is, so best is one that cannot move anyway.
    first = _best_rows(levels, np.select([is_fixed, is_pinned], [0, 1], 2), levels >= 0)

    # Best is a row in another fold. Else one must move, and best one that no other level needs.
    apart = folds != folds[first[levels]]
    ranks = np.select([apart & is_pinned, apart, ~is_pinned], [0, 1, 2], 3)
    of_another_item = items != items[first[levels]]
    second = _best_rows(levels, ranks, of_another_item & (apart | ~is_fixed))
    first, second = first[second != NO_ROW], second[second != NO_ROW]

    both = items[np.concatenate([first, second])]
    pinned[both] = assignment[both]
    return items[second[~apart[second]]]


def _swap_into_other_folds(
    problem: Problem,
    movers: Integers,
    assignment: Integers,
    pinned: Integers,
    rng: np.random.Generator,
) -> None:
    """Swap most of the `movers` with an item of another fold. Swaps keep the sizes and strata."""
    strata = problem.strata if problem.groups is None else np.zeros(problem.items, np.intp)
    free = problem.of_items(problem.fixed) == FREE
    # The best partner must move too, and the next best is needed by no level. Any other may leave a
    # level of its own to be mended.
    partners = np.full(len(movers), NO_ROW)
    for pool in (movers, np.flatnonzero(pinned == FREE), np.flatnonzero(free)):
        pool = pool[stable_order(strata[pool])]
        starts = np.searchsorted(strata[pool], strata[movers], side="left")
        stops = np.searchsorted(strata[pool], strata[movers], side="right")
        for _ in range(PARTNER_DRAWS):
            waiting = np.flatnonzero((partners == NO_ROW) & (stops > starts))
            drawn = pool[rng.integers(starts[waiting], stops[waiting])]
            suits = assignment[drawn] != assignment[movers[waiting]]
            partners[waiting[suits]] = drawn[suits]

    # An item takes part only in the first swap that names it.
    swaps = np.column_stack([movers, partners])[partners != NO_ROW]
    is_first = first_of_each(swaps.ravel())[swaps] == np.arange(swaps.size).reshape(-1, 2)
    swaps = swaps[is_first.all(axis=1)]
    assignment[swaps] = assignment[swaps[:, ::-1]]


def fewest_for_train(problem: Problem, variables: Sequence[Integers]) -> Integers:
    """As `pins` for a holdout, but with as few rows in train as a greedy choice finds."""
    pinned = problem.of_items(problem.fixed).copy()
    pinned[sole_holders(problem, variables) & (pinned == FREE)] = TRAIN
    items = problem.item_of_row
    while True:
        free = problem.of_rows(pinned) == FREE
        wanted = [uncovered_rows(problem, levels, pinned) & free for levels in variables]
        # An item is worth the levels that it would cover, for each row that it takes up.
        worth = np.zeros(problem.items)
        for levels, rows in zip(variables, wanted, strict=True):
            level_and_item = np.unique(levels[rows].astype(np.int64) * problem.items + items[rows])
            worth += np.bincount(level_and_item % problem.items, minlength=problem.items)
        if not worth.any():
            return pinned
        best_first = np.argsort(-worth / problem.item_sizes, kind="stable")
        ranks = np.argsort(best_first)[items]

        # Items that are the first choice of all their levels do not compete, so all are taken.
        taken = worth > 0
        for levels, rows in zip(variables, wanted, strict=True):
            first_choice = items[_best_rows(levels, ranks, rows)]
            holders = items[rows]
            passed_over = first_choice[levels[rows]] != holders
            taken[holders[passed_over]] = False
        pinned[taken] = TRAIN
