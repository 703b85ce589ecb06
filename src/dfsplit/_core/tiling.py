"""Lays a table out in blocks, and serves them in batches with the error of those before."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dfsplit._core.blocks import Blocks, build_blocks
from dfsplit._core.difficulty import Difficulty
from dfsplit._core.exact import digit_product, to_integers
from dfsplit._core.exchange import TAKEN
from dfsplit._core.landmarks import Landmarks
from dfsplit._core.partition import partition
from dfsplit._core.points import Points
from dfsplit._core.workers import Workers
from dfsplit._types import Array

#: Pairs of rows that a small table is allowed: up to 4,472 rows make one block.
PAIRS = 20_000_000
#: The least block size is this many rows a coordinate, within these ends. Time is linear in it.
ROWS_PER_COORDINATE, SMALLEST, LARGEST = 64, 250, 640
#: Cells of dense coordinates in one batch. It shrinks blocks and batches on very wide tables.
DENSE_CELLS = 1 << 23
#: Pairs in a batch. More blocks share each step of the interpreter, but see the same stale error.
BATCH_PAIRS = 1 << 22
LANDMARKS = 128
#: The share of the error so far that a batch makes up for. Above about 3 it oscillates.
DAMPING = 1.2
#: Sweeps with noise, on one block and on many, and the first and last heat in units of spacing.
HOT_SWEEPS, HOTTEST, COOLEST = 8, 0.04, 0.008
#: Sweeps without noise.
COLD_SWEEPS = 3
#: Fewer rows than this in a block or in a part leave too few neighbours to judge difficulty by.
FEWEST_ROWS, FEWEST_PICKS = 60, 12
#: Strata that leave a block's cells smaller than this on average get blocks of their own.
SMALLEST_CELL = 16


def block_size(rows: int, width: int) -> int:
    least = min(max(SMALLEST, ROWS_PER_COORDINATE * width), LARGEST)
    return min(max(least, PAIRS // rows), max(SMALLEST, DENSE_CELLS // width), rows)


@dataclass(frozen=True)
class Batch:
    #: Shaped (blocks, size); False for padding.
    real: Array
    blocks: Blocks
    #: Distances to the landmarks, as integers, and their unit. None if there is only one block.
    reach: tuple[Array, Array] | None


class Tiling:
    """The blocks of a table. `cells` numbers each row's stratum and block together."""

    def __init__(
        self,
        points: Points,
        strata: Array | None,
        rng: np.random.Generator,
        workers: Workers,
    ) -> None:
        self.points, self.workers, self._rng = points, workers, rng
        rows = partition(points, block_size(len(points), points.width), rng, workers)
        if strata is not None and len(rows) > 1:
            levels = np.sort(strata.take(rows, mode="wrap"), axis=1)
            if np.count_nonzero(np.diff(levels)) > rows.size / SMALLEST_CELL:
                line = np.sort(rows, axis=1).ravel()
                line = line[np.argsort(strata.take(line, mode="wrap"), kind="stable")]
                rows = line.reshape(rows.shape)
        # In canonical order, any few rows of a block are a random sample of it.
        rows.sort(axis=1)
        self.rows = rows
        self.landmarks = Landmarks(points.take(slice(LANDMARKS))) if len(rows) > 1 else None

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
        hot = HOT_SWEEPS if len(self.rows) == 1 else 0
        cooling = np.linspace(1 / HOTTEST, 1 / COOLEST, hot)
        return [*(spacing.min() / cooling), *[0.0] * COLD_SWEEPS]

    def batches(self, order: Array, picks: int, balanced: bool) -> Iterator[tuple[Array, Batch]]:
        """The blocks listed in `order`, built ahead on the workers, each with its numbers."""
        size = self.rows.shape[1]
        judged = balanced and size >= FEWEST_ROWS and picks >= FEWEST_PICKS
        difficulty = Difficulty.fit(self.points) if judged else None
        most = max(1, min(BATCH_PAIRS // size**2, DENSE_CELLS // (size * self.points.width)))

        def build(numbers: Array) -> tuple[Array, Batch]:
            rows = self.rows[numbers]
            dense = self.points.take(rows % len(self.points))
            blocks = build_blocks(dense, difficulty, picks / len(self.points), len(self.rows) == 1)
            reach = self.landmarks.reach(dense) if self.landmarks else None
            return numbers, Batch(rows < len(self.points), blocks, reach)

        # Nothing corrects the last batch, so the batches shrink towards the end.
        groups, start = [], 0
        while start < len(order):
            groups.append(order[start : start + min(most, -(-(len(order) - start) // 3))])
            start += len(groups[-1])
        for numbers, batch in self.workers.map(build, groups):
            yield numbers, batch
            self.workers.advance(len(numbers) / len(order))


class Debt:
    """The error of one part over the blocks so far, which later blocks lean against."""

    def __init__(self, landmarks: Landmarks | None) -> None:
        self._landmarks = landmarks
        self._position = np.zeros(LANDMARKS)
        self._difficulty: Array | float = 0.0

    def field(self, batch: Batch, owed: Array | float = 0.0) -> Array:
        """What to add to the gains. `owed` is each block's target for its summed features."""
        blocks, damping = batch.blocks, min(1.0, DAMPING / len(batch.real))
        lean = np.broadcast_to(owed - damping * self._difficulty, blocks.excess.shape)
        lean, unit = to_integers(lean, 8, axis=1)
        pressure = (blocks.features @ lean.astype(np.float32)[..., None])[..., 0]
        field = pressure * (unit * (blocks.strength * blocks.feature_unit)[:, None])
        if self._landmarks and batch.reach:
            reach, unit = batch.reach
            weights = self._landmarks.field(damping * self._position)
            field += digit_product(reach, weights) * (unit[:, 0] / blocks.unit[:, None])
        field -= field.mean(axis=1, keepdims=True)
        return np.clip(field, -TAKEN / 8, TAKEN / 8)

    def add(self, batch: Batch, marks: Array, share: float, owed: Array | float = 0.0) -> None:
        """Record the batch's error: `marks`, in multiples of one half, less the fair share."""
        if not (self._landmarks and batch.reach):
            return
        both = np.stack([marks, batch.real], axis=1).astype(np.float32)

        def error(integers: Array) -> Array:
            sums = (both @ integers).astype(np.float64)
            return sums[:, 0] - share * sums[:, 1]

        reach, unit = batch.reach
        sums = (error(reach) * unit[:, 0]).sum(axis=0, keepdims=True)
        weight = np.array([marks.sum() - share * batch.real.sum()])
        self._position += self._landmarks.embed(sums, weight)[0]
        gaps = error(batch.blocks.features) * batch.blocks.feature_unit[:, None] - owed
        self._difficulty = self._difficulty + gaps.sum(axis=0)
