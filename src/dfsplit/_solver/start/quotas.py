"""How many rows each stratum, and each block, gives to a part."""

from collections.abc import Iterable

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.counting import compact, stable_order, tabulate
from dfsplit._solver.problem import Problem


def apportion(ideal: Floats, total: int, bounds: Iterable[tuple[Integers, Integers]]) -> Integers:
    """The integers nearest `ideal` that sum to `total`, within the first bounds that allow it.

    Ties go to the earlier entry.
    """
    if len(ideal) == 1:
        return np.array([total])
    low, high = next(
        (low, high)
        for low, high in bounds
        if low.sum() <= total <= high.sum() and (low <= high).all()
    )
    if low.sum() == total:
        return low.astype(np.int64)

    def at(level: float) -> Integers:
        return np.clip(np.floor(ideal + level), low, high).astype(np.int64)

    # Find the shift at which rounding down gives at most `total`, and a little more gives enough.
    below, above = float((low - ideal).min()) - 1, float((high - ideal).max()) + 1
    while above - below > 1e-6:
        middle = (below + above) / 2
        below, above = (middle, above) if at(middle).sum() <= total else (below, middle)
    counts = at(below)
    counts[np.flatnonzero(at(above) > counts)[: total - counts.sum()]] += 1
    return counts


def quota_table(sizes: Integers, free: Integers, held: Integers, wanted: Integers) -> Integers:
    """The `free` rows that each stratum gives to each part, shaped (parts, strata).

    `held` counts the rows that are in each part already. Every part gets its size, and each
    stratum's share of it to within a row, as far as those allow. Part 0 gets what remains, which
    is `wanted` rows of each stratum if the rounding leaves a way.
    """
    counts = free + held.sum(axis=0)
    rows = int(counts.sum())
    table = np.zeros(held.shape, np.int64)
    room = free.astype(np.int64)
    # The rows of the parts that are settled, in all and by stratum.
    settled_size = 0
    settled = np.zeros_like(room)

    def within_a_row(size: int, has: Integers) -> tuple[Integers, Integers]:
        low, high = counts * size // rows - has, -(-counts * size // rows) - has
        return np.clip(low, 0, room), np.clip(high, 0, room)

    for part in range(len(sizes) - 1, 0, -1):
        size = int(sizes[part])
        # The parts that remain share out the rounding error so far.
        error = counts * settled_size / rows - settled
        ideal = counts * size / rows - held[part] + error / (part + 1)
        alone = within_a_row(size, held[part])
        together = within_a_row(size + settled_size, held[part] + settled)
        both = np.maximum(alone[0], together[0]), np.minimum(alone[1], together[1])
        bounds = (
            (low, np.minimum(high, np.maximum(low, limit)))
            for low, high in (both, alone, (0 * room, room))
            for limit in (room - wanted, room - np.minimum(wanted, 1), room)
        )
        total = int(np.clip(size - held[part].sum(), 0, room.sum()))
        table[part] = apportion(ideal, total, bounds)
        room = room - table[part]
        settled_size += size
        settled += table[part] + held[part]
    table[0] = room
    return table


def deal(keys: Integers, table: Integers, rng: np.random.Generator) -> Integers:
    """Random labels that give ``table[part, key]`` entries of each key to each part."""
    order = rng.permutation(len(keys))
    if table.shape[1] > 1:
        order = order[stable_order(keys[order])]
    labels = np.empty(len(keys), np.int32)
    labels[order] = np.repeat(np.tile(np.arange(len(table)), table.shape[1]), table.T.ravel())
    return labels


def share_out(
    wanted: Floats, room: Integers, strata: Integers, totals: Integers, rng: np.random.Generator
) -> Integers:
    """Whole quotas near `wanted` for cells sorted by stratum, with each stratum's total exact.

    Each cell's rounding error is passed on to the next, which is its neighbour in space.
    """
    wanted = np.clip(wanted, 0, room)
    short = (totals - np.bincount(strata, wanted, len(totals)))[strata]
    slack = np.where(short > 0, room - wanted, wanted)
    wanted = wanted + short * slack / np.maximum(np.bincount(strata, slack)[strata], 1e-12)
    marks = np.floor(np.cumsum(wanted) + rng.uniform(0.001, 0.999))
    return np.diff(marks, prepend=0).astype(np.int64)


def spread(
    problem: Problem, labels: Integers, movable: Mask, blocks: Integers, rng: np.random.Generator
) -> None:
    """Deal the movable rows' labels again, so that every block gives each part its share."""
    count, strata = int(blocks.max()) + 1, len(problem.stratum_sizes)
    keys, cells = compact(problem.strata.astype(np.int64) * count + blocks)
    totals = tabulate(labels[movable], problem.strata[movable], (problem.parts, strata))
    held = tabulate(labels[~movable], cells[~movable], (problem.parts, len(keys)))
    sizes = np.bincount(cells)
    table = np.zeros_like(held)
    table[0] = sizes - held.sum(axis=0)
    for part in range(1, problem.parts):
        # The parts that remain share what is left, so that none gets all the rounding error.
        left = sizes - (held + table)[1:part].sum(axis=0)
        share = problem.sizes[part] / (problem.rows - problem.sizes[1:part].sum())
        table[part] = share_out(
            share * left - held[part], table[0], keys // count, totals[part], rng
        )
        table[0] -= table[part]
    labels[movable] = deal(cells[movable], table, rng)
