"""Scrambles integers, and sorts by the result."""

import numpy as np

from dfsplit._numeric.arrays import Array, Integers, Keys, Mask
from dfsplit._numeric.workers import chunks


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
