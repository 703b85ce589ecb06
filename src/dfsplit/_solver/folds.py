"""Folds: deal the rows evenly, then exchange rows between pairs of folds.

Moving rows between two folds leaves the sum of their errors as it is, so it is enough to make
their difference small. That is the two-part problem again, and the same exchange solves it.
"""

from dataclasses import replace

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.constraints import FREE, Constraints
from dfsplit._solver.coverage import bring_home
from dfsplit._solver.debt import Debt
from dfsplit._solver.exchange import TAKEN, Exchange
from dfsplit._solver.groups import deal_groups, fold_pairs
from dfsplit._solver.quotas import apportion
from dfsplit._solver.tiling import Tiling

#: More folds than this leave each too few rows in a block to choose among; they are only dealt.
MOST_FOLDS = 256


def make_folds(
    points: Points,
    rules: Constraints,
    folds: int,
    balanced: bool,
    rng: np.random.Generator,
    workers: Workers,
) -> Array:
    """Each row's fold. Points without coordinates are dealt at random."""
    if rules.groups is None:
        labels = _fold_rows(points, rules, folds, balanced, rng, workers)
    elif (rows := rules.company()) is None:
        labels = deal_groups(points, rules, folds, rng, workers)
    else:
        # The few groups are settled among themselves, then single rows even out what they left.
        kept = rules.kept.copy()
        if len(rows):
            few = rules.subset(rows)
            kept[rows] = deal_groups(points.subset(rows), few, folds, rng, workers.part(0))
        labels = _fold_rows(points, replace(rules, kept=kept), folds, balanced, rng, workers)

    # A level with one row or group is bound to be absent from one fold's train part.
    items = np.arange(len(labels)) if rules.groups is None else rules.groups
    levels = [
        codes for each in rules.levels if (codes := _stranded(each, items, labels)).max() >= 0
    ]
    if levels and folds <= MOST_FOLDS:
        rules = replace(rules, levels=[_shared(codes, items) for codes in rules.levels])
        for fold in [*range(folds)] * 2:
            bring_home(points, labels, fold, labels != fold, rules, rng)
    return labels


def _shared(codes: Array, values: Array) -> Array:
    """`codes`, with -1 for the levels whose rows all have the same value."""
    sample = np.zeros(codes.max() + 2, values.dtype)
    sample[codes] = values
    varied = np.zeros(len(sample), bool)
    varied[codes[sample[codes] != values]] = True
    return np.where(varied[codes], codes, -1)


def _stranded(codes: Array, items: Array, labels: Array) -> Array:
    """`codes` for the levels that have several items, all in one fold; -1 for the others."""
    return np.where(_shared(codes, labels) < 0, _shared(codes, items), -1)


def _deal(line: Array, rules: Constraints, folds: int) -> Array:
    """Deal the free rows in turn along `line`, so that sizes and strata come out even."""
    line = line[rules.kept[line] == FREE]
    if rules.stratified:
        line = line[np.argsort(rules.strata[line], kind="stable")]
    labels, old = rules.kept.copy(), rules.kept != FREE
    if not old.any():
        labels[line] = np.arange(len(line)) % folds
        return labels

    held = np.bincount(labels[old], minlength=folds)
    room = apportion(-1.0 * held, len(line), [(0 * held, np.full(folds, len(line)))])
    counts = np.zeros((rules.strata.max() + 1, folds), np.int64)
    np.add.at(counts, (rules.strata[old], labels[old]), 1)
    strata, starts, sizes = np.unique(rules.strata[line], return_index=True, return_counts=True)
    # Small strata have the least choice, so they go first; ties go to the emptiest fold.
    for at in np.argsort(sizes, kind="stable"):
        ideal = room / (2.0 * room.max()) - counts[strata[at]]
        given = apportion(ideal, sizes[at], [(0 * room, room)])
        room = room - given
        places = np.concatenate([(np.arange(count) + 0.5) / max(count, 1) for count in given])
        turns = np.repeat(np.arange(folds), given)[np.argsort(places, kind="stable")]
        labels[line[starts[at] : starts[at] + sizes[at]]] = turns
    return labels


def _fold_rows(
    points: Points,
    rules: Constraints,
    folds: int,
    balanced: bool,
    rng: np.random.Generator,
    workers: Workers,
) -> Array:
    rows = len(points)
    if not points.width:
        return _deal(np.arange(rows), rules, folds)
    tiling = Tiling(points, rules.strata if rules.stratified else None, rng, workers)
    dealt = _deal(tiling.rows[tiling.rows < rows], rules, folds)
    if folds > MOST_FOLDS or folds == rows:
        return dealt
    laid_out, movable = tiling.lay_out(dealt, FREE), tiling.lay_out(rules.kept == FREE, False)
    laid_strata = tiling.lay_out(rules.strata, 0) if rules.stratified else None

    debts = [Debt(size / rows) for size in np.bincount(dealt, minlength=folds)]
    for at, batch in tiling.batches(rng.permutation(len(laid_out)), rows // folds, balanced):
        blocks, labels, free = batch.blocks, laid_out[at], movable[at]
        strata = None if laid_strata is None else laid_strata[at]
        mean = blocks.row_means(batch.real)
        gains = []
        for fold, debt in enumerate(debts):
            members = labels == fold
            gain = blocks.weighted_sum(members) - mean * members.sum(axis=1)[:, None]
            gains.append((gain + debt.field(batch)).astype(np.int32))
        for turn, heat in enumerate([*tiling.heats(blocks.spacing), 0.0, 0.0]):
            for one, other in fold_pairs(folds, turn):
                slots, offered = free & (labels == one), free & (labels == other)
                start = (gains[one] - gains[other]) // 2
                gain = start - ~offered * np.int32(TAKEN)
                exchange = Exchange(blocks.matrix, gain, slots, strata)
                exchange.sweep([heat], rng)
                either, chosen = slots | offered, exchange.marks()
                labels[either] = np.where(chosen[either], one, other)
                change = gain + (chosen | ~either) * np.int32(TAKEN) - start
                gains[one] += change
                gains[other] -= change
        laid_out[at] = labels
        for fold, debt in enumerate(debts):
            debt.add(batch, labels == fold)
    return tiling.gather(laid_out)
