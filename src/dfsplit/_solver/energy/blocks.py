"""The search of method="energy": the exchange, over a table that may be too large for one block.

A large table is cut into blocks of neighbours, each of which gives its share of the rows. Blocks
solved alone would all err the same way, so each also makes up for the earlier ones' gap, as
landmarks and marginals see it. Where the effort allows, further passes over other blocks see the
exact field of the whole table.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.energy import distance_sums
from dfsplit._numeric.exact import round_by_length, sum_by_owner
from dfsplit._numeric.neighbours import near_rows
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.balance import Balance
from dfsplit._solver.counts import Counts
from dfsplit._solver.exchange import Block
from dfsplit._solver.features import Family, Features
from dfsplit._solver.fields import SampledFields, exact_fields
from dfsplit._solver.landmarks import Landmarks
from dfsplit._solver.marginals import Marginals
from dfsplit._solver.problem import Problem
from dfsplit._solver.quotas import spread

#: Cells of coordinates in one block. It shrinks blocks on very wide tables.
DENSE_CELLS = 1 << 23
#: Strata that leave a block's cells smaller than this on average get blocks of their own.
SMALLEST_CELL = 16
#: Tables of fewer rows get more sweeps, for the same time.
TINY = 400
#: Where fewer than one row in this many is chosen, each block would give too few to balance.
SPARSE = 10
#: Instead they then meet other rows in one block, so many times for each unit of effort. Sweeps
#: over so few rows cost little, so they get a multiple of the usual number.
FEW_PASSES, FEW_SWEEPS = 3, 8
#: Landmarks that carry the gap between blocks, and those of swaps that replace the exchange.
CARRYING_LANDMARKS, SWAPPING_LANDMARKS = 128, 768
#: The marginals' weight beside them. They see rare levels and far tails, which landmarks miss.
MARGINAL_WEIGHT = 0.05


def block_size(points: Points, effort: float) -> int:
    size = min(tuning.BLOCK_PER_COORDINATE * points.width, tuning.LARGEST_BLOCK)
    size = max(size, tuning.SMALLEST_BLOCK, tuning.BLOCK_PAIRS // len(points))
    largest = min(math.isqrt(tuning.BLOCK_PAIRS), max(size // 8, DENSE_CELLS // points.width))
    return max(8, min(int(size * effort), largest))


def _cooling(sweeps: float) -> Floats:
    return 1 / np.linspace(1 / tuning.HOTTEST, 1 / tuning.COOLEST, math.ceil(sweeps))


def _schedule(sweeps: float, passes: int) -> list[list[float]]:
    """The temperatures of each pass. The last ends at 0."""
    pieces = np.array_split(_cooling(max(sweeps, 4 * passes)), max(passes, 1))[:passes]
    return [[*hot, *[0, 0] * (at == passes - 1)] for at, hot in enumerate(pieces)]


@dataclass(frozen=True)
class Energy:
    points: Points
    effort: float
    workers: Workers

    def improve(
        self,
        problem: Problem,
        labels: Integers,
        movable: Mask,
        counts: Counts | None,
        rng: np.random.Generator,
    ) -> None:
        if counts or (problem.mixture is not None and problem.rows > self._largest_block):
            swaps = Balance(self._features(SWAPPING_LANDMARKS, rng)[0])
            swaps.improve(problem, labels, movable, counts, rng)
        # The exchange keeps only strata, so it can only move rows that are items of their own.
        movable = movable & (problem.item_sizes == 1) & (problem.labels is None)
        if np.count_nonzero(np.bincount(labels[movable])) > 1:
            by_row = problem.of_rows(labels)
            self._exchange(problem, by_row, problem.of_rows(movable.view(np.int8)) > 0, rng)
            labels[:] = problem.of_items(by_row)

    @property
    def _largest_block(self) -> int:
        return block_size(self.points, effort=len(self.points))

    def _features(self, count: int, rng: np.random.Generator) -> tuple[Features, float]:
        """Features, and the distance that their unit of squared length stands for."""
        marks = Landmarks(self.points, count, rng)
        families: list[tuple[Family, float]] = [
            (marks, 1.0),
            (Marginals(self.points, tuning.RARE_ROWS / len(self.points)), MARGINAL_WEIGHT),
        ]
        return Features(families, len(self.points), self.workers), marks.mean_distance

    def _exchange(
        self, problem: Problem, labels: Integers, movable: Mask, rng: np.random.Generator
    ) -> None:
        sweeps, largest = tuning.SWEEPS * self.effort, self._largest_block
        if problem.rows <= largest:
            block = Block(self.points.take(slice(None)), fine=True)
            temperatures = [*_cooling(sweeps * max(1, TINY / problem.rows)), 0, 0]
            fields = exact_fields(problem, labels, block.sums)
            block.anneal(
                problem, np.arange(problem.rows), labels, movable, fields, temperatures, rng
            )
            return

        rest = int(np.bincount(labels[movable]).argmax())
        picks = int((movable & (labels != rest)).sum())
        if 4 * picks <= largest and (SPARSE * picks <= problem.rows or problem.mixture is not None):
            self._exchange_few(problem, labels, movable, rest, rng)
            return

        passes = min(int(self.effort * tuning.EXACT_PAIRS / problem.rows**2), math.ceil(sweeps / 4))
        if problem.mixture is None:
            first = replace(self, workers=self.workers.part(1 / (1 + passes)))
            first._first_pass(problem, labels, movable, rng)
        for temperatures in _schedule(sweeps, passes):
            for rows in self._blocks(problem, largest, rng):
                coordinates = self.points.take(rows)
                sums = partial(distance_sums, self.points, coordinates, workers=self.workers)
                fields = exact_fields(problem, labels, sums)
                block = Block(coordinates, fine=False)
                block.anneal(problem, rows, labels, movable, fields, temperatures, rng)
            self.workers.advance(1 / (1 + passes))

    def _exchange_few(
        self, problem: Problem, labels: Integers, movable: Mask, rest: int, rng: np.random.Generator
    ) -> None:
        """The few rows outside the part `rest` meet other rows, all in one block.

        Random ones let them find their places, and near ones then let them settle.
        """
        largest, passes = self._largest_block, math.ceil(self.effort * FEW_PASSES)
        size = math.sqrt(self.effort) * tuning.SAMPLED_PER_CHOSEN * (labels != rest).sum()
        sampled = SampledFields(self.points, problem, rest, rng, self.workers)
        schedule = _schedule(FEW_SWEEPS * tuning.SWEEPS * self.effort, passes)
        for at, temperatures in enumerate(schedule):
            chosen = np.flatnonzero(movable & (labels != rest))
            others = rng.permutation(np.flatnonzero(movable & (labels == rest)))
            room = largest - len(chosen)
            if 3 * at < passes:
                others = others[:room]
            else:
                others = near_rows(self.points, chosen, others, room, self.workers)
            rows = np.union1d(chosen, others)
            coordinates = self.points.take(rows)
            # The cooler the pass, the more its sample's error matters.
            fields = sampled.at(coordinates, labels, math.ceil(size * (at + 1) / passes))
            block = Block(coordinates, fine=True)
            block.anneal(problem, rows, labels, movable, fields, temperatures, rng)
            self.workers.advance(1 / passes)

    def _blocks(self, problem: Problem, size: int, rng: np.random.Generator) -> list[Integers]:
        rows, strata = problem.rows, problem.strata
        blocks = np.sort(partition(self.points, size, rng, self.workers), axis=1)
        if strata.any():
            levels = np.sort(strata.take(blocks, mode="wrap"), axis=1)
            if np.count_nonzero(np.diff(levels)) > blocks.size / SMALLEST_CELL:
                line = blocks.ravel()
                line = line[np.argsort(strata.take(line, mode="wrap"), kind="stable")]
                blocks = np.sort(line.reshape(blocks.shape), axis=1)
        return [block[block < rows] for block in blocks if block[0] < rows]

    def _first_pass(
        self,
        problem: Problem,
        labels: Integers,
        movable: Mask,
        rng: np.random.Generator,
    ) -> None:
        blocks = self._blocks(problem, block_size(self.points, self.effort), rng)
        numbers = np.empty(problem.rows, np.int32)
        for at, rows in enumerate(blocks):
            numbers[rows] = at
        spread(problem, labels, movable, numbers, rng)
        features, distance = self._features(CARRYING_LANDMARKS, rng)
        gaps = 0 * features.gaps(labels, problem.parts)
        temperatures = [*_cooling(tuning.SWEEPS * self.effort / 4)[1:], 0, 0]

        def build(rows: Integers) -> tuple[Integers, Block, Floats32]:
            return rows, Block(self.points.take(rows), fine=False), features.row_vectors(rows)

        shuffled = [blocks[at] for at in rng.permutation(len(blocks))]
        for rows, block, vectors in self.workers.map(build, shuffled):
            carried = round_by_length((tuning.FEEDBACK * gaps).astype(np.float32)) @ vectors.T
            fields = block.own_fields(labels[rows], problem.parts) - distance * carried
            block.anneal(problem, rows, labels, movable, fields, temperatures, rng)
            sums = sum_by_owner(vectors, labels[rows], problem.parts)
            gaps += sums - np.outer(problem.shares, sums.sum(axis=0))
            self.workers.advance(1 / len(blocks))
