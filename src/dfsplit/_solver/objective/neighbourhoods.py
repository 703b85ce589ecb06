"""Features that are measured once for every row, among its neighbours, and then kept."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.exact import sum_by_owner
from dfsplit._numeric.neighbours import nearest
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.objective.features import standardizing_scales, wildest_rows

#: The most rows, and cells of coordinates, that one task holds.
TASK_ROWS, TASK_CELLS = 4096, 1 << 19
#: The most cells of coordinates in one block, which bounds its memory on wide tables.
BLOCK_CELLS = 1 << 22


@dataclass(frozen=True)
class Neighbourhood:
    """Some rows of the table, and their neighbours among themselves."""

    rows: Integers
    #: Shaped (coordinates, rows).
    coordinates: Floats32
    #: Positions in `rows`, and the distances to them. Shaped (neighbours, rows), nearest first.
    neighbours: Integers
    distances: Floats32


class Measured:
    """A family of standardized features, each with a weight.

    `measure` gives them, shaped (features, rows), for the neighbourhood of some of `blocks`.
    Neighbours are from other groups where possible, as a model is tested on groups that it has not
    seen.
    """

    def __init__(
        self,
        points: Points,
        groups: Integers | None,
        measure: Callable[[Neighbourhood], Floats32],
        weights: Floats,
        blocks: Integers,
        workers: Workers,
    ) -> None:
        self.width = len(weights)
        self._rows = len(points)
        # In canonical order, every subset of a block is a random sample of it.
        blocks = np.sort(blocks, axis=1)
        # The upper half of each float32: eight bits of precision do, and halve the memory.
        self._halves = np.empty((blocks.size, self.width), np.uint16)

        def store(padded: Integers) -> Floats:
            """Measure some blocks. Returns each feature's sum, and its sum of squares."""
            # Numbers past the end of the table are padding: copies of the row that much lower.
            rows = padded % len(points)
            coordinates = points.take(rows)
            real = padded == rows
            row_groups = None if groups is None else groups[rows]
            neighbours, distances = nearest(coordinates, real, row_groups)
            by_coordinate = np.ascontiguousarray(coordinates.reshape(rows.size, -1).T)
            values = measure(Neighbourhood(rows.ravel(), by_coordinate, neighbours, distances))
            self._halves[padded.ravel()] = _upper_halves(values).T
            return np.array([values.sum(axis=1), np.square(values).sum(axis=1)], np.float64)

        task_rows = min(TASK_ROWS, TASK_CELLS // points.width)
        step = max(1, task_rows // blocks.shape[1])
        tasks = [blocks[start : start + step] for start in range(0, len(blocks), step)]
        moments = np.zeros((2, self.width))
        for sums in workers.map(store, tasks):
            moments += sums / blocks.size
            workers.advance(1 / len(tasks))
        means, squares = moments
        self._scales = standardizing_scales(means, squares, weights)

    def wildest(self, count: int) -> Integers:
        """The rows that are furthest out in some feature: about `count` of them."""
        # The halves of positive floats are ordered as the floats are.
        return wildest_rows(self._halves[: self._rows], count)

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        return sum_by_owner(_from_halves(self._halves.take(rows, axis=0)), owners, count)

    def finish(self, raw: Reals) -> Reals:
        return raw * self._scales


def _upper_halves(values: Floats32) -> NDArray[np.uint16]:
    """The sign, exponent and leading bits of each float: the format known as bfloat16."""
    return (values.view(np.uint32) >> 16).astype(np.uint16)


def _from_halves(halves: NDArray[np.uint16]) -> Floats32:
    return np.left_shift(halves, 16, dtype=np.uint32).view(np.float32)


def search_size(points: Points) -> int:
    """The rows of a block within which neighbours are sought."""
    size = min(tuning.SEARCHED_PER_COORDINATE * points.width, tuning.MOST_SEARCHED)
    # A small table can afford larger blocks.
    size = max(size, tuning.FEWEST_SEARCHED, tuning.SEARCHED_PAIRS // len(points))
    return min(size, max(tuning.FEWEST_SEARCHED, BLOCK_CELLS // points.width))
