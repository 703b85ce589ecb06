"""The default search: from a random start, swap as few items as it takes to balance the parts.

That is about the square root of rows times features, so most rows stay where chance put them. The
imbalances take one pass over the table, and only a pool of items has its features held at a time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask, Reals
from dfsplit._numeric.counting import count_keys, rank_within, stable_order
from dfsplit._numeric.exact import product, round_in_place, sum_by_owner
from dfsplit._solver import tuning
from dfsplit._solver.objective.build import Objective
from dfsplit._solver.problem import Problem
from dfsplit._solver.search.counts import Counts
from dfsplit._solver.search.pace import Pace, Unmet
from dfsplit._solver.search.pair_sums import PairSums
from dfsplit._solver.search.spread import imbalances_from_chance
from dfsplit._solver.search.swaps import EMPTY, Pool, Term

#: The fewest and most items in a pool, however wide or narrow the features are.
SMALLEST_POOL, LARGEST_POOL = 500, 8000
#: Every pool includes so many rows that are far out in some loss, and so many with rare tags.
WILD_ROWS = 250
#: Pools after which a search ends in any case.
MOST_POOLS = 200
#: Empty places for each part, which let groups move without a partner.
SPARE_PLACES = 6
#: What an error of one row in the counts costs while groups may still trade it for balance.
PENALTIES = (1.0, 30.0)
#: In the end, such an error costs this many times what any swap could gain in balance.
STRICTNESS = 1e3
#: Fewer unusual items than this cannot be shared out among the parts.
FEWEST_ITEMS = 5
#: Items are unusual only if their squared lengths are this many times the others' on average.
LEAST_EXCESS = 1.5


@dataclass(frozen=True)
class Balance:
    """Without an objective, the swaps only serve to meet the counts."""

    objective: Objective | None = None

    def improve(
        self,
        problem: Problem,
        assignment: Integers,
        movable: Mask,
        counts: Counts | None,
        rng: np.random.Generator,
    ) -> None:
        """Change the `assignment` of the `movable` items in place."""
        objective = self.objective
        if not movable.any() or not (objective or counts):
            return
        imbalances = self._imbalances(problem, assignment)
        pairs = None
        if objective and objective.pairs:
            pairs = PairSums(objective.pairs, problem, assignment)
        at_random = (problem.parts - 1) * (objective.features.variance if objective else 1)
        pace = Pace.of(problem, at_random)

        for items in self._pools(problem, assignment, movable, counts):
            items = items[stable_order(assignment[items])]
            features = self._features(problem, assignment, items, imbalances, movable)
            pool = self._pool(problem, assignment, items, *features, counts, pairs)
            before = _unmet(pool)
            if pool.counts and counts:
                for penalty in _penalties(pool, problem, counts):
                    pool.counts.weight = penalty
                    pool.descend(pace, rng)
            else:
                pool.descend(pace, rng)
            # The marks of unusual items belong to this pool alone, so only the features carry over.
            imbalances = pool.balance.imbalances[:, : imbalances.shape[1]]
            if not pace.is_worth_another_pool(before, _unmet(pool)):
                break

    def _imbalances(self, problem: Problem, assignment: Integers) -> Floats:
        if not self.objective:
            return np.zeros((problem.parts, 0))
        features, losses = self.objective.features, self.objective.losses
        if losses and problem.spread_by_chance and problem.mixture is None:
            return imbalances_from_chance(features, losses.width, problem, assignment)
        imbalances = features.imbalances(problem.of_rows(assignment), problem.parts)
        if problem.mixture is not None:
            by_stratum = features.imbalances(problem.strata, problem.mixture.shape[1])
            imbalances -= product(problem.mixture, by_stratum)
        return imbalances

    def _pools(
        self, problem: Problem, assignment: Integers, movable: Mask, counts: Counts | None
    ) -> Iterator[Integers]:
        """All the movable items if they fit in a pool. Else one sample after another."""
        width = self.objective.features.width if self.objective else 0
        if self.objective and self.objective.pairs:
            width += tuning.CELLS_PER_PAIR_SUM * self.objective.pairs.terms
        if counts:
            # Counts are held in float64, so each takes the room of two features.
            width += 2 * counts.width
        size = min(max(tuning.POOL_CELLS // width, SMALLEST_POOL), LARGEST_POOL)
        free = np.flatnonzero(movable)
        if len(free) <= size:
            yield free
            return

        wild: Integers = free[:0]
        if self.objective and self.objective.losses:
            wild = self.objective.losses.wildest(WILD_ROWS)
        if problem.groups is not None:
            wild = problem.groups[wild]
        elif counts:
            # A sample would lack most rows of a rare tag, and so could not share them out.
            wild = np.union1d(wild, counts.rarest(WILD_ROWS))
        held = count_keys(assignment[movable], problem.parts)
        from_each = size // np.count_nonzero(held) + 1
        # The items are in random order, so any run of them is a sample.
        run = min(len(free), 2 * from_each * len(free) // held[held > 0].min())
        for turn in range(MOST_POOLS):
            items = free.take(np.arange(run) + turn * size, mode="wrap")
            items = items[rank_within(assignment[items]) < from_each]
            yield np.union1d(items, wild[movable[wild]])

    def _features(
        self,
        problem: Problem,
        assignment: Integers,
        items: Integers,
        imbalances: Floats,
        movable: Mask,
    ) -> tuple[Floats32, Floats]:
        """The vectors of a pool's `items`, and the parts' `imbalances` in the same features."""
        if not self.objective:
            return np.zeros((len(items), 0), np.float32), imbalances
        vectors = self.objective.features.vectors(*problem.members(items))
        if not self.objective.fair_chance:
            return vectors, imbalances

        marks = unusualness(
            vectors, int(problem.item_sizes[items].sum()), self.objective.fair_chance
        )
        marked = sum_by_owner(marks, assignment[items], problem.parts)
        if len(items) < np.count_nonzero(movable):
            # A sample cannot tell what the parts' shares are, so they stay as chance gave them.
            marked[:] = 0
        vectors = np.hstack([vectors, marks])
        round_in_place(vectors)
        return vectors, np.hstack([imbalances, marked])

    def _pool(
        self,
        problem: Problem,
        assignment: Integers,
        items: Integers,
        vectors: Floats32,
        imbalances: Floats,
        counts: Counts | None,
        pairs: PairSums | None,
    ) -> Pool:
        stops = np.cumsum(np.bincount(assignment[items], minlength=problem.parts))
        if pairs:
            pairs.follow(items)
        counted = counts.vectors(items) if counts else vectors[:, :0]

        strata = None
        if problem.groups is not None and counts:
            spare = SPARE_PLACES * counts.open
            places = np.repeat(stops, spare)
            items = np.insert(items, places, EMPTY)
            vectors = np.insert(vectors, places, 0, axis=0)
            counted = np.insert(counted, places, 0, axis=0)
            stops += np.cumsum(spare)
        elif len(problem.stratum_sizes) > 1:
            strata = np.unique(problem.strata[items], return_inverse=True)[1]

        balance = Term(vectors, imbalances)
        to_meet = Term(counted, counts.imbalances(assignment)) if counts else None
        if counts and to_meet and problem.groups is None:
            balance.tolerance, to_meet.tolerance = np.zeros(vectors.shape[1]), counts.rounding
        starts = np.r_[0, stops]
        return Pool(items, starts, balance, to_meet, pairs, strata, assignment, problem.sizes)


def _unmet(pool: Pool) -> Unmet:
    if not pool.counts or pool.counts.met:
        return Unmet(pool.imbalance(), 0)
    return Unmet(pool.imbalance(), pool.counts.value(pool.sizes))


def _penalties(pool: Pool, problem: Problem, counts: Counts) -> Sequence[float]:
    """The weights of the counts, in turn. In the end they outweigh all balance."""
    strict = STRICTNESS * (pool.balance.norms.max() + pool.sizes.sum())
    return [strict] if counts.settled or problem.groups is None else [*PENALTIES, strict]


def unusualness(vectors: Reals, rows: int, weight: float) -> Floats32:
    """Centred marks for items that have these feature `vectors` and so many `rows` in all.

    An item with a long vector unbalances a small part more than a large one. Left alone, the search
    would move every such item to train: outliers, rows with rare levels, and large groups. So each
    part must also have its share of the longest half of the vectors, the longest quarter and so on.
    """
    items = len(vectors)
    # The vectors are rounded, so these sums are exact in any order.
    lengths = np.einsum("ij,ij->i", vectors, vectors)
    ordered = np.sort(lengths)
    longer = items - np.searchsorted(ordered, lengths, side="right")
    counts = [items >> halvings for halvings in range(1, items.bit_length())]
    # In a designed experiment all the rows are alike, and the longer vectors are so by chance.
    counts = [
        count
        for count in counts
        if count >= FEWEST_ITEMS
        and ordered[-count:].mean() > LEAST_EXCESS * ordered[:-count].mean()
    ]
    if not counts:
        return np.zeros((items, 0), np.float32)

    marks = (longer < np.array(counts)[:, None]).astype(np.float64)
    marks -= marks.mean(axis=1, keepdims=True)
    # As for the other features, the weight is the mean squared length for each row.
    wanted_variance = weight / len(counts) * rows / items
    marks *= np.sqrt(wanted_variance / (marks.var(axis=1, keepdims=True) + 1e-12))
    return marks.T.astype(np.float32)
