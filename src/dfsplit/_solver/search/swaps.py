"""Makes the best swaps between the parts of a pool of items, until none helps.

Each term of the objective is Σ_P |g_P|² / |P| for some vectors v. If item i leaves part A for B
and j comes the other way, then with d = v_j - v_i the term changes by

    (1/|A| + 1/|B|) (|d|² + 2 h·d),   h = (g_A/|A| - g_B/|B|) / (1/|A| + 1/|B|)

A round scores every item alone, and then compares all pairs of the best few on either side.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Reals
from dfsplit._numeric.exact import round_by_length
from dfsplit._solver import tuning
from dfsplit._solver.adjacency import Adjacency

#: A place in the pool that holds no item. A swap with it is a move.
EMPTY = -1
#: Where both parts have few groups, up to this many pairs of them are candidates too.
PAIRS = 300
#: Rounds after which a search ends in any case. Only hundreds of parts come near it.
MOST_ROUNDS = 3000


@dataclass
class Term:
    #: For each place in the pool, rounded for exact dot products.
    vectors: Reals
    #: For each part.
    gaps: Floats
    #: For each column, where it is known, a gap so small that no swap need lower it.
    tolerance: Floats | None = None
    weight: float = 1.0
    norms: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.norms = np.einsum("ij,ij->i", self.vectors, self.vectors).astype(np.float64)

    def value(self, sizes: Integers) -> float:
        return float((np.square(self.gaps).sum(axis=1) / sizes).sum())

    @property
    def met(self) -> bool:
        return self.tolerance is not None and bool((np.abs(self.gaps) < self.tolerance).all())


@dataclass
class Pool:
    """The places are in order of part. A swap exchanges what two places hold."""

    items: Integers
    #: The first place of each part, and then the end.
    starts: Integers
    #: The first is the balance. Any other holds counts that should be met.
    terms: list[Term]
    #: For each place, if only items of one stratum may be swapped.
    strata: Integers | None
    #: The label of every item, in the pool or not; and the rows that each part should have.
    labels: Integers
    sizes: Integers
    adjacency: Adjacency | None

    def descend(self, least_gain: float, rng: np.random.Generator) -> None:
        """Swap until sweeps over the parts gain little. `labels` and the gaps are updated."""
        parts = np.flatnonzero(np.diff(self.starts)).tolist()
        if len(parts) < 2:
            return
        failures = 0
        lowest = self._objective()
        for sweep in range(-(-MOST_ROUNDS // len(parts))):
            for pair in pairings(parts, sweep):
                self._round(*pair, bool(failures), rng)
            needed = max(least_gain, tuning.LEAST_GAIN * self.terms[0].value(self.sizes))
            objective = self._objective()
            failures = 0 if objective < lowest - needed else failures + 1
            lowest = min(lowest, objective)
            if failures >= tuning.PATIENCE * sum(not term.met for term in self.terms):
                break

    def _objective(self) -> float:
        excess = self.adjacency.excess(self.labels) if self.adjacency else 0
        return excess**2 + sum(term.weight * term.value(self.sizes) for term in self.terms)

    def _round(self, one: int, other: int, shuffled: bool, rng: np.random.Generator) -> None:
        """Make some swaps between two parts."""
        sides = [slice(*self.starts[part : part + 2]) for part in (one, other)]
        factor = 1 / self.sizes[one] + 1 / self.sizes[other]
        # What each place adds to |d|² + 2 h·d, apart from the squares, when it changes sides.
        slopes = np.zeros((len(self.terms), len(self.items)))
        for term, slope in zip(self.terms, slopes, strict=True):
            h = (term.gaps[one] / self.sizes[one] - term.gaps[other] / self.sizes[other]) / factor
            h = round_by_length(h.astype(term.vectors.dtype))
            for side, sign in zip(sides, (-2, 2), strict=True):
                slope[side] = term.vectors[side] @ h
                slope[side] *= sign * term.weight
        links = np.zeros(len(self.items))
        if self.adjacency:
            links = np.append(self.adjacency.slopes(self.labels, one, other), 0)[self.items]
            change = 2 * self.adjacency.excess(self.labels) / factor * links
            slopes[0, sides[0]] -= change[sides[0]]
            slopes[0, sides[1]] += change[sides[1]]

        leaving, entering = self._candidates(sides, slopes, shuffled, rng)
        places = np.vstack([leaving, entering])
        linked = links[places].sum(axis=1) / np.sqrt(factor)
        gram = linked[:, None] * linked
        for term in self.terms:
            if term.vectors.shape[1]:
                gram += _gram(term.vectors, places, term.weight)
        costs = slopes.sum(axis=0)[places].sum(axis=1) + gram.diagonal()
        # Candidates on opposite sides move in opposite directions.
        signs = np.repeat([2.0, -2.0], [len(leaving), len(entering)])
        gram[: len(leaving)] *= signs
        gram[len(leaving) :] *= -signs
        barred = None
        if self.strata is not None:
            barred = self.strata[leaving] != self.strata[entering].T
        # Candidates that are pairs overlap, so only one of their swaps can be made.
        most = tuning.CANDIDATES // 2 if places.shape[1] == 1 else 1
        chosen = best_swaps(costs, gram, len(leaving), barred, most)
        if chosen:
            self._swap(places[np.array(chosen).T].reshape(2, -1), one, other)

    def _candidates(
        self, sides: Sequence[slice], slopes: Floats, shuffled: bool, rng: np.random.Generator
    ) -> list[Integers]:
        """For each side, places shaped (candidates, 1), or (candidates, 2) for pairs of groups."""
        counts = [side.stop - side.start for side in sides]
        if shuffled and self.items[sides[0]].min() == EMPTY and min(counts) <= tuning.CANDIDATES:
            return [_pairs(side, rng) for side in sides]
        costs = slopes[0] + self.terms[0].norms
        rankings = [costs]
        for term, slope in zip(self.terms[1:], slopes[1:], strict=True):
            rankings.append(costs + slope + term.weight * term.norms)
        if any(term.met for term in self.terms):
            # No term is left to be traded against another.
            rankings = rankings[-1:]
        if shuffled:
            # After a failure, half of the places stand back for others.
            hidden = 1e30 * (rng.random(len(costs)) < 0.5)
            rankings = [ranking + hidden for ranking in rankings]
        found = []
        for side, facing in zip(sides, sides[::-1], strict=True):
            best = [_lowest(self._with_partner(each, side, facing)) for each in rankings]
            found.append((best[0] if len(best) == 1 else np.union1d(*best))[:, None] + side.start)
        return found

    def _with_partner(self, costs: Floats, side: slice, facing: slice) -> Floats:
        """With strata, a place is only as good as the best that it could be swapped with."""
        if self.strata is None:
            return costs[side]
        partners = np.full(self.strata.max() + 1, np.inf)
        np.minimum.at(partners, self.strata[facing], costs[facing])
        return costs[side] + partners[self.strata[side]]

    def _swap(self, places: Integers, one: int, other: int) -> None:
        """`places` has a row of places in part `one`, and a row of those to swap them with."""
        for term in self.terms:
            vectors = term.vectors[places]
            sums = vectors.sum(axis=1, dtype=np.float64)
            term.gaps[one] += sums[1] - sums[0]
            term.gaps[other] -= sums[1] - sums[0]
            term.vectors[places[::-1]] = vectors
            term.norms[places[::-1]] = term.norms[places]
        self.items[places[::-1]] = self.items[places]
        for items, part in zip(self.items[places], (one, other), strict=True):
            self.labels[items[items != EMPTY]] = part


def pairings(parts: Sequence[int], turn: int) -> list[tuple[int, int]]:
    """Each part with a partner, a different one in each turn."""
    offset = 1 + turn % (len(parts) // 2)
    pairs = [(part, parts[(at + offset) % len(parts)]) for at, part in enumerate(parts)]
    return pairs[:offset] if 2 * offset == len(parts) else pairs


def best_swaps(
    costs: Floats, gram: Floats, split: int, barred: Integers | None, most: int
) -> list[tuple[int, int]]:
    """Up to `most` swaps in turn between the candidates before `split` and those after.

    Candidate i changes the objective by ``costs[i]``, and by ``gram[i, j]`` more together with j.
    """
    crossed = gram[:split, split:].copy()
    if barred is not None:
        crossed[barred] = np.inf
    leaving, entering = costs[:split, None], costs[split:]
    changes = np.empty_like(crossed)
    # Less than this is rounding error, on which two swaps could undo each other for ever.
    noise = 1e-13 * gram.diagonal().max()
    chosen = []
    for _ in range(most):
        np.add(crossed, leaving, out=changes)
        changes += entering
        i, j = divmod(int(changes.argmin()), len(entering))
        if not changes.item(i, j) < -noise:
            break
        chosen.append((i, split + j))
        costs += gram[i]
        costs += gram[split + j]
        costs[i] = costs[split + j] = np.inf
    return chosen


def _gram(vectors: Reals, places: Integers, weight: float) -> Floats:
    """`weight` times the candidates' dot products. Each sums the vectors in its places."""
    if places.shape[1] == 1:
        some = vectors[places[:, 0]]
        return np.multiply(some @ some.T, weight, dtype=np.float64)
    used, inverse = np.unique(places.ravel(), return_inverse=True)
    first, second = inverse.reshape(places.shape).T
    gram = _gram(vectors, used[:, None], 1)
    gram = gram[first] + gram[second]
    return weight * (gram[:, first] + gram[:, second])


def _lowest(costs: Floats) -> Integers:
    """The positions of the lowest costs, the earlier ones among ties."""
    if len(costs) <= tuning.CANDIDATES:
        return np.arange(len(costs))
    limit = np.partition(costs, tuning.CANDIDATES - 1)[tuning.CANDIDATES - 1]
    lowest = np.flatnonzero(costs <= limit)
    return lowest[np.argsort(costs[lowest], kind="stable")[: tuning.CANDIDATES]]


def _pairs(side: slice, rng: np.random.Generator) -> Integers:
    some = rng.permutation(np.arange(side.start, side.stop))[: 2 * tuning.CANDIDATES]
    first, second = np.triu_indices(len(some), 1)
    drawn = rng.choice(len(first), min(PAIRS, len(first)), replace=False)
    return np.column_stack([some[first[drawn]], some[second[drawn]]])
