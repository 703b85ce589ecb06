"""Chooses the swaps of one round among its candidates. `swaps.py` has the formula and the words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Reals
from dfsplit._numeric.exact import round_by_length

#: A gain below this share of the largest squared length is rounding error.
ROUNDING = 1e-13
#: A vector counts negatively in d if it leaves the first side, and positively if it enters it.
LEAVING, ENTERING = -1, 1


@dataclass(frozen=True)
class Quadratic:
    """One term as a round sees it: weight * (|d|² + 2 h·d)."""

    #: For each place of the pool: its vector, and the squared length of that.
    vectors: Reals
    norms: Floats
    h: Floats
    weight: float

    @cached_property
    def _rounded_h(self) -> Reals:
        return round_by_length(self.h.astype(self.vectors.dtype))

    def slopes(self, places: Integers | slice, sign: int) -> Floats:
        """What each of these places of one side adds through 2 h·d when it changes sides."""
        products = self.vectors[places] @ self._rounded_h
        return np.multiply(products, 2 * sign * self.weight, dtype=np.float64)

    def costs(self, sides: Sequence[slice]) -> Floats:
        """For each place of the pool, what it would add if it changed sides alone."""
        costs = self.weight * self.norms
        for side, sign in zip(sides, (LEAVING, ENTERING), strict=True):
            costs[side] += self.slopes(side, sign)
        return costs

    def slopes_of_candidates(self, leaving: Integers, entering: Integers) -> Floats:
        """For those that leave and then those that enter. Each is a row of one place or two."""
        by_place = [self.slopes(leaving, LEAVING), self.slopes(entering, ENTERING)]
        return np.vstack(by_place).sum(axis=1)


def plan_swaps(
    leaving: Integers,
    entering: Integers,
    quadratics: Sequence[Quadratic],
    strata: Integers | None,
    most: int,
) -> Integers:
    """The best swaps in turn, as places shaped (2 sides, swaps, places of a candidate)."""
    if leaving.shape[1] == 2:
        return _best_swap_of_pairs(leaving, entering, quadratics)
    places = np.vstack([leaving, entering])
    gram = np.zeros((len(places), len(places)))
    costs = np.zeros(len(places))
    for term in quadratics:
        gram += _gram(term.vectors[places[:, 0]], term.weight)
        costs += term.slopes_of_candidates(leaving, entering)
    costs += gram.diagonal()
    # Candidates on opposite sides move in opposite directions.
    signs = np.repeat([2.0, -2.0], [len(leaving), len(entering)])
    gram[: len(leaving)] *= signs
    gram[len(leaving) :] *= -signs
    barred = None
    if strata is not None:
        barred = strata[leaving] != strata[entering].T
    chosen = best_swaps(costs, gram, len(leaving), barred, most)
    return places[np.array(chosen, np.intp).reshape(-1, 2).T]


def best_swaps(
    costs: Floats, gram: Floats, split: int, barred: Integers | None, most: int
) -> list[tuple[int, int]]:
    """Up to `most` swaps in turn between the candidates before `split` and those after.

    Candidate i changes the objective by ``costs[i]``, and by ``gram[i, j]`` more together with j.
    `barred` marks the swaps that are not allowed, shaped (before, after). `costs` is overwritten.
    """
    crossed = gram[:split, split:].copy()
    if barred is not None:
        crossed[barred] = np.inf
    # These are views, which follow the updates of `costs` below.
    leaving, entering = costs[:split, None], costs[split:]
    changes = np.empty_like(crossed)
    # Less than this is rounding error, on which two swaps could undo each other for ever.
    noise = ROUNDING * gram.diagonal().max()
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


def _best_swap_of_pairs(
    leaving: Integers, entering: Integers, quadratics: Sequence[Quadratic]
) -> Integers:
    """The best swap of two places for two, shaped (2 sides, 1 swap or none, 2 places).

    Pairs overlap, so only one swap can be made, and pairs on one side need not be compared.
    """
    pairs, split = np.vstack([leaving, entering]), len(leaving)
    places, positions = np.unique(pairs.ravel(), return_inverse=True)
    first, second = positions.reshape(pairs.shape).T
    slopes, squares = np.zeros(len(pairs)), np.zeros(len(pairs))
    products = np.zeros((split, len(entering)))
    for term in quadratics:
        gram = _gram(term.vectors[places], 1)
        # A pair's vector is the sum of its two places', and so are its dot products.
        with_places = gram[first] + gram[second]
        own = np.arange(len(pairs))
        squares += term.weight * (with_places[own, first] + with_places[own, second])
        crossed = with_places[:split].take(first[split:], axis=1)
        crossed += with_places[:split].take(second[split:], axis=1)
        crossed *= term.weight
        products += crossed
        slopes += term.slopes_of_candidates(leaving, entering)

    costs = slopes + squares
    changes = -2 * products
    changes += costs[:split, None]
    changes += costs[split:]
    i, j = divmod(int(changes.argmin()), len(entering))
    if changes[i, j] < -ROUNDING * 2 * squares.max():
        return np.array([[leaving[i]], [entering[j]]])
    return np.empty((2, 0, 2), np.intp)


def _gram(vectors: Reals, weight: float) -> Floats:
    """`weight` times the dot products of all pairs of `vectors`."""
    return np.multiply(vectors @ vectors.T, weight, dtype=np.float64)
