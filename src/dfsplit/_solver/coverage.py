"""Keeps every level of the categorical variables present in train."""

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.points import Points
from dfsplit._solver.constraints import FREE, Constraints

#: Rows among which the nearest replacement is sought.
CANDIDATES = 2000
#: Swaps in a row that bring no gain, after which the sizes are taken not to allow more.
PATIENCE = 40


def _counts(codes: Array, rows: Array) -> Array:
    """How many of `rows` hold each level; the last entry stands for no level, and is 0."""
    return np.append(np.bincount(codes[rows] + 1, minlength=codes.max() + 2)[1:], 0)


def last_of_a_level(levels: list[Array], home: Array) -> Array:
    """Marks each row of `home` that is the only one there with one of its levels."""
    last = np.zeros(len(home), bool)
    for codes in levels:
        if (lone := _counts(codes, home) == 1).any():
            last |= lone[codes]
    return last & home


def absent_levels(levels: list[Array], home: Array) -> list[Array]:
    """The rows of each level that `home` lacks, for variables whose levels it has room for."""
    absent = []
    for codes in levels:
        held, total = _counts(codes, home), _counts(codes, np.ones(len(home), bool))
        if np.count_nonzero(total) <= home.sum():
            absent += [np.flatnonzero(codes == at) for at in np.flatnonzero(total * (held == 0))]
    return absent


def bring_home(
    points: Points,
    labels: Array,
    away: int,
    home: Array,
    rules: Constraints,
    rng: np.random.Generator,
) -> None:
    """Swap rows or groups labelled `away` with ones in `home` until it holds every level.

    Only equals in size and strata are swapped, so neither changes. `labels` is updated in place.
    """
    movable = (labels == away) & (rules.kept == FREE)
    absent = [rows for rows in absent_levels(rules.levels, home) if movable[rows].any()]
    if not absent:
        return
    items = np.arange(len(labels)) if rules.groups is None else rules.groups
    first = np.unique(items, return_index=True)[1]
    holds = _incidence(items, [codes for codes in rules.levels if codes.max() < home.sum()])
    kind = np.bincount(items, rng.integers(1 << 20, size=rules.strata.max() + 1)[rules.strata])
    label, inside = labels[first], home[first]
    free = (rules.kept[first] == FREE) & (inside | (label == away))
    wanted = holds.T @ free.astype(int) > 0

    best, fewest, idle = label.copy(), np.inf, 0
    while idle < PATIENCE:
        held = holds.T @ inside.astype(int)
        lacking = np.flatnonzero(wanted & (held == 0))
        idle += 1
        if len(lacking) < fewest:
            best, fewest, idle = label.copy(), len(lacking), 0
        if not len(lacking):
            break
        holders = holds[:, [rng.choice(lacking)]].nonzero()[0]
        item = rng.choice(holders[free[holders]])
        brings = holds[[item]].toarray()[0] > 0
        partners = np.flatnonzero(inside & free & (kind == kind[item]))
        losses = holds[partners] @ ((held == 1) & ~brings).astype(int)
        # A swap that only trades one level for another may open the way for the next.
        if len(partners) and losses.min() <= brings[lacking].sum():
            partners = partners[losses == losses.min()][:CANDIDATES]
            gaps = np.square(points.take(first[partners]) - points.take(first[[item]])).sum(axis=1)
            pair = [item, rng.choice(partners) if losses.min() else partners[gaps.argmin()]]
            label[pair], inside[pair] = label[pair[::-1]], inside[pair[::-1]]
    labels[:] = best[items]


def _incidence(items: Array, levels: list[Array]) -> sparse.csr_array:
    """1 where an item holds a level."""
    blocks = []
    for codes in levels:
        rows = np.flatnonzero(codes >= 0)
        shape = (items.max() + 1, codes.max() + 1)
        blocks.append(
            sparse.csr_array((np.ones(len(rows), bool), (items[rows], codes[rows])), shape)
        )
    return sparse.csr_array(sparse.hstack(blocks)).astype(np.int8)
