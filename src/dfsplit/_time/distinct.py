"""Numbers the distinct values of a column, which is most of the work of a split by time.

`np.unique` sorts the positions of the values, and jumps around in memory to do so. Times and ids
are usually integers in a narrow range, for which there are two quicker ways.
"""

import numpy as np

from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.counting import MOST_SLOTS_TO_COUNT, compact, smallest_dtype

#: The bits of an int64, without its sign.
_BITS = 63


def distinct(values: Array) -> tuple[Array, Integers]:
    """The distinct values in order, and each value's place among them.

    >>> [each.tolist() for each in distinct(np.array([700, 100, 700, 300]))]
    [[100, 300, 700], [2, 0, 2, 1]]
    """
    if values.dtype.kind != "i" or int(values.max()) - int(values.min()) >= 2**_BITS:
        return np.unique(values, return_inverse=True)

    least = values.min()
    steps = np.subtract(values, least, dtype=np.int64)
    # Dates are often stored as microseconds. Counted in days, their range is narrow.
    step = max(int(np.gcd.reduce(steps)), 1)
    steps //= step
    most = int(steps.max())
    if most <= MOST_SLOTS_TO_COUNT * len(values):
        used, places = compact(steps)
    elif most.bit_length() + len(values).bit_length() <= _BITS:
        used, places = _by_packed_sort(steps)
    else:
        used, places = np.unique(steps, return_inverse=True)
    return (used * step + least).astype(values.dtype), places


def _by_packed_sort(steps: Integers) -> tuple[Integers, Integers]:
    """Each value takes its position along in its low bits, so that a plain sort will do."""
    position_bits = len(steps).bit_length()
    packed = steps << position_bits
    packed |= np.arange(len(steps))
    packed.sort()
    ordered, positions = packed >> position_bits, packed & (2**position_bits - 1)

    is_new = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    # The narrowest dtype makes the scattered writes quickest.
    places = np.empty(len(steps), smallest_dtype(len(steps)))
    places[positions] = np.cumsum(is_new, dtype=places.dtype) - 1
    return ordered[is_new], places
