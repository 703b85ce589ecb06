"""How many rows each stratum, and each block, gives to a part."""

from collections.abc import Iterable, Mapping

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._solver.constraints import FREE, TEST, TRAIN, VALID


def apportion(ideal: Array, total: int, bounds: Iterable[tuple[Array, Array]]) -> Array:
    """The integers nearest `ideal` that sum to `total`, within the first bounds that allow it.

    Ties go to the earlier entry.
    """
    low, high = next(
        (low, high)
        for low, high in bounds
        if low.sum() <= total <= high.sum() and (low <= high).all()
    )
    if low.sum() == total:
        return low.astype(np.int64)

    def at(level: float) -> Array:
        return np.clip(np.floor(ideal + level), low, high).astype(np.int64)

    # Find the shift at which rounding down gives at most `total`, and a little more gives enough.
    below, above = float((low - ideal).min()) - 1, float((high - ideal).max()) + 1
    while above - below > 1e-6:
        middle = (below + above) / 2
        below, above = (middle, above) if at(middle).sum() <= total else (below, middle)
    counts = at(below)
    counts[np.flatnonzero(at(above) > counts)[: total - counts.sum()]] += 1
    return counts


def stratum_quotas(held: Mapping[int, Array], part: int, size: int, pinned: Array) -> Array:
    """The free rows that each stratum adds to `part`, to bring it to `size` rows.

    `held` counts each stratum's rows by label, and `pinned` its free rows that train should keep.
    """
    counts, room = np.sum(list(held.values()), axis=0), held[FREE]
    rows, total = int(counts.sum()), int(np.clip(size - held[part].sum(), 0, room.sum()))

    def within_a_row(size: int, has: Array) -> tuple[Array, Array]:
        low, high = counts * size // rows - has, -(-counts * size // rows) - has
        return np.clip(low, 0, room), np.clip(high, 0, room)

    ideal = counts * size / rows - held[part]
    tiers = [within_a_row(size, held[part]), (0 * room, room)]
    if part == VALID:
        # Train is what remains, so valid leans against the way that test was rounded.
        tested = int(held[TEST].sum())
        ideal += (counts * tested / rows - held[TEST]) / 2
        low, high = within_a_row(size + tested, held[VALID] + held[TEST])
        tiers.insert(0, (np.maximum(low, tiers[0][0]), np.minimum(high, tiers[0][1])))
    # Within each tier, rather leave train a row of the stratum, and the pinned rows too.
    spare = room - (held[TRAIN] == 0)
    limits = [np.minimum(spare, room - pinned), spare, room]
    bounds = (
        (low, np.minimum(high, np.maximum(low, limit))) for low, high in tiers for limit in limits
    )
    return apportion(ideal, total, bounds)


def share_out(
    wanted: Array, room: Array, strata: Array, totals: Array, rng: np.random.Generator
) -> Array:
    """Whole quotas near `wanted` for cells sorted by stratum, with each stratum's total exact.

    Each cell's rounding error is passed on to the next, which is its neighbour in space.
    """
    wanted = np.clip(wanted, 0, room)
    short = (totals - np.bincount(strata, wanted, len(totals)))[strata]
    slack = np.where(short > 0, room - wanted, wanted)
    wanted = wanted + short * slack / np.maximum(np.bincount(strata, slack)[strata], 1e-12)
    marks = np.floor(np.cumsum(wanted) + rng.uniform(0.001, 0.999))
    return np.diff(marks, prepend=0).astype(np.int64)


def rank_within(keys: Array) -> Array:
    """For each entry, how many earlier entries have the same key."""
    order = np.argsort(keys, kind="stable")
    counts = np.bincount(keys)
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = np.arange(len(keys)) - np.repeat(np.cumsum(counts) - counts, counts)
    return ranks


def first_of_each(keys: Array, free: Array, counts: Array) -> Array:
    """Marks the first ``counts[key]`` free rows of each key: in canonical order, a random draw."""
    rows = np.flatnonzero(free)
    marks = np.zeros(len(free), bool)
    marks[rows] = rank_within(keys[rows]) < counts[keys[rows]]
    return marks
