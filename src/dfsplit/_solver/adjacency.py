"""Keeps near neighbours in one part as often as chance would.

Balance of any kind tends to part a row from its nearest rows. A test row then has closer rows in
train than a new row would have, which flatters forests and nearest neighbours. With x_iP = 1 if row
i is in part P, s_P that part's share, and a_ij the weight of a pair of near neighbours,

    q = Σ_ij a_ij Σ_P (x_iP - s_P)(x_jP - s_P)

is 0 on average over random splits, and falls as neighbours are parted. q² joins the objective.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._solver import tuning
from dfsplit._solver.problem import Problem

#: The neighbours of each row that count. The k-th has weight 1 / k.
NEAREST = 3


class Adjacency:
    def __init__(self, nearest: Integers, problem: Problem) -> None:
        """`nearest` has the nearest rows of each row, shaped (neighbours, rows)."""
        items = problem.of_rows(np.arange(len(problem.item_sizes)))
        first, second = np.tile(items, len(nearest)), items[nearest.ravel()]
        apart = first != second
        self._first, self._second = first[apart], second[apart]
        self._shares = problem.shares
        weights = np.repeat(1 / np.arange(1, len(nearest) + 1), problem.rows)[apart]
        # Scaled so that q² is about its weight in a random split.
        squares = np.square(self._shares)
        variance = squares.sum() - 2 * (squares * self._shares).sum() + squares.sum() ** 2
        variance *= np.square(weights).sum() + 1
        # The more rows are tested for each one trained on, the more a score hangs on q.
        odds = self._shares[-1] / (1 - self._shares[-1])
        weight = tuning.FOLD_NEIGHBOUR_WEIGHT if problem.folds else tuning.NEIGHBOUR_WEIGHT
        weight *= odds * (problem.parts - 1)
        self._weights = weights * np.sqrt(weight / variance)

    def excess(self, labels: Integers) -> float:
        """q, for the labels of the items."""
        one, other, shares = labels[self._first], labels[self._second], self._shares
        terms = (one == other) - shares[one] - shares[other] + np.square(shares).sum()
        return float((self._weights * terms).sum())

    def slopes(self, labels: Integers, into: int, out_of: int) -> Floats:
        """How q changes when one item moves between two parts."""
        sides = (labels == into) - self._shares[into] - (labels == out_of) + self._shares[out_of]
        forward = np.bincount(self._first, self._weights * sides[self._second], len(labels))
        backward = np.bincount(self._second, self._weights * sides[self._first], len(labels))
        return np.add(forward, backward, dtype=np.float64)
