"""Cuts the rows into equal blocks of near neighbours, along the directions of most spread."""

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.exact import to_integers
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers

#: Wider tables are cut in this many leading directions, which bounds the time and memory.
DIRECTIONS = 16
#: Rows that estimate a piece's direction of most spread, and the power iterations spent on it.
SAMPLE, ITERATIONS = 128, 4
#: Pieces of up to this many rows fit in cache, and all their halvings are done level by level.
PIECE = 1 << 15
ROW_BITS = 36


def block_shape(rows: int, size: int) -> tuple[int, int]:
    """The number of blocks and their size, near `size`, for halvings that come out even."""
    count = -(-rows // size)
    step = 1 << max(0, count.bit_length() - 4)
    count = -(-count // step) * step
    return count, -(-rows // count)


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
    size = -(-size // cells)
    rows = np.arange(count * size)
    view = leading_coordinates(points, rng, workers)
    start = np.rint(rng.uniform(-64, 64, view.shape[1]))

    def cut(piece: Integers) -> list[Integers]:
        blocks = len(piece) // size
        if blocks == 1 or (len(piece) <= PIECE and not blocks & (blocks - 1)):
            return [piece]
        # Even counts of blocks on both sides keep the later halvings even.
        even = blocks & -blocks
        lower = blocks // 2 if even == blocks else blocks // even // 2 * even
        sample = view.take(piece[None, _spaced(len(piece))], axis=0, mode="wrap")
        direction = _directions(sample, start)
        chunks = np.array_split(piece, -(-len(piece) // PIECE))
        keys = np.hstack(
            [_keys(view.take(c[None], 0, mode="wrap"), direction, c)[0] for c in chunks]
        )
        # A mask leaves the rows in ascending order, so the next cut reads memory in order too.
        below = keys < np.partition(keys, lower * size)[lower * size]
        return [piece[below], piece[~below]]

    def halve(piece: Integers) -> Integers:
        near, order = view.take(piece, axis=0, mode="wrap"), np.arange(len(piece))[None]
        while order.shape[1] > size:
            direction = _directions(near.take(order[:, _spaced(order.shape[1])], axis=0), start)
            order = np.sort(_keys(near.take(order, axis=0), direction, order)) & (1 << ROW_BITS) - 1
            order = order.reshape(2 * len(order), -1)
        return piece[order]

    pieces: list[Integers] = [rows]
    while len(finer := [p for some in workers.map(cut, pieces) for p in some]) > len(pieces):
        pieces = finer
    return np.vstack(list(workers.map(halve, pieces))).reshape(-1, cells * size)


def leading_coordinates(points: Points, rng: np.random.Generator, workers: Workers) -> Integers:
    """The rows in at most `DIRECTIONS` coordinates, as integers small enough for exact products."""
    basis = None
    if points.width > DIRECTIONS:
        sample = points.take(slice(max(64, min(2000, 2**22 // points.width))))
        sample = to_integers(sample.astype(np.float64), 10)[0]
        basis = np.rint(rng.uniform(-64, 64, (points.width, DIRECTIONS)))
        for _ in range(ITERATIONS):
            basis = sample.T @ to_integers(sample @ basis, 14, axis=0)[0]
            for k, column in enumerate(basis.T):
                column /= np.sqrt((column**2).sum()) + 1e-30
                basis[:, k + 1 :] -= column[:, None] * (column[:, None] * basis[:, k + 1 :]).sum(0)
            basis = np.rint(basis * 2.0**10)

    def project(chunk: slice) -> Reals:
        rows = points.take(chunk)
        return rows if basis is None else rows.astype(np.float64) @ basis

    # Far outliers are clipped, so that they cannot make the grid coarse for all the others.
    reach = float(np.quantile(np.abs(project(slice(1000))).max(axis=1), 0.99, method="lower"))
    scale = 2.0**14 / (reach or 1)
    view = np.empty((len(points), min(points.width, DIRECTIONS)), np.int16)

    def fill(chunk: slice) -> None:
        view[chunk] = np.clip(project(chunk) * scale, -32767, 32767)

    list(workers.map(fill, points.chunks(3 * points.width)))
    return view


def _spaced(rows: int) -> Integers:
    return np.arange(SAMPLE) * rows // SAMPLE if rows > SAMPLE else np.arange(rows)


def _directions(integers: Integers, start: Floats) -> Floats32:
    """Each piece's direction of most spread, by power iteration on its sample."""
    samples = integers.astype(np.float64)
    samples -= np.rint(np.ones((1, samples.shape[1])) @ samples / samples.shape[1])
    scatter = to_integers(samples.swapaxes(1, 2) @ samples, 20, axis=(1, 2))[0]
    direction: Reals = start[:, None]
    for bits in [20] * (ITERATIONS - 1) + [5]:
        direction = to_integers(scatter @ direction, bits, axis=(1, 2))[0]
    # Where a sample is all one row, any direction still parts the few other rows from its copies.
    flat = ~direction.any(axis=1, keepdims=True)
    return np.where(flat, np.rint(start[:, None] / 2), direction).astype(np.float32)


def _keys(pieces: Integers, direction: Floats32, rows: Integers) -> Integers:
    """Positions along the direction, made unique by `rows` so that every way to sort agrees."""
    # 15 bits of coordinate, 5 of direction and 4 for the sum fit float32's 24.
    keys = (pieces.astype(np.float32) @ direction)[..., 0].astype(np.int64)
    keys <<= ROW_BITS
    keys |= rows
    return keys
