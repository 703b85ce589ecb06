"""Each row's near neighbours, sought within a block of rows that lie close together.

A block's rows are dealt into subsets, and the nearest row of each subset is taken. That
needs only minima, which are many times quicker than a partial sort. The nearest of those rows is
the nearest of all, and the next few nearly always are the next nearest.

The searches compare *keys*. Floats that are not negative sort just as their bits do when read as
integers. So a key is the bits of a squared distance, with the last few replaced by the number of
the other row. One minimum then gives both the distance and the row, and there are never ties.
"""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Floats32, Integers, Mask, Reals
from dfsplit._numeric.exact import distances, factors, snap
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers, chunks

#: Subsets for each coordinate, within the two bounds. More find more neighbours, and take longer.
#: In few coordinates, few rows surround a row.
PER_COORDINATE, FEWEST, MOST = 6, 16, 32
#: Distances held at a time, few enough to stay in cache.
CACHED_PAIRS = 1 << 19
#: The same for `k_nearest`, whose partial sort goes over them several times.
PARTITIONED_PAIRS = 1 << 17
#: Before that sort, rows are paired off and the nearer of each two is kept, while so many remain.
#: Fewer are quicker to sort, and more often two of the nearest meet, of which one is lost.
FEWEST_SORTED = 128
#: Rows are searched at least this many at a time, as a narrower matrix product is inefficient.
NARROWEST_STRIP = 16
#: Rows that `near_rows` searches for each one that it may return. More find nearer ones, slowly.
SEARCHED_PER_FOUND = 32
#: Above every squared distance on the grid, which is at most 2**24. It is added to those of rows
#: that must come last.
_FAR = np.float32(2.0**26)


def nearest(blocks: Floats32, real: Mask) -> tuple[Integers, Floats32]:
    """Neighbours within `blocks`, shaped (blocks, size, width), and the distances to them.

    Both results are shaped (neighbours, blocks * size), nearest first. Neighbours are numbered
    through all the blocks. Rows that are not `real`, which is shaped (blocks, size), come last.
    """
    count, size, width = blocks.shape
    subsets = min(max(PER_COORDINATE * width, FEWEST), MOST, size)
    row_bits = np.int32((1 << size.bit_length()) - 1)
    (grid,), unit = snap(blocks)

    keys = _least_key_of_each_subset(grid, real, subsets, row_bits)
    keys.sort(axis=-1)
    # In a small block the last is the row itself, or padding.
    kept = min(subsets, size - 1)
    keys = np.ascontiguousarray(np.moveaxis(keys, -1, 0)[:kept])

    # Take the keys apart again, and take off what was added to put some rows last.
    squares = (keys & ~row_bits).view(np.float32)
    put_last = squares >= _FAR
    if put_last.any():
        squares[put_last] %= _FAR
    neighbours = np.bitwise_and(keys, row_bits, out=keys)
    neighbours += np.arange(count, dtype=np.int32)[:, None] * size
    return neighbours.reshape(kept, -1), (np.sqrt(squares) * unit[:, 0]).reshape(kept, -1)


