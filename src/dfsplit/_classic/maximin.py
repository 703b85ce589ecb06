"""The space-filling rivals: Kennard-Stone (CADEX), DUPLEX and SPXY.

Each starts a part from the two rows that are furthest apart, then adds the row that is furthest
from its nearest row in the part. Only one distance per row is held, never the matrix.
"""

from collections.abc import Sequence

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.exact import factors
from dfsplit._numeric.points import CHUNK
from dfsplit._numeric.workers import Workers

#: Time grows with the square of the rows, and the coordinates are held densely.
MOST_ROWS, MOST_CELLS = 100_000, 50_000_000


def check_limits(rows: int, width: int = 1) -> None:
    if rows > MOST_ROWS or rows * width > MOST_CELLS:
        raise ValueError(
            f"The table has {rows:,} rows, and this method compares all pairs of them: it takes "
            f"{MOST_ROWS:,} rows and {MOST_CELLS:,} coded cells at most. Use `support`, whose "
            "time is linear in the rows, or split a sample."
        )


class _Metric:
    """A weighted sum of Euclidean distances; for a single one its square, which orders alike."""

    def __init__(self, spaces: Sequence[Floats], weights: Sequence[float] = (1.0,)) -> None:
        pairs = [factors(space, space) for space in spaces]
        self._factors = [(left, np.ascontiguousarray(right)) for left, right in pairs]
        self._weights, self.size = weights, len(spaces[0])

    def between(self, rows: int | slice, others: slice = slice(None)) -> Floats:
        squares = [left[rows] @ right[:, others] for left, right in self._factors]
        if len(squares) == 1:
            return squares[0]
        terms = zip(self._weights, squares, strict=True)
        return np.add(*(weight * np.sqrt(np.abs(square)) for weight, square in terms))

    def furthest_pair(self, workers: Workers, barred: Sequence[int] = ()) -> tuple[float, int, int]:
        step, out = max(1, CHUNK // self.size), np.array(barred, np.int64)

        def search(start: int) -> tuple[float, int, int]:
            found = self.between(slice(start, start + step), slice(start, None))
            later = out[out >= start] - start
            found[:, later] = found[later[later < len(found)]] = -np.inf
            np.fill_diagonal(found, -np.inf)
            row, other = np.unravel_index(found.argmax(), found.shape)
            return float(found[row, other]), start + int(row), start + int(other)

        return max(workers.map(search, range(0, self.size, step)), key=lambda best: best[0])


def _grow(
    metric: _Metric, sizes: Sequence[int], groups: Integers | None, workers: Workers
) -> Integers:
    """Grow the parts in turn. Rows are labelled by part, and -1 if none took them.

    A row brings its whole group. A part is full when the next group would not bring it nearer to
    its size, or is the last that is left.
    """
    labels = np.full(metric.size, -1)
    gaps = np.full((len(sizes), metric.size), np.inf)
    counts = [0] * len(sizes)

    def add(part: int, row: int) -> bool:
        rows = [row] if groups is None else np.flatnonzero(groups == groups[row]).tolist()
        last = groups is not None and sum(counts) + len(rows) == metric.size
        if labels[row] >= 0 or (
            counts[part] and (last or 2 * (sizes[part] - counts[part]) < len(rows))
        ):
            return False
        for member in rows:
            np.minimum(gaps[part], metric.between(member), out=gaps[part])
        labels[rows] = part
        gaps[:, rows] = -np.inf
        counts[part] += len(rows)
        workers.advance(len(rows) / sum(sizes))
        return True

    for part in range(len(sizes)):
        barred = np.flatnonzero(labels >= 0).tolist()
        if metric.size - len(barred) > 1:
            for row in metric.furthest_pair(workers, barred)[1:]:
                add(part, row)
    growing = list(range(len(sizes)))
    while growing:
        growing = [part for part in growing if add(part, int(gaps[part].argmax()))]
    return labels


def kennard_stone(rows: Floats, tested: int, groups: Integers | None, workers: Workers) -> Mask:
    """Marks the test rows: those left over once train has spread over the table."""
    return _grow(_Metric([rows]), [len(rows) - tested], groups, workers) < 0


def duplex(rows: Floats, tested: int, groups: Integers | None, workers: Workers) -> Mask:
    """Marks the test rows. The parts take turns, train first, until the smaller one is full."""
    smaller = min(tested, len(rows) - tested)
    trained = min(len(rows) - tested, max(smaller, 2))
    labels = _grow(_Metric([rows]), [trained, smaller], groups, workers)
    return labels == 1 if smaller == tested else labels != 0


def spxy(
    features: Floats, target: Floats, tested: int, groups: Integers | None, workers: Workers
) -> Mask:
    """Kennard-Stone on the distances in features and in target, each over its largest."""
    largest = [_Metric([space]).furthest_pair(workers)[0] for space in (features, target)]
    weights = [1 / np.sqrt(square) if square > 0 else 0.0 for square in largest]
    return _grow(_Metric([features, target], weights), [len(target) - tested], groups, workers) < 0
