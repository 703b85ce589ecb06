"""Pair sums: how much a score depends on which rows are held out together.

Let w_ij be how row i's loss changes when row j is held out too. With x_i = 1 for the rows of a
part and 0 for the others, and s the part's share, its pair sum is

    Σ w_ij (x_i - s)(x_j - s)   over all pairs of rows from different items.

Each model, response and loss has its own w, and is one *term*. No w is held as a full matrix: a
local model's is sparse, and a regression's has low rank. Both offer the same product with a vector.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.counting import indicator, runs
from dfsplit._numeric.exact import to_integers
from dfsplit._solver.objective.models.fits import Hat
from dfsplit._solver.objective.models.levels import sums_by_level
from dfsplit._solver.objective.terms import PairTerms
from dfsplit._solver.problem import Problem

#: Bits of the factors in a product that must be exact: two of the first, or one of each.
FACTOR_BITS, SUM_BITS = 15, 26
#: Up to this share of the rows, picking out their links is quicker than a product with them all.
FEW_SOURCES = 0.1
#: Random signs that measure the size of each term's w, and the items at which they are read.
PROBES, PROBED_ITEMS = 3, 4096
#: A term whose w is smaller than this, for each item, holds only rounding error.
LEAST_SIZE = 1e-5


class SparseWeights:
    def __init__(self, partners: Integers, weights: Floats32) -> None:
        """The rows j that each row i leans on, and w_ij. Both are shaped (partners, terms, rows).

        Partners must be of other items, or have a weight of 0.
        """
        count, self._terms, self.rows = weights.shape
        values, partner = weights.T.ravel(), np.ascontiguousarray(partners.T)
        term = np.arange(self._terms, dtype=np.int32)[:, None]
        starts = np.arange(0, len(values) + 1, count, dtype=np.int32)
        shape = self.rows * self._terms, self.rows

        # Column j of each matrix holds j's links with every row i, in row i * terms + term. The
        # first has those that j leans on, and the second those that lean on j.
        self._outgoing = sparse.csc_array(
            (values, (partner * self._terms + term).ravel(), starts[:: self._terms].copy()), shape
        )
        self._incoming = sparse.csr_array((values, partner.ravel(), starts), shape).tocsc()

    def links(self, sources: Integers, signs: Floats, rows: Integers) -> Reals:
        if len(sources) > FEW_SOURCES * self.rows:
            dense = np.zeros(self.rows, np.float32)
            dense[sources] = signs
            found = self._outgoing @ dense + self._incoming @ dense
        else:
            found = _sum_columns(self._outgoing, sources, signs)
            found += _sum_columns(self._incoming, sources, signs)
        return found.reshape(self.rows, self._terms).take(rows, axis=0)

    def own(self, groups: Integers | None) -> Reals:
        return np.zeros((self.rows, self._terms), np.float32)


def _sum_columns(matrix: sparse.csc_array, columns: Integers, factors: Floats) -> Floats32:
    """``matrix[:, columns] @ factors``, without the cost of making a matrix."""
    starts = matrix.indptr[columns]
    lengths = matrix.indptr[columns + 1] - starts
    entries = runs(starts, lengths)
    values = matrix.data[entries] * np.repeat(factors.astype(np.float32), lengths)
    sums = np.zeros(matrix.shape[0], np.float32)
    np.add.at(sums, matrix.indices[entries], values)
    return sums


class LowRankWeights:
    """w_ij = slope_i H_ij residual_j, where the slope is that of row i's loss in its residual."""

    def __init__(
        self, hat: Hat, responses: Integers, slopes: Floats32, residuals: Floats32, starts: Integers
    ) -> None:
        """A term sums one or more pieces, and `starts` has the first piece of each term.

        `responses` has one for each piece. The slopes and residuals are shaped (pieces, rows).
        """
        self._hat, self._responses, self._starts = hat, responses, starts
        self.rows = len(hat.terms)
        self._both = _on_grid(np.vstack([slopes, residuals]).T, 0)
        self._slopes, self._residuals = np.hsplit(self._both, 2)
        self._crossed = np.hstack([self._residuals, self._slopes])

    def _by_term(self, by_piece: Reals) -> Reals:
        if len(self._starts) == len(self._responses):
            return by_piece
        return np.add.reduceat(by_piece, self._starts, axis=1)

    def _times_hat(self, values: Floats, sources: Integers, rows: Integers) -> Floats:
        """H between some `rows` and `sources`, times the sources' values.

        `values` has a column for each piece, or for each piece twice over.
        """
        terms, responses = self._hat.terms, np.resize(self._responses, values.shape[1])
        sums = self._hat.own.remove(values.T @ terms.take(sources, axis=0), responses)
        found = terms.take(rows, axis=0) @ _on_grid(sums, 1, SUM_BITS).T
        for codes, weights in self._hat.levels:
            found += weights[rows, None] * sums_by_level(codes, values, sources, rows)
        return found

    def links(self, sources: Integers, signs: Floats, rows: Integers) -> Reals:
        spread = self._times_hat(self._both.take(sources, axis=0) * signs[:, None], sources, rows)
        # A row's slope goes with the others' residuals, and its residual with their slopes.
        spread *= self._crossed.take(rows, axis=0)
        pieces = len(self._responses)
        return self._by_term(spread[:, :pieces] + spread[:, pieces:])

    def own(self, groups: Integers | None) -> Reals:
        if groups is None:
            within = self._residuals * self._hat.diagonal[self._responses].T
        else:
            pieces = zip(self._residuals.T, self._responses.tolist(), strict=True)
            within = np.transpose([self._hat.within_groups(*piece, groups) for piece in pieces])
        return self._by_term(2 * self._slopes * within)

    def harm(self) -> Reals:
        """For each row j, Σ w_ij over all i: what the rows lose if it is held out."""
        rows = np.arange(self.rows)
        return self._by_term(self._residuals * self._times_hat(self._slopes, rows, rows))


def _on_grid(values: Reals, axis: int, bits: int = FACTOR_BITS) -> Floats:
    """Rounded along an axis, so that matrix products are the same on every processor."""
    integers, unit = to_integers(np.ascontiguousarray(values, np.float64), bits, axis)
    return integers * unit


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
        found = found.astype(np.float64, copy=False)
        moved = np.flatnonzero(signs[items])
        found[moved] -= signs[items[moved], None] * self._own[items[moved]]
        found *= self._scales
        return found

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
    if weights.rows > max(sources.max(initial=0), rows.max(initial=0)):
        return weights.links(sources, signs, rows)
    is_source, has_links = sources < weights.rows, rows < weights.rows
    found = weights.links(sources[is_source], signs[is_source], rows[has_links])
    links = np.zeros((len(rows), found.shape[1]), found.dtype)
    links[has_links] = found
    return links
