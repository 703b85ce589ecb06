"""The default search: from a random start, swap as few items as it takes to close the gaps.

That is about the square root of rows times features, so most rows stay where chance put them. The
gaps take one pass over the table, and only a pool of items has its features held at a time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask, Reals
from dfsplit._numeric.counting import rank_within, stable_order
from dfsplit._numeric.exact import product
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.adjacency import Adjacency
from dfsplit._solver.correlations import Correlations
from dfsplit._solver.counts import Counts
from dfsplit._solver.difficulty import Difficulty
from dfsplit._solver.features import Family, Features
from dfsplit._solver.landmarks import Landmarks
from dfsplit._solver.losses import losses
from dfsplit._solver.marginals import Marginals
from dfsplit._solver.neighbourhoods import search_size
from dfsplit._solver.problem import Problem
from dfsplit._solver.quotas import spread
from dfsplit._solver.swaps import EMPTY, Pool, Term

#: The fewest and most items in a pool, however wide or narrow the features are.
SMALLEST_POOL, LARGEST_POOL = 500, 8000
#: Pools after which a search ends in any case.
MOST_POOLS = 200
#: Empty places for each part, which let groups move without a partner.
SPARE_PLACES = 6
#: What an error of one row in the counts costs while groups may still trade it for balance.
PENALTIES = (1.0, 30.0)


@dataclass(frozen=True)
class Balance:
    """Without features, the swaps only serve to meet the counts."""

    features: Features | None = None
    #: The nearest rows of each row, if they should share its part as often as by chance.
    nearest: Integers | None = None
    #: Rows that are too far out to be left to the luck of the pool.
    wild: Integers = field(default_factory=lambda: np.zeros(0, np.intp))
    #: Each row's cell of nearby rows. The start takes its share from each.
    cells: Integers | None = None
    #: This many of the last features should keep the gaps that chance gave them.
    left_to_chance: int = 0

    def improve(
        self,
        problem: Problem,
        labels: Integers,
        movable: Mask,
        counts: Counts | None,
        rng: np.random.Generator,
    ) -> None:
        """Change the `labels` of the `movable` items in place."""
        features = self.features
        if not movable.any() or not (features or counts):
            return
        if self.cells is not None and not counts:
            spread(problem, labels, movable, self.cells, rng)
        gaps = np.zeros((problem.parts, 0))
        if features:
            gaps = features.gaps(problem.of_rows(labels), problem.parts)
            if problem.mixture is not None:
                gaps -= product(
                    problem.mixture, features.gaps(problem.strata, problem.mixture.shape[1])
                )
            gaps[:, gaps.shape[1] - self.left_to_chance :] = 0
        width = (features.width if features else 0) + (2 * counts.width if counts else 0)
        size = min(max(tuning.POOL_CELLS // width, SMALLEST_POOL), LARGEST_POOL)
        enough = tuning.ENOUGH * (problem.parts - 1) * (features.variance if features else 1)
        wild = self.wild if problem.groups is None else problem.groups[self.wild]
        whole = movable.sum() <= size
        # On larger tables the swaps touch too few rows to part many neighbours.
        adjacency = None
        if self.nearest is not None and problem.rows <= LARGEST_POOL and problem.mixture is None:
            adjacency = Adjacency(self.nearest, problem)

        for _ in range(MOST_POOLS):
            items = np.flatnonzero(movable) if whole else _draw(labels, movable, wild, size, rng)
            pool = self._pool(problem, labels, items, gaps, counts, adjacency)
            before = [term.value(problem.sizes) for term in pool.terms]
            for penalty in _penalties(pool, problem, counts):
                pool.terms[-1].weight = penalty
                pool.descend(enough / 20, rng)
            progress = [
                0.5 * old > term.value(problem.sizes) > enough and not term.met
                for old, term in zip(before, pool.terms, strict=True)
            ]
            if whole or not any(progress):
                break

    def _pool(
        self,
        problem: Problem,
        labels: Integers,
        items: Integers,
        gaps: Floats,
        counts: Counts | None,
        adjacency: Adjacency | None,
    ) -> Pool:
        items = items[stable_order(labels[items])]
        ends = np.cumsum(np.bincount(labels[items], minlength=problem.parts))
        vectors = np.zeros((len(items), 0), np.float32)
        if self.features:
            vectors = self.features.vectors(*problem.members(items))
        tables: list[tuple[Reals, Floats]] = [(vectors, gaps)]
        if counts:
            tables.append((counts.vectors(items), counts.gaps(labels)))
        strata = None
        if problem.groups is not None and counts:
            spare = SPARE_PLACES * counts.open
            places = np.repeat(ends, spare)
            items = np.insert(items, places, EMPTY)
            tables = [(np.insert(vectors, places, 0, axis=0), gaps) for vectors, gaps in tables]
            ends += np.cumsum(spare)
        elif len(problem.stratum_sizes) > 1:
            strata = np.unique(problem.strata[items], return_inverse=True)[1]
        terms = [Term(*table) for table in tables]
        if counts and problem.groups is None:
            terms[0].tolerance, terms[1].tolerance = np.zeros(gaps.shape[1]), counts.rounding
        return Pool(items, np.r_[0, ends], terms, strata, labels, problem.sizes, adjacency)


def _penalties(pool: Pool, problem: Problem, counts: Counts | None) -> Sequence[float]:
    """The weights of the last term, in turn. In the end the counts outweigh all balance."""
    if not counts:
        return [1.0]
    strict = 1e3 * (pool.terms[0].norms.max() + pool.sizes.sum())
    return [strict] if counts.settled or problem.groups is None else [*PENALTIES, strict]


def _draw(
    labels: Integers, movable: Mask, wild: Integers, size: int, rng: np.random.Generator
) -> Integers:
    """About `size` movable items: the wild ones, and equally many others from each part."""
    free = np.flatnonzero(movable)
    held = np.bincount(labels[free])
    each = size // np.count_nonzero(held) + 1
    drawn = min(len(free), 2 * each * len(free) // held[held > 0].min())
    items = free[rng.choice(len(free), drawn, replace=False)]
    return np.union1d(items[rank_within(labels[items]) < each], wild[movable[wild]])


def balance(
    points: Points, problem: Problem, target: Mask, rng: np.random.Generator, workers: Workers
) -> Balance:
    """The search of method="balanced". `target` marks the variables to be predicted."""
    # A last part that must not depend on the others' sizes is all that may be looked at.
    smallest = int(problem.sizes[-1] if problem.nested else problem.sizes.min())
    smallest = max(1, min(smallest, problem.rows - smallest))
    blocks, cells = _blocks_and_cells(points, problem.share_of_table, rng, workers)
    most = tuning.MOST_LANDMARKS if cells is None else tuning.LANDMARKS_WITH_CELLS
    if problem.folds:
        most, cells = tuning.FOLD_LANDMARKS, None
    count = min(max(int(tuning.LANDMARKS_PER_ROW * len(points)), tuning.FEWEST_LANDMARKS), most)
    families: list[tuple[Family, float]] = [
        (Landmarks(points, count, rng, tuning.LARGEST_SHARE / smallest), 1.0),
        (Marginals(points, tuning.RARE_ROWS / smallest), tuning.MARGINAL_WEIGHT),
    ]
    if smallest < tuning.FEWEST_FOR_DIFFICULTY:
        return Balance(Features(families, len(points), workers))

    predicted = bool(target.any() and not target.all())
    weights = np.where(target, 1, points.weights * (tuning.OTHER_DIFFICULTY if predicted else 1))
    difficulty = Difficulty(
        points, weights, problem.groups, blocks, workers.part(0.3 if predicted else 0.8)
    )
    families.append((difficulty, tuning.LOSS_WEIGHT if predicted else tuning.DIFFICULTY_WEIGHT))
    wild = [difficulty.wildest(SMALLEST_POOL // 2)]
    if predicted:
        for family in losses(points, target, problem.groups, rng, workers.part(0.5)):
            families.append((family, tuning.LOSS_WEIGHT / 2))
            wild.append(family.wildest(SMALLEST_POOL // 4))
    left_to_chance = 0
    # Random folds of groups differ so much that their noise is the greater harm.
    if problem.folds and problem.groups is None and 1 < points.width <= tuning.MOST_CORRELATED:
        families.append((Correlations(points), tuning.CORRELATION_WEIGHT))
        left_to_chance = families[-1][0].width
    features = Features(families, len(points), workers)
    return Balance(features, difficulty.nearest, np.concatenate(wild), cells, left_to_chance)


def _blocks_and_cells(
    points: Points, share_of_table: float, rng: np.random.Generator, workers: Workers
) -> tuple[Integers, Integers | None]:
    """The blocks in which neighbours are sought, and on a large table each row's cell."""
    size = search_size(points)
    if size >= len(points):
        return np.arange(len(points))[None], None
    # A piece of a table has as many cells as the whole would have.
    cell = max(tuning.FEWEST_IN_CELL, tuning.CELL_FACTOR * math.sqrt(len(points) * share_of_table))
    pieces = 1 << max(0, int(size / cell).bit_length() - 1)
    blocks = partition(points, size, rng, workers, pieces)
    piece = blocks.shape[1] // pieces
    cells = np.empty(blocks.size, np.int32)
    cells[blocks.ravel()] = np.arange(blocks.size) // (piece * max(1, int(cell / piece)))
    return blocks, cells[: len(points)]
