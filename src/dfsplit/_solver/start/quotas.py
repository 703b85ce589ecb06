"""How many rows each stratum, and each block, gives to a part.

`quota_table` fixes the size of each stratum in each part. For one part after another, it works out
each stratum's ideal share, lists bounds from the strictest to the loosest, and has `apportion`
round the shares within the first bounds that let the part have its size.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.counting import distinct, smallest_dtype, stable_order, tabulate
from dfsplit._solver.problem import MOST_BARRED, TRAIN, Problem

#: The rows above their share that a part may take, so as to have one of each rare stratum.
MOST_ROUNDED_UP = 4
#: The most parts times strata. Several tables of that shape are held, at eight bytes a cell.
MOST_QUOTAS = 10_000_000

#: The least and the most for each entry.
Bounds = tuple[Integers, Integers]


def check_quota_count(parts: int, strata: int) -> None:
    """Refuse a table of quotas that is too large. Call it before making one of that shape."""
    if parts * strata > MOST_QUOTAS:
        raise ValueError(
            f"stratify gives {strata:,} strata, and each needs a quota in each of {parts:,} parts "
            f"or folds. That is {parts * strata:,} quotas, and the limit is {MOST_QUOTAS:,}. "
            "Stratify by fewer or coarser columns, or ask for fewer parts or folds."
        )


def apportion(ideal: Floats, total: int, bounds: Iterable[Bounds]) -> Integers:
    """The integers nearest `ideal` that sum to `total`, within the first bounds that allow it.

    This is the method of largest remainders. Ties go to the earlier entry.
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

    # Shift all the entries alike, until rounding down gives just too few.
    def rounded_down(shift: float) -> Integers:
        return np.clip(np.floor(ideal + shift), low, high).astype(np.int64)

    below, above = float((low - ideal).min()) - 1, float((high - ideal).max()) + 1
    while above - below > 1:
        middle = (below + above) / 2
        if rounded_down(middle).sum() <= total:
            below = middle
        else:
            above = middle
    counts = rounded_down(below)

    # The rest go to the entries with the largest remainders. Those are rounded, so that floating
    # point error cannot break a tie.
    growing = np.flatnonzero(rounded_down(above) > counts)
    remainders = np.round((ideal - counts)[growing], 6)
    by_remainder = growing[np.argsort(-remainders, kind="stable")]
    counts[by_remainder[: total - counts.sum()]] += 1
    return counts


def quota_table(
    sizes: Integers,
    free: Integers,
    held: Integers,
    least_in_train: Integers,
    rng: np.random.Generator,
) -> Integers:
    """The `free` rows that each stratum gives to each part, shaped (parts, strata).

    `held` counts the rows that are in each part already. Every part gets its size, and each
    stratum's share of it to within a row, as far as those allow. The parts are filled from the
    last, and part 0 gets what remains, which should be `least_in_train` of each stratum or more.
    """
    check_quota_count(*held.shape)
    counts = free + held.sum(axis=0)
    rows = int(counts.sum())
    table = np.zeros(held.shape, np.int64)
    room = free.astype(np.int64)
    # The rows of the parts that are filled, in all and by stratum.
    filled_size = 0
    filled = np.zeros_like(room)

    def within_a_row(size: int, present: Integers) -> Bounds:
        """The rows to add to those `present`, to reach each stratum's share of `size` rows."""
        rounded_down = counts * size // rows
        rounded_up = (counts * size + rows - 1) // rows
        return np.clip(rounded_down - present, 0, room), np.clip(rounded_up - present, 0, room)

    for part in range(len(sizes) - 1, 0, -1):
        size = int(sizes[part])
        # This part and those before it, train included, share out the rounding error so far.
        unfilled = part + 1
        error = counts * filled_size / rows - filled
        ideal = counts * size / rows - held[part] + error / unfilled
        # A stratum should have a row here if it has one for each unfilled part, and a second for a
        # train that is larger. If many rare strata got one, the part would be no fair sample.
        fewest = unfilled if np.ptp(sizes) <= 1 else unfilled + 1
        needed = (held[part] == 0) & (room >= fewest) & (room > least_in_train)
        if np.maximum(1 - ideal[needed], 0).sum() > MOST_ROUNDED_UP:
            needed[:] = False
        ideal = _draw_among_rare(ideal, room > least_in_train, rng)

        alone = within_a_row(size, held[part])
        together = within_a_row(size + filled_size, held[part] + filled)
        bounds = _bounds_by_preference(alone, together, needed, room, least_in_train)
        total = int(np.clip(size - held[part].sum(), 0, room.sum()))
        table[part] = apportion(ideal, total, bounds)

        room = room - table[part]
        filled_size += size
        filled += table[part] + held[part]
    table[0] = room
    return table


def kept_in_train(sizes: Integers, free: Integers, held: Integers) -> Integers:
    """1 for each stratum that should have a free row in train, or the model would never see it.

    That is every stratum that train lacks, unless it would keep too many rows from being tested.
    """
    lacks_a_row = (held[TRAIN] == 0) & (free > 0)
    share = sizes[TRAIN] / sizes.sum()
    # A stratum of one row counts as one that is barred. One that is due a row of train counts as 0.
    beyond_share = np.maximum(1 - share * (free + held.sum(axis=0)), 0)
    barred = np.round(beyond_share[lacks_a_row].sum() / (1 - share or 1), 6)
    return (lacks_a_row & (barred <= MOST_BARRED)).astype(np.int64)


