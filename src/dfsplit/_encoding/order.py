"""The canonical order: a seeded shuffle that depends on the values and on nothing else.

Rows are sorted by a hash of their cells, and columns by a hash of their contents, which is the
same however the table was ordered. The seed then shuffles the rows, copies and all. So any first
few rows are a random sample, and a tie that goes to the earlier row goes by chance.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Flat, Labels, label_order
from dfsplit._numeric.arrays import Array

#: Cells hashed at a time, few enough to stay in cache.
CHUNK = 1 << 15


def _mix(values: Array) -> Array:
    """Scramble integers, with the multipliers of the SplitMix64 generator."""
    mixed = values.astype(np.uint64)
    mixed += np.uint64(0x9E3779B97F4A7C15)
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed *= np.uint64(multiplier)
        mixed ^= mixed >> np.uint64(31)
    return mixed


def _mixed_chunks(cells: Sequence[Array]) -> Iterator[tuple[slice, Array]]:
    step = max(1, CHUNK // max(1, sum(block.shape[1] for block in cells)))
    for start in range(0, len(cells[0]), step):
        rows = slice(start, start + step)
        yield rows, _mix(np.hstack([block[rows] for block in cells]))


def hash_cells(cells: Sequence[Array], titles: Sequence[str]) -> tuple[Array, Array]:
    """A key for each row and for each column of unsigned matrices that stand side by side."""

    def hash_columns(weights: Array) -> Array:
        return _mix(sum(weights[rows] @ mixed for rows, mixed in _mixed_chunks(cells)))  # type: ignore[arg-type]

    def hash_rows(salts: Array) -> Array:
        keys = np.empty(len(cells[0]), np.uint64)
        for rows, mixed in _mixed_chunks(cells):
            keys[rows] = _mix(mixed @ (salts | np.uint64(1)))
        return keys

    salts = hash_columns(np.ones(len(cells[0]), np.uint64))
    if len(np.unique(salts)) < len(salts):
        # Columns with the same values differ in the rows that hold them, or else only in name.
        salts = hash_columns(hash_rows(salts))
        order = np.lexsort((np.array(titles), salts))
        rank_in_tie = np.arange(len(order)) - np.searchsorted(salts[order], salts[order])
        salts[order] = _mix(salts[order] + rank_in_tie.astype(np.uint64))
    return hash_rows(salts), salts


def sort_keys(keys: Array) -> tuple[Array, Array]:
    """The order of the rows, and in that order whether each differs from the one before.

    Positions replace the keys' low bits, as a plain sort is several times quicker than argsort.
    The few false ties that this makes are parted by `part_ties`.
    """
    low_bits = np.uint64((1 << len(keys).bit_length()) - 1)
    keys &= ~low_bits
    keys |= np.arange(len(keys), dtype=np.uint64)
    keys.sort()
    fresh = np.ones(len(keys), bool)
    fresh[1:] = (keys[1:] ^ keys[:-1]) > low_bits
    keys &= low_bits
    return keys.view(np.int64), fresh


def part_ties(order: Array, fresh: Array, variables: Sequence[Variable]) -> None:
    """Order each run of tied rows by their exact values in `variables`, in place."""
    tied = np.flatnonzero(~fresh | ~np.append(fresh[1:], True))
    rows, follows = order[tied], ~fresh[tied]
    varying, mixed = [], np.zeros(len(tied), bool)
    for variable in variables:
        changes = _changes(variable.column.take(rows)) & follows
        if changes.any():
            varying.append(variable)
            mixed |= changes
    if not varying:
        return
    runs = np.cumsum(~follows)
    unsettled = np.bincount(runs, mixed)[runs] > 0
    tied, rows, runs = tied[unsettled], rows[unsettled], runs[unsettled]
    ranks = np.empty((len(rows), len(varying)), np.uint32)
    for at, variable in enumerate(varying):
        ranks[:, at] = _ranks(variable.column.take(rows))
    keys, _ = hash_cells([ranks], [variable.title for variable in varying])
    within = np.lexsort((keys, runs))
    order[tied] = rows[within]
    fresh[tied[1:]] |= np.diff(keys[within]) != 0


def shuffle(order: Array, fresh: Array, seed: int) -> tuple[Array, Array]:
    """The sorted rows in random order, and for each a number that only its copies share."""
    # The second number keeps this stream apart from the solver's.
    places = np.random.default_rng([seed, 1]).permutation(len(order))
    return order[places], (np.cumsum(fresh, dtype=np.int32) - 1)[places]


def _changes(column: Flat) -> Array:
    values, gaps = column.codes if isinstance(column, Labels) else column.values, column.gaps()
    changes = np.zeros(len(gaps), bool)
    changes[1:] = (gaps[1:] != gaps[:-1]) | ((values[1:] != values[:-1]) & ~gaps[1:])
    return changes


def _ranks(column: Flat) -> Array:
    """Ranks from 1, and 0 for gaps: the same whichever dtype or unit held the values."""
    present = ~column.gaps()
    values = column.codes if isinstance(column, Labels) else column.values
    used, inverse = np.unique(values[present], return_inverse=True)
    if isinstance(column, Labels):
        keys = [label_order(column.levels[code]) for code in used.tolist()]
        inverse = np.argsort(sorted(range(len(keys)), key=keys.__getitem__))[inverse]
    ranks = np.zeros(len(present), np.uint32)
    ranks[present] = inverse + 1
    return ranks
