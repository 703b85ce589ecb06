"""The pair sums as a term of the search.

A pair sum is quadratic in the assignment. But one item's links with a whole part far outweigh its
links with the few other items that move in the same round. So each round takes the sums to be
linear, and afterwards works out what they really came to.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._solver import tuning
from dfsplit._solver.objective.pairs import Pairs
from dfsplit._solver.problem import Problem

#: Stands for "in no score".
UNSCORED = -1


def _scores_of_parts(problem: Problem) -> Integers:
    """The score that each part's pair sums count towards."""
    if problem.folds:
        return np.zeros(problem.parts, int)
    if problem.parts == 2:
        return np.array([UNSCORED, 0])
    # Train's pair sums are those of the others together. They cover a test row's valid partners.
    return np.arange(problem.parts)


def _scales(problem: Problem, terms: int) -> Floats:
    """For each score, the factor of its pair sums, if the squares of each one's w sum to 1."""
    scores = _scores_of_parts(problem)
    scored = scores != UNSCORED
    variances = np.square(problem.shares * (1 - problem.shares))[scored]
    variances = np.bincount(scores[scored], variances).astype(np.float64)
    if problem.folds:
        # A pair that shares one fold shares no other, so the folds' sums go together.
        variances *= problem.parts / (problem.parts - 1)
    weight = tuning.FOLD_PAIR_WEIGHT if problem.folds else tuning.PAIR_WEIGHT
    weight *= (problem.parts - 1) / len(variances) / np.sqrt(terms * tuning.PAIR_TERMS)
    return np.sqrt(weight / (variances + 1e-12))


class PairSums:
    """The sum of the squared pair sums, each over its variance in random splits, times a weight."""

    def __init__(self, pairs: Pairs, problem: Problem, assignment: Integers) -> None:
        """`assignment` is read again for each pool, and must be kept up to date."""
        self._pairs, self._assignment, self._shares = pairs, assignment, problem.shares
        self._scores = _scores_of_parts(problem)
        scored = np.flatnonzero(self._scores != UNSCORED)
        self._scales = _scales(problem, pairs.terms)

        #: Shaped (scores, terms), and scaled.
        self._sums = np.zeros((len(self._scales), pairs.terms))
        for part in scored:
            sums = pairs.sum_of(np.flatnonzero(assignment == part), self._shares[part])
            self._sums[self._scores[part]] += self._scales[self._scores[part]] * sums
        self._items: Integers = np.zeros(0, int)
        self._slopes: dict[int, Floats] = {}

    def value(self) -> float:
        return float(np.square(self._sums).sum())

    def follow(self, items: Integers) -> None:
        """From now on, only these items move."""
        self._items = np.sort(items)
        self._places = np.zeros(len(self._assignment), np.int32)
        self._places[self._items] = np.arange(len(items))
        self._slopes = {}
        for part in np.flatnonzero(self._scores != UNSCORED).tolist():
            links = self._pairs.links((self._assignment == part) * 1.0, self._items)
            self._slopes[part] = links - self._shares[part] * self._pairs.totals[self._items]

    def _sides(self, one: int, other: int) -> list[tuple[int, int, int]]:
        """Each scored part of the two, its score, and whether it gains what `one` gains."""
        sides = [(one, int(self._scores[one]), 1), (other, int(self._scores[other]), -1)]
        return [side for side in sides if side[1] != UNSCORED]

    def linearized(self, one: int, other: int, items: Integers) -> tuple[Floats, Floats]:
        """The sums of the two parts, and what each item adds to them by joining `one`."""
        by_score: dict[int, Floats] = {}
        for part, score, sign in self._sides(one, other):
            slopes = sign * self._scales[score] * self._slopes[part][self._places[items]]
            by_score[score] = by_score.get(score, 0) + slopes
        return self._sums[list(by_score)].ravel(), np.hstack(list(by_score.values()))

    def move_if_below(
        self, limit: float, one: int, other: int, leaving: Integers, entering: Integers
    ) -> bool:
        """Count items as leaving `one` for `other`, and entering it, if the value stays below."""
        signs = np.zeros(len(self._assignment))
        signs[leaving], signs[entering] = -1, 1
        moved = np.concatenate([leaving, entering])
        places = self._places[moved]
        links = self._pairs.links(signs, self._items)

        sums = self._sums.copy()
        for part, score, sign in self._sides(one, other):
            # The sums are quadratic, so the slope halfway gives their exact change.
            halfway = sign * self._slopes[part][places] + links[places] / 2
            sums[score] += self._scales[score] * (signs[moved, None] * halfway).sum(axis=0)
        if not np.square(sums).sum() < limit:
            return False
        self._sums = sums
        for part, _, sign in self._sides(one, other):
            self._slopes[part] += sign * links
        return True