def _draw_among_rare(ideal: Floats, can_give: Mask, rng: np.random.Generator) -> Floats:
    """Of the strata that are due less than a row, pick each with a chance equal to its due.

    Rounding to the nearest would never test a stratum that is due 0.4 rows, and always test one
    that is due 0.6. Rounding running totals, from a random start, keeps the sum too.
    """
    rare = can_give & (ideal > 0) & (ideal < 1)
    drawn = ideal.copy()
    rounded_totals = np.floor(np.cumsum(ideal[rare]) + rng.random())
    drawn[rare] = np.diff(rounded_totals, prepend=0)
    return drawn


def tag_table(totals: Integers, sizes: Integers, rng: np.random.Generator) -> Integers:
    """Each part's share of each tag, rounded up or down at random. Shaped (parts, tags)."""
    # Rounding running totals, with one offset for each tag, keeps every tag's total exact. The
    # offset stays clear of 0 and 1, where floating point error could tip a row.
    running = np.outer(np.cumsum(sizes), totals) / sizes.sum()
    rounded = np.floor(running + rng.uniform(0.001, 0.999, len(totals)))
    return np.diff(rounded, axis=0, prepend=0).astype(np.int64)


def _bounds_by_preference(
    alone: Bounds, together: Bounds, needed: Mask, room: Integers, least_in_train: Integers
) -> Iterator[Bounds]:
    """Bounds on a part's rows from each stratum, from the strictest to the loosest.

    `alone` keeps this part within a row of its share. `together` does so for this part and the
    filled ones as one, and thus for the parts that remain. `needed` marks the strata that the part
    should have a row of.
    """

    def sparing(low: Integers, high: Integers, for_train: Integers | int) -> Bounds:
        """The bounds that leave train so many rows, as far as `low` allows."""
        return low, np.minimum(high, np.maximum(low, room - for_train))

    both = np.maximum(alone[0], together[0]), np.minimum(alone[1], together[1])
    for low, high in (both, alone):
        yield sparing(np.maximum(low, needed), np.maximum(high, needed), least_in_train)

    unbounded = np.zeros_like(room), room
    for low, high in (both, alone, unbounded):
        yield sparing(low, high, least_in_train)
        yield sparing(low, high, np.minimum(least_in_train, 1))
        yield sparing(low, high, 0)


def cut_line(keys: Integers, table: Integers) -> Integers:
    """Parts for a line of entries, such that each part gets ``table[part, key]`` of each key.

    Within a key, the first entries go to the first part.
    """
    part_count, key_count = table.shape
    # The parts of the entries as if those were sorted by key.
    part_of_cell = np.tile(np.arange(part_count, dtype=smallest_dtype(part_count - 1)), key_count)
    parts = np.repeat(part_of_cell, table.T.ravel())
    if key_count == 1:
        return parts
    assignment = np.empty_like(parts)
    assignment[stable_order(keys)] = parts
    return assignment


def share_out(
    wanted: Floats, room: Integers, strata: Integers, totals: Integers, rng: np.random.Generator
) -> Integers:
    """Whole quotas near `wanted` and within `room`, which add up to each stratum's total.

    A *cell* is the rows of one stratum in one block. `wanted`, `room` and `strata` have an entry
    for each cell, and are sorted by stratum. `totals` has one for each stratum.
    """
    wanted = np.clip(wanted, 0, room)

    # What a stratum lacks, or has too much, is shared by its cells as far as each can give way.
    shortfall = (totals - np.bincount(strata, wanted, len(totals)))[strata]
    slack = np.where(shortfall > 0, room - wanted, wanted)
    stratum_slack = np.maximum(np.bincount(strata, slack)[strata], 1e-12)
    wanted = wanted + shortfall * slack / stratum_slack

    # Rounding the running total passes each cell's error on to the next, its neighbour in space.
    # The total is whole where a stratum ends, so the offset stays clear of 0 and 1: floating point
    # error could otherwise tip a row into the next stratum.
    offset = rng.uniform(0.001, 0.999)
    rounded_totals = np.floor(np.cumsum(wanted) + offset)
    return np.diff(rounded_totals, prepend=0).astype(np.int64)


def spread(
    problem: Problem,
    assignment: Integers,
    movable: Mask,
    blocks: Integers,
    rng: np.random.Generator,
) -> None:
    """Deal the movable rows again, in place, so that every block gives each part its share.

    `blocks` has each row's block. Each part keeps its number of rows from each stratum.
    """
    block_count, stratum_count = int(blocks.max()) + 1, len(problem.stratum_sizes)
    cell_keys, cells = distinct(problem.strata.astype(np.int64) * block_count + blocks)
    stratum_of_cell = cell_keys // block_count
    totals = tabulate(assignment[movable], problem.strata[movable], (problem.parts, stratum_count))
    held = tabulate(assignment[~movable], cells[~movable], (problem.parts, len(cell_keys)))

    # Part 0 starts with all the movable rows, and the others take theirs from it in turn.
    left_in_cell, left_in_all = np.bincount(cells), problem.rows
    quotas = np.zeros_like(held)
    quotas[0] = left_in_cell - held.sum(axis=0)
    for part in range(1, problem.parts):
        # A part takes its share of what is left, so that the last does not get all the error.
        wanted = problem.sizes[part] / left_in_all * left_in_cell - held[part]
        quotas[part] = share_out(wanted, quotas[0], stratum_of_cell, totals[part], rng)
        quotas[0] -= quotas[part]
        left_in_cell -= held[part] + quotas[part]
        left_in_all -= problem.sizes[part]

    line = rng.permutation(np.flatnonzero(movable))
    assignment[line] = cut_line(cells[line], quotas)
