"""The random start: line the items up, and cut the line into parts of the right sizes.

Dealing gives an assignment, and marks the items that are still free to move. `pinned` has the part
that an item should be in, or FREE.
"""

import numpy as np

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import rank_within, tabulate
from dfsplit._numeric.hashing import sort_hashes
from dfsplit._solver.problem import FREE, TRAIN, Problem
from dfsplit._solver.start.quotas import cut_line, kept_in_train, quota_table


def _rows_by_part(problem: Problem, fixed: Integers) -> Integers:
    """Each stratum's free rows, and then its rows in each part. Shaped (1 + parts, strata)."""
    # FREE is -1, so the free rows come first.
    return tabulate(fixed + 1, problem.strata, (1 + problem.parts, len(problem.stratum_sizes)))


def free_quotas(problem: Problem, fixed: Integers, pinned_in_train: Integers) -> Integers:
    """The free rows that each stratum gives to each part, shaped (parts, strata)."""
    table = _rows_by_part(problem, fixed)
    free, held = table[0], table[1:]
    if problem.quotas is not None:
        return problem.quotas - held
    least_in_train = pinned_in_train
    if problem.favours_train:
        least_in_train = np.maximum(least_in_train, kept_in_train(problem.sizes, free, held))
    # Each start of one problem must get the same quotas, so the draw comes from the problem.
    rng = np.random.default_rng(problem.draws[0])
    return quota_table(problem.sizes, free, held, least_in_train, rng)


def has_room(problem: Problem) -> bool:
    """Whether the fixed rows fit in the sizes, and in the quotas if the caller has set any."""
    held = _rows_by_part(problem, problem.fixed)[1:]
    if problem.quotas is None:
        return bool((held.sum(axis=1) <= problem.sizes).all())
    return bool((held <= problem.quotas).all())


def random_line(problem: Problem) -> Integers:
    """The items from the highest random number to the lowest, which go to the last part.

    An item's number does not depend on the others, so an edit to the table moves few in the line.
    """
    order, _ = sort_hashes(problem.of_items(problem.draws))
    return order[::-1]


def deal_rows(problem: Problem, line: Integers, pinned: Integers) -> tuple[Integers, Mask]:
    """Each part gets exactly its quota of each stratum, first from the pinned rows."""
    shape = problem.parts, len(problem.stratum_sizes)
    rows = np.flatnonzero((pinned != FREE) & (problem.fixed == FREE))
    parts, strata = pinned[rows], problem.strata[rows]
    quotas = free_quotas(problem, problem.fixed, tabulate(parts, strata, shape)[TRAIN])

    # If the pins would change the size of a part or stratum, the size wins.
    part_and_stratum = parts.astype(np.int64) * shape[1] + strata
    fitting = rank_within(part_and_stratum) < quotas[parts, strata]
    quotas -= tabulate(parts[fitting], strata[fitting], shape)
    assignment = problem.fixed.astype(np.int32)
    assignment[rows[fitting]] = parts[fitting]

    movable = assignment == FREE
    # Mostly every row is movable, and the look-up is slow on a long table.
    if not movable.all():
        line = line[movable[line]]
    assignment[line] = cut_line(problem.strata[line], quotas)
    return assignment, movable


def deal_groups(
    problem: Problem, line: Integers, pinned: Integers, open_parts: Mask
) -> tuple[Integers, Mask]:
    """Each part gets about its size: a group goes to the part in which its middle row falls."""
    # No item is both fixed and pinned, and FREE is below every part.
    assignment = np.maximum(problem.of_items(problem.fixed), pinned).astype(np.int32)
    movable = assignment == FREE
    rows = np.bincount(assignment + 1, problem.item_sizes, problem.parts + 1)
    free_rows, held = rows[0], rows[1:]
    parts = np.flatnonzero(open_parts)
    # If every part is full, the tiny room that each keeps makes them share alike.
    room = np.maximum(problem.sizes - held, 1e-9)[parts]

    line = line[movable[line]]
    sizes = problem.item_sizes[line]
    # The line is stretched or shrunk to the length of the room.
    middles = (np.cumsum(sizes) - sizes / 2) * room.sum() / max(free_rows, 1)
    assignment[line] = parts[np.searchsorted(np.cumsum(room)[:-1], middles)]
    return assignment, movable