def _least_key_of_each_subset(
    grid: Reals, real: Mask, subsets: int, row_bits: np.int32
) -> NDArray[np.int32]:
    """For each row, the key of its nearest row in each subset, shaped (blocks, size, subsets).

    Row i of a block is in subset ``i % subsets``.
    """
    count, size, _ = grid.shape
    left, right = factors(grid, grid)
    row_numbers = np.arange(size, dtype=np.int32)[:, None]

    # To stay in cache, small blocks go several at a time, and a large one in strips of rows.
    blocks_at_once = min(count, max(1, CACHED_PAIRS // size**2))
    strip_size = min(size, max(NARROWEST_STRIP, CACHED_PAIRS // size))
    # Infinite distances fill up the subsets to equal sizes.
    padded_size = math.ceil(size / subsets) * subsets
    scratch = np.full((blocks_at_once, padded_size, strip_size), np.inf, np.float32)

    least = np.empty((count, size, subsets), np.int32)
    for first_block in range(0, count, blocks_at_once):
        batch = slice(first_block, first_block + blocks_at_once)
        for start in range(0, size, strip_size):
            strip = slice(start, start + strip_size)
            strip_rows = np.arange(start, min(start + strip_size, size))
            padded = scratch[: len(left[batch]), :, : len(strip_rows)]

            # Shaped (blocks, candidates, rows of the strip).
            squares = padded[:, :size]
            np.matmul(left[batch], right[batch, :, strip], out=squares)
            squares[~real[batch]] += _FAR
            # A row itself comes after even those.
            squares[:, strip_rows, strip_rows - start] = 4 * _FAR

            keys = squares.view(np.int32)
            keys &= ~row_bits
            keys |= row_numbers
            by_subset = padded.view(np.int32).reshape(len(padded), -1, subsets, len(strip_rows))
            least[batch, strip] = by_subset.min(axis=1).swapaxes(1, 2)
    return least


def k_nearest(
    points: Points,
    blocks: Integers,
    views: Sequence[Mask],
    count: int,
    groups: Integers | None,
    workers: Workers,
    equidistant: Sequence[int] = (),
) -> Integers:
    """The `count` nearest rows within each row's block, shaped (views, count, rows).

    `blocks` is from `partition`. Each of `views` marks the coordinates that one search uses. Rows
    of a row's own group come last. In a large block, a few in a hundred are missed. Any two levels
    of one of the `equidistant` nominal columns lie as far apart as its table has them on average.
    """
    size = blocks.shape[1]
    count = min(count, size - 1)
    found = np.empty((len(views), count, len(points)), np.int32)
    variables = np.array(equidistant, int) + points.numbers.shape[1]
    is_coordinate = ~np.isin(points.variables, variables)

    def search(batch: slice) -> None:
        padded = np.sort(blocks[batch])
        rows, real = padded % len(points), padded < len(points)
        (grid,), unit = snap(points.take(rows.ravel()).reshape(*rows.shape, -1))
        own_groups = None if groups is None else groups[rows]
        first_of_block = np.arange(0, rows.size, size)[:, None, None]
        levels = []
        for column in equidistant:
            square = 2 * np.square(points.tables[column]).sum(axis=1).mean() / unit**2
            levels.append(
                (points.codes[rows, column], np.minimum(square, _FAR / 2 / len(variables)))
            )
        for at, view in enumerate(views):
            seen = list(compress(levels, view[points.starts[variables]]))
            places = _nearest_in_blocks(
                grid[..., view & is_coordinate], seen, count, own_groups, real
            )
            places += first_of_block
            found[at][:, rows[real]] = rows.take(places[real]).T

    # Small blocks go several at a time. One by one, threads would mostly wait for each other.
    workers.run(search, chunks(len(blocks), CACHED_PAIRS // size**2))
    return found


def _nearest_in_blocks(
    grid: Floats32,
    levels: Sequence[tuple[Integers, Reals]],
    count: int,
    groups: Integers | None,
    real: Mask,
) -> Integers:
    """From (blocks, size, width) to (blocks, size, count). Rows that are not `real` come last.

    Each of `levels` has the rows' codes, and what it adds to a squared distance if two differ.
    """
    blocks, size, _ = grid.shape
    left, right = factors(grid, grid)
    # The last bits of a squared distance are replaced by how far on the other row is. So ties
    # are broken alike on every processor, and copies do not all lean on the first among them.
    low_bits = np.int32((1 << size.bit_length()) - 1)
    steps_on = sliding_window_view(np.arange(2 * size, dtype=np.int32) % size, size)[::-1]

    found = np.empty((blocks, size, count), np.int32)
    for strip in chunks(size, max(NARROWEST_STRIP, PARTITIONED_PAIRS // size)):
        rows = np.arange(size)[strip]
        squares = left[:, strip] @ right
        for codes, square in levels:
            squares += np.where(codes[:, strip, None] != codes[:, None], square, np.float32(0))
        squares.swapaxes(1, 2)[~real] += _FAR
        if groups is not None:
            same_group = groups[:, strip, None] == groups[:, None]
            squares[same_group] += _FAR
        squares[:, rows - strip.start, rows] = 4 * _FAR
        keys = squares.view(np.int32)
        keys &= ~low_bits
        keys |= steps_on[:size][strip]
        while (half := keys.shape[-1] // 2) >= max(FEWEST_SORTED, count):
            np.minimum(keys[..., :half], keys[..., -half:], out=keys[..., :half])
            keys = keys[..., :-half]
        keys.partition(count - 1)
        found[:, strip] = ((np.sort(keys[..., :count]) & low_bits) + rows[:, None]) % size
    return found


def near_rows(
    points: Points, centres: Integers, others: Integers, most: int, workers: Workers
) -> Integers:
    """Up to `most` of the shuffled `others`: the nearest to each of `centres` in each subset."""
    others = others[: SEARCHED_PER_FOUND * most]
    subsets = np.array_split(others, min(most // len(centres), MOST, len(others)))
    coordinates = points.take(centres)

    def search(subset: Integers) -> Integers:
        candidates = points.subset(subset)
        best_rows = np.zeros(len(centres), subset.dtype)
        best_distances = np.full(len(centres), np.inf)
        for chunk in candidates.chunks(len(centres)):
            between = distances(coordinates, candidates.take(chunk))
            closest = between.argmin(axis=1)
            to_closest = between[np.arange(len(centres)), closest]
            best_rows = np.where(to_closest < best_distances, subset[chunk][closest], best_rows)
            best_distances = np.minimum(to_closest, best_distances)
        return best_rows

    return np.unique(list(workers.map(search, subsets)))
