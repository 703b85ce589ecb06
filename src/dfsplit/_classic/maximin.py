"""The space-filling rivals: Kennard-Stone (CADEX), DUPLEX and SPXY.

Each starts a part from the two rows that are furthest apart, then adds the row that is furthest
from its nearest row in the part. Only one distance per row is held, never the matrix.

They are from Kennard and Stone (1969), Snee (1977), and Galvão and others (2005). Each function
takes coordinates shaped (rows, width), the count of rows to test, and perhaps each row's group.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.exact import factors
from dfsplit._numeric.points import CHUNK
from dfsplit._numeric.workers import Workers

#: Time grows with the square of the rows, and the coordinates are held densely.
MOST_ROWS, MOST_CELLS = 100_000, 50_000_000
#: The parts in an assignment, and the mark of a row that neither has taken.
TRAIN, TEST, FREE = 0, 1, -1


def check_limits(rows: int, width: int = 1) -> None:
    """Raise if a table of this shape would take too much time or memory."""
    if rows > MOST_ROWS:
        raise ValueError(
            f"The table has {rows:,} rows, and this method compares all pairs of them: it takes "
            f"{MOST_ROWS:,} rows at most. Use `support`, whose time is linear in the rows, or "
            "split a sample."
        )
    if rows * width > MOST_CELLS:
        raise ValueError(
            f"The table has {rows * width:,} coded cells ({rows:,} rows of {width:,} coordinates), "
            f"and this method holds them all in memory: it takes {MOST_CELLS:,} at most. Choose "
            "fewer columns with columns= or exclude=, split a sample, or use `support`."
        )


class _Pair(NamedTuple):
    distance: float
    first: int
    second: int


class _Metric:
    """The weighted sum of the Euclidean distances in two spaces.

    For a single space it is the squared distance, which orders pairs alike and needs no root.
    """

    def __init__(self, spaces: Sequence[Floats], weights: Sequence[float] = (1.0,)) -> None:
        pairs = [factors(space, space) for space in spaces]
        self._factors = [(left, np.ascontiguousarray(right)) for left, right in pairs]
        self._weights = weights
        self.rows = len(spaces[0])

    def between(self, rows: int | slice, others: slice = slice(None)) -> Floats:
        """Shaped (rows, others), or (others,) for one row."""
        squares = [left[rows] @ right[:, others] for left, right in self._factors]
        if len(squares) == 1:
            return squares[0]
        # Rounding can leave the square for two equal rows just below zero.
        first, second = (
            weight * np.sqrt(np.abs(square))
            for weight, square in zip(self._weights, squares, strict=True)
        )
        return first + second

    def furthest_pair(self, workers: Workers, barred: Sequence[int] = ()) -> _Pair:
        """The two rows that are furthest apart, among those that are not `barred`."""
        strip_size = max(1, CHUNK // self.rows)
        barred_rows = np.array(barred, np.int64)

        def search(start: int) -> _Pair:
            # Pairs with earlier rows were seen by earlier strips, so both axes begin at `start`.
            distances = self.between(slice(start, start + strip_size), slice(start, None))
            barred_here = barred_rows[barred_rows >= start] - start
            distances[:, barred_here] = -np.inf
            distances[barred_here[barred_here < len(distances)]] = -np.inf
            np.fill_diagonal(distances, -np.inf)
            row, other = np.unravel_index(distances.argmax(), distances.shape)
            return _Pair(float(distances[row, other]), start + int(row), start + int(other))

        best_of_strips = workers.map(search, range(0, self.rows, strip_size))
        return max(best_of_strips, key=lambda pair: pair.distance)


def _grow(
    metric: _Metric, sizes: Sequence[int], groups: Integers | None, workers: Workers
) -> Integers:
    """Grow the parts in turn. Returns each row's part, or FREE if none took it.

    A row brings its whole group. A part is full when the next group would not bring it nearer to
    its size, or is the last that is left.
    """
    assignment = np.full(metric.rows, FREE)
    # From each row to its nearest row in each part. Rows that are taken get -inf.
    to_nearest = np.full((len(sizes), metric.rows), np.inf)
    counts = [0] * len(sizes)

    def has_room(part: int, joining: int) -> bool:
        if not counts[part]:
            return True
        is_last_group = groups is not None and sum(counts) + joining == metric.rows
        lacking = sizes[part] - counts[part]
        return not is_last_group and joining <= 2 * lacking

    def add(part: int, row: int) -> bool:
        """Put the row and its group in the part, if they may join it. Says whether they did."""
        members = [row] if groups is None else np.flatnonzero(groups == groups[row]).tolist()
        if assignment[row] != FREE or not has_room(part, len(members)):
            return False
        for member in members:
            np.minimum(to_nearest[part], metric.between(member), out=to_nearest[part])
        assignment[members] = part
        to_nearest[:, members] = -np.inf
        counts[part] += len(members)
        workers.advance(len(members) / sum(sizes))
        return True

    for part in range(len(sizes)):
        taken = np.flatnonzero(assignment != FREE).tolist()
        if metric.rows - len(taken) > 1:
            pair = metric.furthest_pair(workers, barred=taken)
            add(part, pair.first)
            add(part, pair.second)

    growing = deque(range(len(sizes)))
    while growing:
        part = growing.popleft()
        furthest = int(to_nearest[part].argmax())
        if add(part, furthest):
            growing.append(part)
    return assignment


def kennard_stone(rows: Floats, tested: int, groups: Integers | None, workers: Workers) -> Mask:
    """Marks the test rows: those left over once train has spread over the table."""
    return _grow(_Metric([rows]), [len(rows) - tested], groups, workers) == FREE


def duplex(rows: Floats, tested: int, groups: Integers | None, workers: Workers) -> Mask:
    """Marks the test rows. The parts take turns, train first, until the smaller one is full."""
    trained = len(rows) - tested
    smaller = min(tested, trained)
    # Train takes its whole starting pair, even if test is to have only one row.
    grown_in_train = min(trained, max(smaller, 2))
    assignment = _grow(_Metric([rows]), [grown_in_train, smaller], groups, workers)
    # The rows that are left over go to the larger part.
    if tested <= trained:
        return assignment == TEST
    return assignment != TRAIN


def spxy(
    features: Floats, target: Floats, tested: int, groups: Integers | None, workers: Workers
) -> Mask:
    """Kennard-Stone on the distances in features and in target, each over its largest."""
    spaces = [features, target]
    largest_squares = [_Metric([space]).furthest_pair(workers).distance for space in spaces]
    weights = [1 / np.sqrt(square) if square > 0 else 0.0 for square in largest_squares]
    return _grow(_Metric(spaces, weights), [len(target) - tested], groups, workers) == FREE
