"""Cuts the rows into equal blocks of near neighbours, along the directions of most spread.

The rows are cut in two across their direction of most spread, and so is each piece in turn, until
the pieces are blocks. Every product is taken on whole numbers, for the reason given in `exact`.
The rows come in random order, so the first few are a sample.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.exact import orthonormalize, to_integers
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers

#: Wider tables are cut in this many leading directions, which bounds the time and memory.
DIRECTIONS = 16
#: Rows that estimate a piece's direction of most spread, and the power iterations spent on it.
#: More of either give slightly tighter blocks, and take longer.
SAMPLE, ITERATIONS = 128, 4
#: Pieces of up to this many rows fit in cache, and all their halvings are done together.
PIECE = 1 << 15
#: The count of blocks is rounded up to this many leading bits, so that after the first few cuts
#: every piece halves evenly. With fewer bits the blocks stray further from the size asked for.
COUNT_BITS = 4
#: The leading directions come from a sample of about so many cells, within these counts of rows.
BASIS_CELLS, FEWEST_BASIS_ROWS, MOST_BASIS_ROWS = 2**22, 64, 2000
#: The grid is fitted to this share of so many rows. The rest may be clipped, so that far outliers
#: cannot make it coarse for all the others.
GRID_SHARE, GRID_ROWS = 0.99, 1000

# The bits of the whole numbers in each product, chosen so that its sums are exact.
#: A position along a direction is taken in float32, whose 24 bits hold 15 of a coordinate, 5 of the
#: direction, and 4 for the sum over `DIRECTIONS`.
_COORDINATE_BITS, _DIRECTION_BITS = 15, 5
#: The other products are in float64, with its 53 bits.
_SCATTER_BITS = 20
_SAMPLE_BITS, _BASIS_BITS, _PROJECTION_BITS = 10, 10, 14
#: Power iteration starts from random whole numbers up to this size.
_START_SIZE = 2 ** (_DIRECTION_BITS + 1)
#: A sort key holds a position in its high bits, and a row's number in this many low ones.
_ROW_BITS = 36
_ROW_MASK = (1 << _ROW_BITS) - 1


def _divide_up(number: int, divisor: int) -> int:
    return (number + divisor - 1) // divisor


def block_shape(rows: int, size: int) -> tuple[int, int]:
    """The number of blocks and their size, near `size`, for halvings that come out even."""
    count = _divide_up(rows, size)
    multiple = 2 ** max(0, count.bit_length() - COUNT_BITS)
    count = _divide_up(count, multiple) * multiple
    return count, _divide_up(rows, count)


def partition(
    points: Points, size: int, rng: np.random.Generator, workers: Workers, cells: int = 1
) -> Integers:
    """Row numbers shaped (blocks, size), with neighbouring blocks next to each other.

    Numbers from ``len(points)`` up are padding: copies of the row that much lower. If there are
    several blocks, each is `cells` smaller ones in a row, which must be a power of two.
    """
    count, size = block_shape(len(points), size)
    if count == 1:
        return np.arange(size)[None]
    count *= cells
    size = _divide_up(size, cells)
    coordinates = leading_coordinates(points, rng, workers)
    start = _random_start(coordinates.shape[1], rng)

    def cut(piece: Integers) -> list[Integers]:
        blocks = len(piece) // size
        if blocks == 1 or (len(piece) <= PIECE and _is_power_of_two(blocks)):
            return [piece]
        return _cut_in_two(piece, _blocks_below_cut(blocks) * size, coordinates, start)

    def halve(piece: Integers) -> Integers:
        return _halve_into_blocks(piece, size, coordinates, start)

    # Large or uneven pieces are cut one at a time, until none is left that needs it.
    pieces: list[Integers] = [np.arange(count * size)]
    while True:
        finer = [side for sides in workers.map(cut, pieces) for side in sides]
        if len(finer) == len(pieces):
            break
        pieces = finer
    return np.vstack(list(workers.map(halve, pieces))).reshape(-1, cells * size)


def _is_power_of_two(number: int) -> bool:
    return number.bit_count() == 1


def _blocks_below_cut(blocks: int) -> int:
    """About half of the blocks, such that both sides can be halved as often as the whole could."""
    if _is_power_of_two(blocks):
        return blocks // 2
    # The lowest bit that is set is the largest power of two that divides the number.
    power = blocks & -blocks
    return (blocks // power // 2) * power


def _coordinates_of(rows: Integers, coordinates: Integers) -> Integers:
    """The number of a padding row wraps around, to the row that it copies."""
    return coordinates.take(rows, axis=0, mode="wrap")


def _cut_in_two(
    piece: Integers, rows_below: int, coordinates: Integers, start: Floats
) -> list[Integers]:
    """The `rows_below` rows that come first along the piece's main direction, and the others."""
    sample = piece[_evenly_spaced(len(piece))]
    direction = _main_directions(_coordinates_of(sample[None], coordinates), start)
    chunks = np.array_split(piece, _divide_up(len(piece), PIECE))
    keys = np.hstack(
        [
            _sort_keys(_coordinates_of(rows[None], coordinates), direction, rows)[0]
            for rows in chunks
        ]
    )
    # A mask leaves the rows in ascending order, so the next cut reads memory in order too.
    below = keys < np.partition(keys, rows_below)[rows_below]
    return [piece[below], piece[~below]]


