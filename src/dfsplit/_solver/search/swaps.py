"""Makes the best swaps between the parts of a pool of items, until none helps.

A term of the objective is Σ_P |g_P|² / |P|, where a part's imbalance g_P sums some vectors v. If
item i leaves part A for B and j comes the other way, then with d = v_j - v_i the term changes by

    (1/|A| + 1/|B|) (|d|² + 2 h·d),   h = (g_A/|A| - g_B/|B|) / (1/|A| + 1/|B|)

Within one round, the pair sums take the same form. A round scores every item alone, and then
compares all pairs of the best few on either side.

The best few are alike, so their swaps upset some features while they mend others, and the next
round turns back. *Momentum* cures that zigzag as it does in gradient descent: the candidates are
ranked by a running sum of the imbalances. Their swaps are still judged by the true change.

A pool holds its items in *places*, so that each part's vectors are one slice of an array. The two
parts of a round are its *sides*.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Reals
from dfsplit._numeric.exact import round_by_length
from dfsplit._solver import tuning
from dfsplit._solver.search.pace import Pace
from dfsplit._solver.search.pair_sums import PairSums
from dfsplit._solver.search.plan import Quadratic, plan_swaps

#: A place in the pool that holds no item. A swap with it is a move.
EMPTY = -1
#: Where a part has no more groups than the first, so many pairs of groups are candidates too.
MOST_PAIRED, PAIRS = 128, 300
#: Many parts share the first number of pairs, but each gets the second. More take longer.
PAIRS_IN_ALL, FEWEST_PAIRS = 6000, 100
#: The cost of a place that stands back: above any real one, but below that of having no partner.
HIDDEN = 1e30
#: Rounds after which a search ends in any case. Only hundreds of parts come near it.
MOST_ROUNDS = 3000


@dataclass
class Term:
    """A term of the objective, for the items of one pool."""

    #: For each place in the pool, rounded for exact dot products.
    vectors: Reals
    #: For each part.
    imbalances: Floats
    #: For each column, where it is known, an imbalance so small that no swap need lower it.
    tolerance: Floats | None = None
    weight: float = 1.0
    #: The squared length of each vector.
    norms: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.norms = _norms(self.vectors)

    def value(self, sizes: Integers) -> float:
        return float((np.square(self.imbalances).sum(axis=1) / sizes).sum())

    @property
    def met(self) -> bool:
        if self.tolerance is None:
            return False
        return bool((np.abs(self.imbalances) < self.tolerance).all())


@dataclass
class Pool:
    """The places are in order of part. A swap exchanges what two places hold."""

    items: Integers
    #: The first place of each part, and then the end.
    starts: Integers
    #: The balance of the features, and perhaps counts that should be met.
    balance: Term
    counts: Term | None
    pairs: PairSums | None
    #: For each place, if only items of one stratum may be swapped.
    strata: Integers | None
    #: The part of every item, in the pool or not; and the rows that each part should have.
    assignment: Integers
    sizes: Integers

    @cached_property
    def _candidate_count(self) -> int:
        count = math.isqrt(int(self.sizes.sum()))
        return min(max(count, tuning.FEWEST_CANDIDATES), tuning.MOST_CANDIDATES)

    @property
    def terms(self) -> list[Term]:
        return [self.balance, self.counts] if self.counts else [self.balance]

    def imbalance(self) -> float:
        """The objective, apart from the counts."""
        if not self.pairs:
            return self.balance.value(self.sizes)
        return self.balance.value(self.sizes) + self.pairs.value()

    def _objective(self) -> float:
        if not self.counts:
            return self.imbalance()
        return self.imbalance() + self.counts.weight * self.counts.value(self.sizes)

    def descend(self, pace: Pace, rng: np.random.Generator) -> None:
        """Swap until sweeps over the parts gain little, or the imbalance is well below enough."""
        places_by_part = np.diff(self.starts)
        parts = np.flatnonzero(places_by_part).tolist()
        if len(parts) < 2:
            return
        failures = 0
        lowest = self._objective()
        # For each part, its imbalance now plus what momentum has kept of the earlier ones.
        trend = np.zeros_like(self.balance.imbalances)
        for sweep in range(math.ceil(MOST_ROUNDS / len(parts))):
            for one, other in pairings(parts, sweep):
                both = [one, other]
                trend[both] = self.balance.imbalances[both] + pace.momentum * trend[both]
                self._round(one, other, trend, shuffled=failures > 0, rng=rng)
            if not self.counts and self.imbalance() < pace.enough / 2:
                break

            least_gain = max(pace.enough / 10, tuning.LEAST_GAIN * self.imbalance())
            objective = self._objective()
            if objective < lowest - least_gain:
                failures = 0
            else:
                failures += 1
            lowest = min(lowest, objective)
            unmet = [term for term in self.terms if not term.met]
            if failures >= tuning.PATIENCE * len(unmet):
                break

    def _round(
        self, one: int, other: int, trend: Floats, *, shuffled: bool, rng: np.random.Generator
    ) -> None:
        """Make some swaps between two parts. A `shuffled` round tries less obvious candidates."""
        sides = [slice(self.starts[part], self.starts[part + 1]) for part in (one, other)]
        quadratics = self._quadratics(one, other, sides)
        balance, *others = quadratics
        with_momentum = replace(balance, h=self._h(trend, one, other))
        leaving, entering = self._candidates(sides, [with_momentum, *others], shuffled, rng)
        swaps = plan_swaps(leaving, entering, quadratics, self.strata, self._candidate_count // 2)

        # The plan took the pair sums to be linear. If it errs too far, its first swaps may do.
        count = swaps.shape[1]
        while count > 0:
            places = swaps[:, :count].reshape(2, -1)
            if self._swap_if_better(places, one, other):
                return
            count //= 3

    def _quadratics(self, one: int, other: int, sides: Sequence[slice]) -> list[Quadratic]:
        """The balance, then any counts, then any pair sums, each over (1/|A| + 1/|B|)."""
        quadratics = [
            Quadratic(term.vectors, term.norms, self._h(term.imbalances, one, other), term.weight)
            for term in self.terms
        ]
        if self.pairs:
            weight = 1 / self._factor(one, other)
            quadratics.append(self._linearized_pairs(self.pairs, one, other, sides, weight))
        return quadratics

    def _factor(self, one: int, other: int) -> float:
        """1/|A| + 1/|B|, in the formula at the top of this file."""
        return float(1 / self.sizes[one] + 1 / self.sizes[other])

    def _h(self, imbalances: Floats, one: int, other: int) -> Floats:
        """h in the same formula, for these imbalances of the parts."""
        difference = imbalances[one] / self.sizes[one] - imbalances[other] / self.sizes[other]
        return difference / self._factor(one, other)

    def _linearized_pairs(
        self, pairs: PairSums, one: int, other: int, sides: Sequence[slice], weight: float
    ) -> Quadratic:
        """The pair sums as a term whose vectors are what each item adds by changing sides."""
        places = np.r_[sides[0], sides[1]]
        places = places[self.items[places] != EMPTY]
        sums, slopes = pairs.linearized(one, other, self.items[places])
        vectors = np.zeros((len(self.items), len(sums)), np.float32)
        vectors[places] = round_by_length(slopes.astype(np.float32))
        return Quadratic(vectors, _norms(vectors), sums, weight)

    def _candidates(
        self,
        sides: Sequence[slice],
        quadratics: Sequence[Quadratic],
        shuffled: bool,
        rng: np.random.Generator,
    ) -> list[Integers]:
        """For each side, places shaped (candidates, 1), or (candidates, 2) for pairs of groups."""
        fewest = min(side.stop - side.start for side in sides)
        # Only pools of groups have empty places.
        has_groups = self.items[sides[0]].min() == EMPTY
        if shuffled and has_groups and fewest <= MOST_PAIRED:
            count = min(PAIRS, max(FEWEST_PAIRS, PAIRS_IN_ALL // len(self.sizes)))
            return [_random_pairs(side, count, rng) for side in sides]

        # What each place would cost if it changed sides alone.
        costs = [term.costs(sides) for term in quadratics]
        rankings = [np.sum(costs, axis=0)]
        if self.counts and not any(term.met for term in self.terms):
            # A move that upsets the counts may be half of a good swap, so balance ranks alone too.
            of_balance, _of_counts, *of_pairs = costs
            rankings.append(np.sum([of_balance, *of_pairs], axis=0))
        if shuffled:
            # After a failure, half of the places stand back for others.
            hidden = rng.random(len(self.items)) < 0.5
            rankings = [np.where(hidden, HIDDEN, ranking) for ranking in rankings]

        candidates = []
        for side, facing in zip(sides, sides[::-1], strict=True):
            by_ranking = [
                _lowest(self._with_partner(ranking, side, facing), self._candidate_count)
                for ranking in rankings
            ]
            best = reduce(np.union1d, by_ranking)
            candidates.append(side.start + best[:, None])
        return candidates

    def _with_partner(self, costs: Floats, side: slice, facing: slice) -> Floats:
        """With strata, a place is only as good as the best that it could be swapped with."""
        if self.strata is None:
            return costs[side]
        # The lowest cost on the facing side, in each stratum.
        partners = np.full(self.strata.max() + 1, np.inf)
        np.minimum.at(partners, self.strata[facing], costs[facing])
        return costs[side] + partners[self.strata[side]]

    def _swap_if_better(self, places: Integers, one: int, other: int) -> bool:
        """`places` has a row of places in part `one`, and a row of those to swap them with."""
        both = [one, other]
        changed = []
        gain = 0.0
        for term in self.terms:
            # Each part loses the sum of its own row of places, and gains that of the other row.
            sums = term.vectors[places].sum(axis=1, dtype=np.float64)
            before = term.imbalances[both]
            changed.append(before + sums[::-1] - sums)
            fall = np.square(before).sum(axis=1) - np.square(changed[-1]).sum(axis=1)
            gain += term.weight * (fall / self.sizes[both]).sum()
        leaving, entering = (items[items != EMPTY] for items in self.items[places])
        if self.pairs:
            # The other terms' gain was planned exactly. The pair sums may use up no more than it.
            limit = self.pairs.value() + gain
            if not self.pairs.move_if_below(limit, one, other, leaving, entering):
                return False

        for term, imbalances in zip(self.terms, changed, strict=True):
            term.imbalances[both] = imbalances
            term.vectors[places[::-1]] = term.vectors[places]
            term.norms[places[::-1]] = term.norms[places]
        self.items[places[::-1]] = self.items[places]
        self.assignment[leaving], self.assignment[entering] = other, one
        return True


def _norms(vectors: Reals) -> Floats:
    return np.einsum("ij,ij->i", vectors, vectors).astype(np.float64)


def pairings(parts: Sequence[int], turn: int) -> list[tuple[int, int]]:
    """Each part with a partner, a different one in each turn."""
    offset = 1 + turn % (len(parts) // 2)
    partners = [*parts[offset:], *parts[:offset]]
    pairs = list(zip(parts, partners, strict=True))
    if 2 * offset == len(parts):
        # Partners are then mutual, so the second half repeats the first.
        return pairs[:offset]
    return pairs


def _lowest(costs: Floats, count: int) -> Integers:
    """The positions of the lowest costs, the earlier ones among ties."""
    if len(costs) <= count:
        return np.arange(len(costs))
    limit = np.partition(costs, count - 1)[count - 1]
    lowest = np.flatnonzero(costs <= limit)
    return lowest[np.argsort(costs[lowest], kind="stable")[:count]]


def _random_pairs(side: slice, count: int, rng: np.random.Generator) -> Integers:
    """Up to `count` random pairs of places of one side, shaped (pairs, 2)."""
    places = rng.permutation(np.arange(side.start, side.stop))[: 2 * MOST_PAIRED]
    first, second = np.triu_indices(len(places), 1)
    drawn = rng.choice(len(first), min(count, len(first)), replace=False)
    return np.column_stack([places[first[drawn]], places[second[drawn]]])
