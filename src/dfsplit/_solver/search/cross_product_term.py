"""The pair sums of `CrossProducts` as a term of the search. It stands in for a `PairTerm`."""

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.exact import round_by_length
from dfsplit._solver.objective.cross_products import CrossProducts
from dfsplit._solver.problem import Problem
from dfsplit._solver.search.pair_term import pair_sum_scales


class CrossProductTerm:
    def __init__(self, products: CrossProducts, problem: Problem, assignment: Integers) -> None:
        """`assignment` is read again in each round, and must be kept up to date."""
        self._products, self._assignment = products, assignment
        self._of_parts = products.of_parts(assignment)

        # The variance of a part's sum, when it is drawn at random without replacement.
        shares = problem.shares
        spread = (shares * (1 - shares)).sum() * problem.items / (problem.items - 1)
        self._by_chance = spread * products.own_squares
        # A part's squared length holds each pair's dot product twice. Adding 1 avoids dividing by
        # zero for a response that is predicted exactly.
        sizes = 2 * np.sqrt(products.pair_squares) + 1
        self._scales = pair_sum_scales(problem, products.terms)[0] / sizes

    def _pair_sums(self, of_parts: Floats) -> Floats:
        squares = (np.square(of_parts) * self._products.signs).sum(axis=(0, 2))
        return (squares - self._by_chance) * self._scales

    def value(self) -> float:
        return float(np.square(self._pair_sums(self._of_parts)).sum())

    def follow(self, items: Integers) -> None:
        """From now on, only these items move."""
        self._items = np.sort(items)
        self._vectors = self._products.of_items(self._items)
        self._squares = self._products.squares(self._vectors)

    def linearized(self, one: int, other: int, items: Integers) -> tuple[Floats, Floats]:
        """The pair sums, and what each item adds to them by being in `one` and not in `other`."""
        places = np.searchsorted(self._items, items)
        difference = (self._of_parts[one] - self._of_parts[other]) * self._products.signs
        rounded = round_by_length(difference.astype(np.float32))
        links = (self._vectors @ rounded[:, :, None])[:, places, 0]
        # An item makes no pair with itself, though it is in the sum of its own part.
        sides = np.where(self._assignment[items] == one, 1, -1)
        slopes = 2 * (links - sides * self._squares[:, places])
        return self._pair_sums(self._of_parts), slopes.T * self._scales

    def move_if_below(
        self, limit: float, one: int, other: int, leaving: Integers, entering: Integers
    ) -> bool:
        """Count items as leaving `one` for `other`, and entering it, if the value stays below."""
        gained = self._sum_of(entering) - self._sum_of(leaving)
        of_parts = self._of_parts.copy()
        of_parts[one] += gained
        of_parts[other] -= gained
        if not np.square(self._pair_sums(of_parts)).sum() < limit:
            return False
        self._of_parts = of_parts
        return True

    def _sum_of(self, items: Integers) -> Floats:
        places = np.searchsorted(self._items, items)
        return self._vectors[:, places].sum(axis=1, dtype=np.float64)