def _halve_into_blocks(
    piece: Integers, size: int, coordinates: Integers, start: Floats
) -> Integers:
    """The rows of a piece shaped (blocks, size). The count of blocks must be a power of two."""
    own = _coordinates_of(piece, coordinates)
    # Each row of `order` lists the members of one smaller piece, by their place in `piece`.
    order = np.arange(len(piece))[None]
    while order.shape[1] > size:
        samples = order[:, _evenly_spaced(order.shape[1])]
        directions = _main_directions(own.take(samples, axis=0), start)
        keys = _sort_keys(own.take(order, axis=0), directions, order)
        along_direction = np.sort(keys) & _ROW_MASK
        order = along_direction.reshape(2 * len(order), -1)
    return piece[order]


def leading_coordinates(points: Points, rng: np.random.Generator, workers: Workers) -> Integers:
    """The rows in at most `DIRECTIONS` coordinates, as int16, which keeps their products exact."""
    basis = _leading_basis(points, rng) if points.width > DIRECTIONS else None

    def project(chunk: slice) -> Reals:
        rows = points.take(chunk)
        return rows if basis is None else rows.astype(np.float64) @ basis

    row_sizes = np.abs(project(slice(GRID_ROWS))).max(axis=1)
    reach = float(np.quantile(row_sizes, GRID_SHARE, method="lower"))
    # The reach takes half of the range, so only rows beyond twice the reach are clipped.
    scale = 2.0 ** (_COORDINATE_BITS - 1) / (reach or 1)
    limit = 2**_COORDINATE_BITS - 1
    coordinates = np.empty((len(points), min(points.width, DIRECTIONS)), np.int16)

    def fill(chunk: slice) -> None:
        coordinates[chunk] = np.clip(project(chunk) * scale, -limit, limit)

    # The extra width is for the copy in float64, and its scaled values.
    list(workers.map(fill, points.chunks(extra_width=3 * points.width)))
    return coordinates


def _leading_basis(points: Points, rng: np.random.Generator) -> Floats:
    """Roughly the principal axes, as whole numbers shaped (width, DIRECTIONS).

    This is subspace iteration: multiply by the sample's scatter matrix, then orthonormalize.
    """
    rows = max(FEWEST_BASIS_ROWS, min(MOST_BASIS_ROWS, BASIS_CELLS // points.width))
    sample, _ = to_integers(points.take(slice(rows)).astype(np.float64), _SAMPLE_BITS)
    basis = _random_start((points.width, DIRECTIONS), rng)
    for _iteration in range(ITERATIONS):
        projections, _ = to_integers(sample @ basis, _PROJECTION_BITS, axis=0)
        basis = sample.T @ projections
        orthonormalize(basis)
        basis = np.rint(basis * 2.0**_BASIS_BITS)
    return basis


def _random_start(shape: int | tuple[int, int], rng: np.random.Generator) -> Floats:
    return np.rint(rng.uniform(-_START_SIZE, _START_SIZE, shape))


def _evenly_spaced(rows: int) -> Integers:
    """Up to `SAMPLE` positions among so many rows."""
    if rows <= SAMPLE:
        return np.arange(rows)
    return np.arange(SAMPLE) * rows // SAMPLE


def _main_directions(samples: Integers, start: Floats) -> Floats32:
    """Each piece's direction of most spread, by power iteration from `start`.

    `samples` is shaped (pieces, rows, width), and the result (pieces, width, 1).
    """
    rows = samples.shape[1]
    centred = samples.astype(np.float64)
    # A product with ones sums the rows more quickly than `sum` does.
    centred -= np.rint(np.ones((1, rows)) @ centred / rows)
    scatter, _ = to_integers(centred.swapaxes(1, 2) @ centred, _SCATTER_BITS, axis=(1, 2))

    directions: Reals = start[:, None]
    for _iteration in range(ITERATIONS - 1):
        directions, _ = to_integers(scatter @ directions, _SCATTER_BITS, axis=(1, 2))
    directions, _ = to_integers(scatter @ directions, _DIRECTION_BITS, axis=(1, 2))

    # Where a sample is all one row, any direction still parts the few other rows from its copies.
    # Halving the start brings it within `_DIRECTION_BITS`.
    no_spread = ~directions.any(axis=1, keepdims=True)
    return np.where(no_spread, np.rint(start[:, None] / 2), directions).astype(np.float32)


def _sort_keys(pieces: Integers, directions: Floats32, rows: Integers) -> Integers:
    """Keys shaped (pieces, rows) that sort by position along the direction, and then by `rows`.

    No two are equal, so every way to sort them agrees. ``keys & _ROW_MASK`` gives `rows` back.
    """
    keys = (pieces.astype(np.float32) @ directions)[..., 0].astype(np.int64)
    keys <<= _ROW_BITS
    keys |= rows
    return keys
