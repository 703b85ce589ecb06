"""Scrambles integers, sorts by the result, and finds an order for the columns of a matrix."""

from collections.abc import Sequence

import numpy as np

from dfsplit._numeric.arrays import Array, Integers, Keys, Mask
from dfsplit._numeric.workers import CHUNK, chunks


def mix(values: Array) -> Keys:
    """Scramble integers. Different ones stay different, as each step can be undone."""
    mixed = values.astype(np.uint64)
    # These are the constants of the SplitMix64 generator.
    mixed += np.uint64(0x9E3779B97F4A7C15)
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        # A product carries each bit upwards, and the shift brings the high bits down again.
        mixed *= np.uint64(multiplier)
        mixed ^= mixed >> np.uint64(31)
    return mixed


def sort_hashes(hashes: Keys) -> tuple[Integers, Mask]:
    """The order of the hashes, and in that order whether each differs from the one before.

    Positions replace the hashes' low bits, as a plain sort is several times quicker than argsort.
    Ties thus go to the earlier one, and a few hashes that differ only in those bits count as tied.
    """
    position_bits = np.uint64((1 << len(hashes).bit_length()) - 1)
    keys = hashes & ~position_bits
    # Working in chunks saves temporary arrays as long as the table, which are slow to get.
    for chunk in chunks(len(keys)):
        keys[chunk] |= np.arange(*chunk.indices(len(keys)), dtype=np.uint64)
    keys.sort()

    # Two keys hold different hashes if they differ in any bit above those of the position.
    differs = np.ones(len(keys), bool)
    earlier, later = keys[:-1], keys[1:]
    for chunk in chunks(len(later)):
        differs[1:][chunk] = (earlier[chunk] ^ later[chunk]) > position_bits
    # Clearing the hashes leaves the positions, in sorted order.
    keys &= position_bits
    return keys.view(np.int64), differs


def _chunks_of_rows(cells: Sequence[Array]) -> list[slice]:
    width = sum(matrix.shape[1] for matrix in cells)
    return chunks(len(cells[0]), CHUNK // max(1, width))


def _mixed(cells: Sequence[Array], rows: slice) -> Keys:
    """The hashes of some rows' cells, in matrices that stand side by side."""
    return mix(np.hstack([matrix[rows] for matrix in cells]))


def hash_columns(
    cells: Sequence[Array], titles: Sequence[str], sample: Integers | slice = slice(None)
) -> Keys:
    """A different hash for each column of unsigned matrices that stand side by side.

    They do not depend on the order of the rows or of the columns. If the rows of the `sample` tell
    all the columns apart, no others are read.
    """
    sampled = [matrix[sample] for matrix in cells]
    hashes = _hash_cells_by_column(sampled, np.broadcast_to(np.uint64(1), len(sampled[0])))
    if len(np.unique(hashes)) == len(hashes):
        return hashes

    # Columns with the same values there may differ in other rows, or in the rows that hold them.
    hashes = _hash_cells_by_column(cells, hash_cells_by_row(cells, hashes))
    # Those that are still alike differ only in name.
    order = np.lexsort((np.array(titles), hashes))
    in_order = hashes[order]
    rank_in_tie = np.arange(len(order)) - np.searchsorted(in_order, in_order)
    hashes[order] = mix(in_order + rank_in_tie.astype(np.uint64))
    return hashes


def _hash_cells_by_column(cells: Sequence[Array], row_weights: Keys) -> Keys:
    """Sums of uint64 wrap around without rounding, so their order does not matter."""
    sums = [row_weights[rows] @ _mixed(cells, rows) for rows in _chunks_of_rows(cells)]
    return mix(np.sum(sums, axis=0))


def hash_cells_by_row(cells: Sequence[Array], column_hashes: Keys) -> Keys:
    """For each row, with the hashes of `hash_columns` in place of the columns' order."""
    # A product with an odd number loses no bits.
    odd_weights = column_hashes | np.uint64(1)
    hashes = np.empty(len(cells[0]), np.uint64)
    for rows in _chunks_of_rows(cells):
        hashes[rows] = mix(_mixed(cells, rows) @ odd_weights)
    return hashes
