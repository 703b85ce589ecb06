"""Each row's near neighbours, sought within a block of rows that lie close together.

A block's rows are dealt into subsets, and the nearest row of each subset is taken. That
needs only minima, which are many times quicker than a partial sort. The nearest of those rows is
the nearest of all, and the next few nearly always are the next nearest.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers, Mask
from dfsplit._numeric.exact import distances, factors, snap
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers

#: Subsets for each coordinate, within the two ends. In few coordinates, few rows surround a row.
PER_COORDINATE, FEWEST, MOST = 6, 16, 32
#: Distances held at a time, few enough to stay in cache.
CACHED_PAIRS = 1 << 19
#: Rows that `near_rows` searches for each one that it may return.
SEARCHED_PER_FOUND = 32
#: Above every squared distance on the grid.
_FAR = np.float32(2.0**26)


def nearest(
    blocks: Floats32, real: Mask, groups: Integers | None = None
) -> tuple[Integers, Floats32]:
    """Neighbours within `blocks`, shaped (blocks, size, width), and the distances to them.

    Both results are shaped (neighbours, blocks * size), nearest first. Neighbours are numbered
    through all the blocks. Rows that are not `real`, or are of a row's own group, come last.
    """
    count, size, width = blocks.shape
    subsets = min(max(PER_COORDINATE * width, FEWEST), MOST, size)
    padded = -(-size // subsets) * subsets
    (grid,), unit = snap(blocks)
    left, right = factors(grid, grid)
    # A row's number takes the place of the last bits of its squared distance.
    numbers = np.arange(size, dtype=np.int32)[:, None]
    low_bits = np.int32((1 << size.bit_length()) - 1)

    found = np.empty((count, size, subsets), np.int32)
    columns = min(size, max(16, CACHED_PAIRS // size))
    step = min(count, max(1, CACHED_PAIRS // size**2))
    scratch = np.full((step, padded, columns), np.inf, np.float32)
    for first in range(0, count, step):
        some = slice(first, first + step)
        for start in range(0, size, columns):
            strip = np.arange(start, min(start + columns, size))
            span = slice(start, start + columns)
            whole = scratch[: len(left[some]), :, : len(strip)]
            squares = whole[:, :size]
            np.matmul(left[some], right[some, :, span], out=squares)
            squares[~real[some]] += _FAR
            if groups is not None:
                squares += (groups[some, :, None] == groups[some, None, span]) * _FAR
            squares[:, strip, strip - start] = 4 * _FAR
            keys = squares.view(np.int32)
            keys &= ~low_bits
            keys |= numbers
            stacked = whole.view(np.int32).reshape(len(whole), -1, subsets, len(strip))
            found[some, span] = stacked.min(axis=1).swapaxes(1, 2)
    found.sort(axis=-1)
    # In a small block the last is the row itself, or padding.
    kept = min(subsets, size - 1)
    found = np.ascontiguousarray(np.moveaxis(found, -1, 0)[:kept])
    squared = (found & ~low_bits).view(np.float32)
    if (far := squared >= _FAR).any():
        squared[far] %= _FAR
    found &= low_bits
    found += np.arange(count, dtype=np.int32)[:, None] * size
    return found.reshape(kept, -1), (np.sqrt(squared) * unit[:, 0]).reshape(kept, -1)


def near_rows(
    points: Points, centres: Integers, others: Integers, most: int, workers: Workers
) -> Integers:
    """Up to `most` of the shuffled `others`: the nearest to each of `centres` in each subset."""
    others = others[: SEARCHED_PER_FOUND * most]
    subsets = np.array_split(others, min(most // len(centres), MOST, len(others)))
    coordinates = points.take(centres)

    def search(subset: Integers) -> Integers:
        some = points.subset(subset)
        found, least = np.zeros(len(centres), subset.dtype), np.full(len(centres), np.inf)
        for chunk in some.chunks(len(centres)):
            between = distances(coordinates, some.take(chunk))
            at = between.argmin(axis=1)
            lowest = between[np.arange(len(at)), at]
            found = np.where(lowest < least, subset[chunk][at], found)
            least = np.minimum(lowest, least)
        return found

    return np.unique(list(workers.map(search, subsets)))
