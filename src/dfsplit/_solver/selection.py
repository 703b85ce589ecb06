"""Chooses rows that stand for the whole table, block by block."""

from dataclasses import dataclass, replace

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.debt import Debt
from dfsplit._solver.exchange import TAKEN, Exchange
from dfsplit._solver.quotas import first_of_each, share_out
from dfsplit._solver.tiling import PAIRS, Tiling

#: A part this many times smaller than the free rows is chosen from a sample of half that ratio.
SPARSE = 50
#: The targets for difficulty rise in full up to this many rows. Above, the rise fades as chance
#: differences do, or it would outweigh all else in the energy distance.
FULL_EXCESS_ROWS = 1000
#: Partitions cannot correct one another, so their blocks are this many times larger and slower.
PARTITION_EFFORT = 2


@dataclass(frozen=True)
class Choice:
    """Choose ``quotas[s]`` of the `free` rows of each stratum s."""

    free: Array
    strata: Array
    quotas: Array
    #: How far each row counts as chosen already: 1 if it is in the part, 1/2 if in a sibling.
    credit: Array
    #: The rows of the whole table, if these are only a partition of it.
    table_rows: int = 0


def select(
    points: Points, choice: Choice, balanced: bool, rng: np.random.Generator, workers: Workers
) -> Array:
    """Marks the chosen rows."""
    picks, free = int(choice.quotas.sum()), choice.free
    if 2 * picks <= free.sum():
        return _select_few(points, choice, float(balanced), rng, workers)
    # The rows that stay behind are the smaller problem, with the same energy distance.
    room = np.bincount(choice.strata[free], minlength=len(choice.quotas))
    others = replace(choice, quotas=room - choice.quotas, credit=~free - choice.credit)
    return free & ~_select_few(points, others, -float(balanced), rng, workers)


def _select_few(
    points: Points, choice: Choice, lean: float, rng: np.random.Generator, workers: Workers
) -> Array:
    """`lean` is 1 to choose test rows, -1 to choose train rows, and 0 to ignore difficulty."""
    picks = int(choice.quotas.sum())
    if not picks:
        return np.zeros(len(points), bool)
    effort = PARTITION_EFFORT if choice.table_rows > len(points) else 1
    tiling = Tiling(points, choice.strata if len(choice.quotas) > 1 else None, rng, workers, effort)
    sample = max(SPARSE // 2 * picks, int(PAIRS**0.5) - picks)
    if choice.free.sum() < 2 * sample:
        return _solve(tiling, choice, lean, rng)

    # Most blocks would give no row at all. An even sample stands in for the table.
    room = np.bincount(choice.strata[choice.free], minlength=len(choice.quotas))
    sizes = np.maximum(room * sample // room.sum(), choice.quotas)
    slots = _draw_slots(tiling, replace(choice, quotas=sizes, credit=0 * choice.credit), rng)
    fixed = choice.credit != 0
    rows = np.flatnonzero(tiling.gather(slots) | (fixed & (fixed.sum() < sample // 4)))
    few = Choice(choice.free[rows], choice.strata[rows], choice.quotas, choice.credit[rows])
    tiling = Tiling(points.subset(rows), few.strata if len(few.quotas) > 1 else None, rng, workers)
    chosen = np.zeros(len(points), bool)
    chosen[rows] = _solve(tiling, few, lean, rng)
    return chosen


def _fair_share(choice: Choice) -> float:
    return float(choice.credit.sum(dtype=np.float64) + choice.quotas.sum()) / len(choice.free)


def _draw_slots(tiling: Tiling, choice: Choice, rng: np.random.Generator) -> Array:
    """A random choice with the right count in each stratum, and about right in each block."""
    count, size = tiling.rows.shape
    free = tiling.lay_out(choice.free, False)
    wanted = tiling.lay_out(np.float32(_fair_share(choice)) - choice.credit, 0)
    if len(choice.quotas) == 1:
        wanted, alone = wanted.sum(axis=1, dtype=np.float64), np.zeros(count, int)
        quotas = share_out(wanted, free.sum(axis=1), alone, choice.quotas, rng)
        return free & (free.cumsum(axis=1, dtype=np.int16) <= quotas[:, None])
    keys = tiling.lay_out(choice.strata, 0).astype(np.int64) * count + np.arange(count)[:, None]
    keys, cells = np.unique(keys.ravel(), return_inverse=True)
    wanted, room = np.bincount(cells, wanted.ravel()), np.bincount(cells, free.ravel())
    quotas = share_out(wanted, room, keys // count, choice.quotas, rng)
    return first_of_each(cells, free.ravel(), quotas).reshape(count, size)


def _solve(tiling: Tiling, choice: Choice, lean: float, rng: np.random.Generator) -> Array:
    slots, free = _draw_slots(tiling, choice, rng), tiling.lay_out(choice.free, False)
    credit, share = tiling.lay_out(choice.credit, 0), _fair_share(choice)
    strata = tiling.lay_out(choice.strata, 0) if len(choice.quotas) > 1 else None
    rows = max(len(choice.free), choice.table_rows)
    lean_by = lean * min(1.0, np.sqrt(FULL_EXCESS_ROWS / rows))
    # Blocks that have no choice go first, so that the others can make up for them.
    order = rng.permutation(len(slots))
    has_choice = np.asarray(slots.any(axis=1) & (free > slots).any(axis=1))
    order = order[np.argsort(has_choice[order], kind="stable")]

    debt = Debt(share)
    for at, batch in tiling.batches(order, int(choice.quotas.sum()), bool(lean)):
        blocks = batch.blocks
        held = slots[at].sum(axis=1) + credit[at].sum(axis=1, dtype=np.float64)
        owed = lean_by * (slots[at].sum(axis=1) + (credit[at] == 1).sum(axis=1) * (lean > 0))
        owed = owed[:, None] * blocks.excess
        pull = blocks.row_means(batch.real) * held[:, None] - blocks.weighted_sum(credit[at])
        pull -= debt.field(batch, owed) + blocks.diagonal * (0.5 + credit[at] - share)
        gain = ~free[at] * np.int32(-TAKEN)
        exchange = Exchange(blocks.matrix, gain, slots[at], None if strata is None else strata[at])
        exchange.fill(pull.astype(np.int64))
        exchange.sweep(tiling.heats(blocks.spacing), rng)
        slots[at] = exchange.marks()
        debt.add(batch, slots[at] + credit[at], owed)
    return tiling.gather(slots)
