"""The search of method="energy": the exchange, over a table that may be too large for one block.

A large table is cut into blocks of neighbours, each of which gives its share of the rows. Blocks
solved alone would all err the same way, so each also makes up for the earlier ones' imbalance,
as landmarks and marginals see it. Where the effort allows, further passes over other blocks see the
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
from dfsplit._solver.energy.exchange import Block
from dfsplit._solver.energy.fields import SampledFields, exact_fields
from dfsplit._solver.objective.build import Objective
from dfsplit._solver.objective.features import Features
from dfsplit._solver.objective.landmarks import Landmarks
from dfsplit._solver.objective.marginals import Marginals
from dfsplit._solver.objective.terms import RowTerm
from dfsplit._solver.problem import Problem
from dfsplit._solver.search.balance import Balance
from dfsplit._solver.search.counts import Counts
from dfsplit._solver.start.quotas import spread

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
#: Landmarks that carry imbalance between blocks, and those of swaps that replace the exchange.
CARRYING_LANDMARKS, SWAPPING_LANDMARKS = 128, 768
#: The marginals' weight beside them. They see rare levels and far tails, which landmarks miss.
MARGINAL_WEIGHT = 0.05
#: A pass over the blocks makes at least this many sweeps, to be worth its distances.
SWEEPS_PER_PASS = 4
#: The last sweeps have no noise, so that they end in a local optimum.
COLD_SWEEPS = (0.0, 0.0)
#: The few chosen rows need a block of so many times their number, to meet enough others.
BLOCK_PER_CHOSEN = 4


def block_size(points: Points, effort: float) -> int:
    """The rows in a block."""
    usual = min(tuning.BLOCK_PER_COORDINATE * points.width, tuning.LARGEST_BLOCK)
    # A small table can afford larger blocks.
    usual = max(usual, tuning.SMALLEST_BLOCK, tuning.BLOCK_PAIRS // len(points))
    # Memory bounds both the distances and the coordinates, but width alone only shrinks it so far.
    most_for_distances = math.isqrt(tuning.BLOCK_PAIRS)
    most_for_coordinates = max(usual // 8, DENSE_CELLS // points.width)
    return max(8, min(int(usual * effort), most_for_distances, most_for_coordinates))


def _cooling(sweeps: float) -> Floats:
    """A temperature for each sweep. Their inverses rise evenly, so most sweeps are cool."""
    return 1 / np.linspace(1 / tuning.HOTTEST, 1 / tuning.COOLEST, math.ceil(sweeps))


def _schedule(sweeps: float, passes: int) -> list[list[float]]:
    """One cooling, cut into the temperatures of each pass."""
    if passes == 0:
        return []
    temperatures = _cooling(max(sweeps, SWEEPS_PER_PASS * passes))
    schedule = [list(piece) for piece in np.array_split(temperatures, passes)]
    schedule[-1].extend(COLD_SWEEPS)
    return schedule


@dataclass(frozen=True)
class Energy:
    """The search. Its private methods take an assignment of rows, which they change in place."""

    points: Points
    effort: float
    workers: Workers

    def improve(
        self,
        problem: Problem,
        assignment: Integers,
        movable: Mask,
        counts: Counts | None,
        rng: np.random.Generator,
    ) -> None:
        """Change the `assignment` of the `movable` items in place."""
        # The exchange cannot meet counts, and blocks that each give their share suit no mixture.
        mixture_in_blocks = problem.mixture is not None and problem.rows > self._largest_block
        if counts or mixture_in_blocks:
            features, _ = self._features(SWAPPING_LANDMARKS)
            Balance(Objective(features)).improve(problem, assignment, movable, counts, rng)

        # The exchange keeps only strata. It would upset tags, and cannot move groups of many rows.
        if problem.tags is not None:
            return
        movable = movable & (problem.item_sizes == 1)
        parts_with_movable = np.count_nonzero(np.bincount(assignment[movable]))
        if parts_with_movable > 1:
            by_row = problem.of_rows(assignment)
            movable_rows = movable if problem.groups is None else movable[problem.groups]
            self._exchange(problem, by_row, movable_rows, rng)
            assignment[:] = problem.of_items(by_row)

    @property
    def _largest_block(self) -> int:
        """The size of a block at an effort so high that only memory limits it."""
        return block_size(self.points, effort=len(self.points))

    def _features(self, count: int) -> tuple[Features, float]:
        """Features, and the distance that their unit of squared length stands for."""
        landmarks = Landmarks(self.points, count)
        terms: list[tuple[RowTerm, float]] = [
            (landmarks, 1.0),
            (Marginals(self.points, tuning.RARE_ROWS / len(self.points)), MARGINAL_WEIGHT),
        ]
        return Features(terms, self.points, self.workers), landmarks.mean_distance

    def _exchange(
        self, problem: Problem, assignment: Integers, movable: Mask, rng: np.random.Generator
    ) -> None:
        """Take the way that suits the size of the table and of its parts."""
        if problem.rows <= self._largest_block:
            self._exchange_in_one_block(problem, assignment, movable, rng)
            return

        rest = int(np.bincount(assignment[movable]).argmax())
        chosen = int(np.count_nonzero(movable & (assignment != rest)))
        fit_in_a_block = BLOCK_PER_CHOSEN * chosen <= self._largest_block
        are_sparse = SPARSE * chosen <= problem.rows
        if fit_in_a_block and (are_sparse or problem.mixture is not None):
            self._exchange_few(problem, assignment, movable, rest, rng)
        else:
            self._exchange_in_blocks(problem, assignment, movable, rng)

    def _exchange_in_one_block(
        self, problem: Problem, assignment: Integers, movable: Mask, rng: np.random.Generator
    ) -> None:
        block = Block(self.points.take(slice(None)), fine=True)
        sweeps = tuning.SWEEPS * self.effort * max(1, TINY / problem.rows)
        temperatures = [*_cooling(sweeps), *COLD_SWEEPS]
        fields = exact_fields(problem, assignment, block.sums)
        rows = np.arange(problem.rows)
        block.anneal(problem, rows, assignment, movable, fields, temperatures, rng)

    def _exchange_in_blocks(
        self, problem: Problem, assignment: Integers, movable: Mask, rng: np.random.Generator
    ) -> None:
        """A quick first pass, and then as many with exact fields as the effort pays for."""
        sweeps = tuning.SWEEPS * self.effort
        affordable = int(self.effort * tuning.EXACT_PAIRS / problem.rows**2)
        passes = min(affordable, math.ceil(sweeps / SWEEPS_PER_PASS))
        if problem.mixture is None:
            first = replace(self, workers=self.workers.part(1 / (1 + passes)))
            first._first_pass(problem, assignment, movable, rng)
        for temperatures in _schedule(sweeps, passes):
            for rows in self._blocks(problem, self._largest_block, rng):
                coordinates = self.points.take(rows)
                sums = partial(distance_sums, self.points, coordinates, workers=self.workers)
                fields = exact_fields(problem, assignment, sums)
                block = Block(coordinates, fine=False)
                block.anneal(problem, rows, assignment, movable, fields, temperatures, rng)
            self.workers.advance(1 / (1 + passes))

    def _exchange_few(
        self,
        problem: Problem,
        assignment: Integers,
        movable: Mask,
        rest: int,
        rng: np.random.Generator,
    ) -> None:
        """The few rows outside the part `rest` meet other rows, all in one block.

        Random ones let them find their places, and near ones then let them settle.
        """
        largest, passes = self._largest_block, math.ceil(self.effort * FEW_PASSES)
        outside_rest = np.count_nonzero(assignment != rest)
        last_sample = math.sqrt(self.effort) * tuning.SAMPLED_PER_CHOSEN * outside_rest
        sampled = SampledFields(self.points, problem, rest, rng, self.workers)
        schedule = _schedule(FEW_SWEEPS * tuning.SWEEPS * self.effort, passes)
        for done, temperatures in enumerate(schedule):
            chosen = np.flatnonzero(movable & (assignment != rest))
            others = rng.permutation(np.flatnonzero(movable & (assignment == rest)))
            room = largest - len(chosen)
            if done < passes / 3:
                others = others[:room]
            else:
                others = near_rows(self.points, chosen, others, room, self.workers)
            rows = np.union1d(chosen, others)
            coordinates = self.points.take(rows)
            # The cooler the pass, the more its sample's error matters.
            sample_size = math.ceil(last_sample * (done + 1) / passes)
            fields = sampled.at(coordinates, assignment, sample_size)
            block = Block(coordinates, fine=True)
            block.anneal(problem, rows, assignment, movable, fields, temperatures, rng)
            self.workers.advance(1 / passes)

    def _blocks(self, problem: Problem, size: int, rng: np.random.Generator) -> list[Integers]:
        """The rows of each block of about `size` neighbours, in order."""
        rows, strata = problem.rows, problem.strata
        # Numbers from `rows` up are padding, which "wrap" takes to the rows that they copy.
        blocks = np.sort(partition(self.points, size, rng, self.workers), axis=1)
        if strata.any():
            sorted_strata = np.sort(strata.take(blocks, mode="wrap"), axis=1)
            changes_of_stratum = np.count_nonzero(np.diff(sorted_strata))
            if changes_of_stratum > blocks.size / SMALLEST_CELL:
                # A row would find few of its stratum to swap with, so cut the blocks by stratum.
                line = blocks.ravel()
                line = line[np.argsort(strata.take(line, mode="wrap"), kind="stable")]
                blocks = np.sort(line.reshape(blocks.shape), axis=1)
        return [block[block < rows] for block in blocks if block[0] < rows]

    def _first_pass(
        self,
        problem: Problem,
        assignment: Integers,
        movable: Mask,
        rng: np.random.Generator,
    ) -> None:
        """Solve each block alone, but for some of the imbalance that the earlier ones left."""
        blocks = self._blocks(problem, block_size(self.points, self.effort), rng)
        block_of_row = np.empty(problem.rows, np.int32)
        for number, rows in enumerate(blocks):
            block_of_row[rows] = number
        spread(problem, assignment, movable, block_of_row, rng)

        features, distance = self._features(CARRYING_LANDMARKS)
        # No block has left any imbalance yet. The call is needed, as it centres the features.
        imbalances = np.zeros_like(features.imbalances(assignment, problem.parts))
        # This pass must be quick, so it gets a quarter of the sweeps and skips the hottest.
        temperatures = [*_cooling(tuning.SWEEPS * self.effort / 4)[1:], *COLD_SWEEPS]

        def build(rows: Integers) -> tuple[Integers, Block, Floats32]:
            return rows, Block(self.points.take(rows), fine=False), features.row_vectors(rows)

        shuffled = [blocks[number] for number in rng.permutation(len(blocks))]
        for rows, block, vectors in self.workers.map(build, shuffled):
            to_make_up = round_by_length((tuning.FEEDBACK * imbalances).astype(np.float32))
            carried = to_make_up @ vectors.T
            fields = block.own_fields(assignment[rows], problem.parts) - distance * carried
            block.anneal(problem, rows, assignment, movable, fields, temperatures, rng)
            sums = sum_by_owner(vectors, assignment[rows], problem.parts)
            imbalances += sums - np.outer(problem.shares, sums.sum(axis=0))
            self.workers.advance(1 / len(blocks))
