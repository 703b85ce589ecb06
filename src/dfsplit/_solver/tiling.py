"""Lays a table out in blocks, and serves them in batches."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.exact import to_integers
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.blocks import SMALL, Blocks, build_blocks
from dfsplit._solver.difficulty import Difficulty
from dfsplit._solver.landmarks import Landmarks
from dfsplit._solver.margins import Margins

#: Pairs of rows that a small table is allowed: up to 4,472 rows make one block.
PAIRS = 20_000_000
#: The least block size is this many rows a coordinate, within these ends. Time is linear in it.
ROWS_PER_COORDINATE, SMALLEST, LARGEST = 52, 200, 600
#: Cells of dense coordinates in one batch. It shrinks blocks and batches on very wide tables.
DENSE_CELLS = 1 << 23
#: Pairs in a batch. More blocks share each step of the interpreter, but see the same stale error.
BATCH_PAIRS = 1 << 22
#: Landmarks for each coordinate, and in all. More see finer errors, at a cost for every row.
LANDMARKS_PER_COORDINATE, LANDMARKS = 16, 128
#: A lone block is annealed in this many sweeps, from the first heat to the last. Heats are in
#: units of the distance between neighbours.
HOT_SWEEPS, HOTTEST, COOLEST = 9, 0.04, 0.007
#: One that is not `SMALL` gets fewer, which costs about 3% in energy.
FEWER_SWEEPS = 4
#: Sweeps without noise, for every block. A third gains 2% in energy for 8% in time.
COLD_SWEEPS = 2
#: Fewer rows than this in a block or in a part leave too few neighbours to judge difficulty by.
FEWEST_ROWS, FEWEST_PICKS = 60, 12
#: Strata that leave a block's cells smaller than this on average get blocks of their own.
SMALLEST_CELL = 16


def block_size(rows: int, width: int) -> int:
    least = min(max(SMALLEST, ROWS_PER_COORDINATE * width), LARGEST)
    return min(max(least, PAIRS // rows), max(SMALLEST, DENSE_CELLS // width), rows)


@dataclass(frozen=True)
class Outlook:
    """How the rows of a batch bear on the error of the whole table."""

    landmarks: Landmarks
    #: Distances to the landmarks, as integers, and their unit.
    reach: Array
    reach_unit: Array
    margins: Margins
    #: The rows' bins, and how many of them each bin holds.
    bins: Array
    counts: Array
    #: On tables wider than the landmarks can span, the coordinates as integers, and their unit.
    wide: tuple[Array, Array] | None


@dataclass(frozen=True)
class Batch:
    #: Shaped (blocks, size); False for padding.
    real: Array
    blocks: Blocks
    #: None if the table is one block, which sees all of its own error.
    outlook: Outlook | None


class Tiling:
    """The blocks of a table: `rows` holds their row numbers, padded as by `partition`."""

    def __init__(
        self,
        points: Points,
        strata: Array | None,
        rng: np.random.Generator,
        workers: Workers,
        effort: int = 1,
    ) -> None:
        self.points, self.workers = points, workers
        size = block_size(len(points), points.width)
        rows = partition(points, max(size, min(effort * size, effort * LARGEST)), rng, workers)
        if strata is not None and len(rows) > 1:
            levels = np.sort(strata.take(rows, mode="wrap"), axis=1)
            if np.count_nonzero(np.diff(levels)) > rows.size / SMALLEST_CELL:
                line = np.sort(rows, axis=1).ravel()
                line = line[np.argsort(strata.take(line, mode="wrap"), kind="stable")]
                rows = line.reshape(rows.shape)
        # In canonical order, any few rows of a block are a random sample of it.
        rows.sort(axis=1)
        self.rows = rows

    def lay_out(self, values: Array, padding: object) -> Array:
        """A value per row, shaped like the blocks."""
        filler = np.full(self.rows.size - len(values), padding, values.dtype)
        return np.concatenate([values, filler])[self.rows]

    def gather(self, laid_out: Array) -> Array:
        """The reverse of `lay_out`."""
        values = np.empty(self.rows.size, laid_out.dtype)
        values[self.rows] = laid_out
        return values[: len(self.points)]

    def heats(self, spacing: Array) -> list[float]:
        """The heat of each sweep. Only small tables can afford to anneal."""
        hot = 0 if len(self.rows) > 1 else HOT_SWEEPS if self.rows.size <= SMALL else FEWER_SWEEPS
        cooling = np.linspace(1 / HOTTEST, 1 / COOLEST, hot)
        return [*(spacing.min() / cooling), *[0.0] * COLD_SWEEPS]

    def batches(self, order: Array, picks: int, balanced: bool) -> Iterator[tuple[Array, Batch]]:
        """The blocks listed in `order`, built ahead on the workers, each with its numbers."""
        size = self.rows.shape[1]
        judged = balanced and size >= FEWEST_ROWS and picks >= FEWEST_PICKS
        difficulty = Difficulty.fit(self.points) if judged else None
        most = max(1, min(BATCH_PAIRS // size**2, DENSE_CELLS // (size * self.points.width)))
        shared = None
        if len(self.rows) > 1:
            marks = min(LANDMARKS_PER_COORDINATE * self.points.width, LANDMARKS)
            shared = Landmarks(self.points.take(slice(marks))), Margins(self.points)

        def build(numbers: Array) -> tuple[Array, Batch]:
            real, rows = (
                self.rows[numbers] < len(self.points),
                self.rows[numbers] % len(self.points),
            )
            dense, outlook = self.points.take(rows), None
            if shared:
                landmarks, margins = shared
                bins = margins.bins(rows)
                counts = margins.tally(bins, real.ravel())
                wide = to_integers(dense, 12) if self.points.width > 2 * LANDMARKS else None
                outlook = Outlook(landmarks, *landmarks.reach(dense), margins, bins, counts, wide)
            blocks = build_blocks(dense, difficulty, picks / len(self.points), alone=not shared)
            return numbers, Batch(real, blocks, outlook)

        # Nothing corrects the last batch, so the batches shrink towards the end.
        groups, start = [], 0
        while start < len(order):
            groups.append(order[start : start + min(most, -(-(len(order) - start) // 3))])
            start += len(groups[-1])
        for numbers, batch in self.workers.map(build, groups):
            yield numbers, batch
            self.workers.advance(len(numbers) / len(order))
