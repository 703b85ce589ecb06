"""All the pair sums of a problem, by item and standardized. `pair_weights` has their formula."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers, Reals
from dfsplit._numeric.counting import indicator
from dfsplit._solver.objective.terms import PairTerms
from dfsplit._solver.problem import Problem

#: Random signs that measure the size of each term's w, and the items at which they are read.
PROBES, PROBED_ITEMS = 3, 4096
#: A term whose w is smaller than this, for each item, holds only rounding error.
LEAST_SIZE = 1e-5


class Pairs:
    """Each w is scaled so that the squares of w_ij + w_ji sum to 1 over the pairs of items."""

    def __init__(
        self,
        weights: Sequence[PairTerms],
        rows: Integers,
        problem: Problem,
        rng: np.random.Generator,
    ) -> None:
        """The `weights` are between the first of these `rows` of the table. Others have none."""
        rows = rows[: max(each.rows for each in weights)]
        self._weights, self._items = weights, problem.items
        self._item_of_row = problem.item_of_row[rows]
        self._rows_are_items = problem.groups is None and len(rows) == problem.rows
        self._members = indicator(self._item_of_row, self._items).tocsr()

        everything = np.arange(self._items)
        own = []
        for each in weights:
            groups = None if problem.groups is None else self._item_of_row[: each.rows]
            own.append(self._members[:, : each.rows] @ each.own(groups))
        self._own = np.hstack(own)
        self.terms = self._own.shape[1]
        self._scales = np.ones(self.terms)

        # With random signs, the mean square of an item's links is the sum of its squared weights.
        some, squares = everything[:PROBED_ITEMS], 0.0
        for _ in range(PROBES):
            links = self.links(rng.permutation(np.resize([1.0, -1.0], self._items)), some)
            squares += links.var(axis=0) / PROBES
        self._scales = 1 / np.sqrt((squares + LEAST_SIZE**2) * self._items / 2)
        #: Each item's links with all the others, shaped (items, terms).
        self.totals = self.links(np.ones(self._items), everything)

    def links(self, signs: Floats, items: Integers) -> Floats:
        """For each i of `items`, Σ (w_ij + w_ji) sign_j over the other items j.

        `signs` has -1, 0 or 1 for every item. The result is shaped (items, terms).
        """
        by_row = signs[self._item_of_row]
        sources = np.flatnonzero(by_row)
        if self._rows_are_items:
            found = np.hstack([_links(w, sources, by_row[sources], items) for w in self._weights])
        else:
            members = self._members[items]
            rows = members.indices
            found = np.hstack([_links(w, sources, by_row[sources], rows) for w in self._weights])
            entries = members.data, np.arange(len(rows)), members.indptr
            found = sparse.csr_array(entries, (len(items), len(rows))) @ found
        return (found - signs[items, None] * self._own[items]) * self._scales

    def sum_of(self, members: Integers, share: float) -> Floats:
        """The pair sums of a part, less their mean over random splits. One for each term."""
        signs = np.zeros(self._items)
        signs[members] = 1
        within = self.links(signs, members).sum(axis=0) / 2
        with_all, overall = self.totals[members].sum(axis=0), self.totals.sum(axis=0) / 2
        # As a part's size is fixed, two items are in it together a little less than independently.
        mean = -share * (1 - share) / (self._items - 1) * overall
        return within - share * with_all + share**2 * overall - mean


def _links(weights: PairTerms, sources: Integers, signs: Floats, rows: Integers) -> Reals:
    """`weights.links`, for rows and sources that may lie beyond those that have weights."""
    is_source, has_links = sources < weights.rows, rows < weights.rows
    found = weights.links(sources[is_source], signs[is_source], rows[has_links])
    if has_links.all():
        return found
    links = np.zeros((len(rows), found.shape[1]), found.dtype)
    links[has_links] = found
    return links
