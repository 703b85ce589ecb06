"""Chooses whole groups for a part, or deals them into folds."""

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.constraints import FREE, Constraints
from dfsplit._solver.group_blocks import GroupBlock, GroupTiling
from dfsplit._solver.subsets import ROUNDS, Form, Goal, choose_subset, fit_size

#: Turns in which every fold trades with one other: on a lone block, and on each of many.
TURNS_ALONE, TURNS_SHARED = 6, 2


def fold_pairs(folds: int, turn: int) -> list[tuple[int, int]]:
    """Each fold with a partner, a different one in each turn."""
    offset = 1 + turn % (folds - 1)
    return [(fold, (fold + offset) % folds) for fold in range(folds)]


def select_groups(
    points: Points | None,
    rules: Constraints,
    credit: Array,
    size: float,
    rng: np.random.Generator,
    workers: Workers,
    *,
    filled: bool,
) -> Array:
    """Marks the rows of the groups that join a part, to bring it near `size` rows.

    Rows with a `credit` of 1 are in it already. With `filled`, neither it nor train is left empty.
    """
    assert rules.groups is not None
    tiling = GroupTiling(points, rules.groups, rules.strata, rng, workers)
    sizes, credit = tiling.sizes, credit[tiling.first_rows].astype(np.float64)
    free = rules.kept[tiling.first_rows] == FREE
    room, held = int(sizes[free].sum()), int(sizes[credit == 1].sum())
    most = room - (filled and not (rules.kept == 0).any())
    goal = Goal(size - held, int(filled and not held and most > 0), most)
    share = ((credit * sizes).sum() + np.clip(goal.rows, 0, room)) / sizes.sum()

    marks, debts, seen, taken = np.zeros(len(sizes), bool), tiling.no_debts(), 0, 0
    alone = len(tiling.blocks) == 1
    for block in tiling:
        items = np.flatnonzero(free[block.groups])
        if len(items):
            here = block.sizes[items]
            seen += int(here.sum())
            local = goal if alone else Goal(round(goal.rows * seen / room) - taken, 0, room)
            order, start = rng.permutation(len(items)), np.zeros(len(items), bool)
            start[order] = np.cumsum(here[order]) <= local.rows
            energy, strata = block.forms(debts, items, credit[block.groups])
            # Among equally good choices this favours the random start.
            energy = Form(energy.matrix, energy.linear + np.where(start, -1e-6, 1e-6))
            chosen = choose_subset(energy, strata, here, local, start, rng, ROUNDS * alone)
            marks[block.groups[items]] = chosen
            taken += int(here[chosen].sum())
        _record(debts, block, (marks[block.groups] + credit[block.groups]) - share)
    if not alone and free.any():
        chosen = marks[free]
        fit_size(sizes[free], goal, chosen, sizes[free].astype(np.float64))
        marks[free] = chosen
    return marks[rules.groups]


def deal_groups(
    points: Points, rules: Constraints, folds: int, rng: np.random.Generator, workers: Workers
) -> Array:
    """Each row's fold, with every group in one fold and the folds as even as they allow."""
    assert rules.groups is not None
    tiling = GroupTiling(points, rules.groups, rules.strata, rng, workers)
    dealt = rules.kept[tiling.first_rows]
    movable = dealt == FREE
    loads = np.bincount(dealt[~movable], tiling.sizes[~movable], folds).astype(np.int64)
    debts = [tiling.no_debts() for _ in range(folds)]
    alone = len(tiling.blocks) == 1

    def trade(block: GroupBlock, labels: Array, one: int, other: int) -> None:
        either, free = (labels == one) | (labels == other), movable[block.groups]
        items = np.flatnonzero(either & free)
        if len(items) < 2:
            return
        here, start = block.sizes[items], labels[items] == one
        base, total = loads[one] - here[start].sum(), loads[one] + loads[other]
        goal = Goal(total / 2 - base, 1 - base, total - 1 - base)
        gaps = (debts[one][0] - debts[other][0]) / 2, (debts[one][1] - debts[other][1]) / 2
        energy, strata = block.forms(gaps, items, ((labels == one) & ~free) - either / 2)
        rounds = ROUNDS // (2 * folds) * alone
        chosen = choose_subset(energy, strata, here, goal, start, rng, rounds)
        labels[items] = np.where(chosen, one, other)
        loads[one] = base + here[chosen].sum()
        loads[other] = total - loads[one]

    for block in tiling:
        labels = dealt[block.groups]
        order = rng.permutation(np.flatnonzero(labels == FREE))
        for item in order[np.argsort(-block.sizes[order], kind="stable")]:
            labels[item] = loads.argmin()
            loads[labels[item]] += block.sizes[item]
        for turn in range(TURNS_ALONE if alone else TURNS_SHARED):
            for one, other in fold_pairs(folds, turn):
                trade(block, labels, one, other)
        for _ in range(folds):
            if np.ptp(loads) > 1:
                trade(block, labels, int(loads.argmax()), int(loads.argmin()))
        dealt[block.groups] = labels
        for fold in range(0 if alone else folds):
            _record(debts[fold], block, (labels == fold) - 1 / folds)
    return dealt[rules.groups]


def _record(debts: tuple[Array, Array], block: GroupBlock, weights: Array) -> None:
    for debt, error in zip(debts, block.errors(weights), strict=True):
        debt += error
