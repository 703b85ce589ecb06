"""Pair weights: how much a score depends on which rows are held out together.

Let w_ij be how row i's loss changes when row j is held out too. With x_i = 1 for the rows of a
part and 0 for the others, and s the part's share, its pair sum is

    Σ w_ij (x_i - s)(x_j - s)   over all pairs of rows from different items.

Each model, response and loss has its own w, and is one *term*. No w is held as a full matrix: a
local model's is sparse, and a regression's has low rank. Both offer the same product with a vector.
"""

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.counting import runs
from dfsplit._numeric.exact import to_integers
from dfsplit._solver.objective.models.fits import Hat

#: Bits of the factors in a product that must be exact: two of the first, or one of each.
FACTOR_BITS, SUM_BITS = 15, 26
#: Up to this share of the rows, picking out their links is quicker than a product with them all.
FEW_SOURCES = 0.1


class SparseWeights:
    def __init__(self, partners: Integers, weights: Floats32) -> None:
        """The rows j that each row i leans on, and w_ij. Both are shaped (partners, terms, rows).

        Partners must be of other items, or have a weight of 0.
        """
        count, self._terms, self.rows = weights.shape
        term = np.tile(np.arange(self._terms, dtype=np.int32), count)
        values = weights.reshape(-1, self.rows).T.ravel()
        partner = partners.reshape(-1, self.rows).T
        row = np.arange(self.rows, dtype=np.int32)[:, None]
        starts = np.arange(self.rows + 1) * len(term)
        shape = self.rows * self._terms, self.rows

        # Column j of each matrix holds j's links with every row i, in row i * terms + term. The
        # first has those that j leans on, and the second those that lean on j.
        self._outgoing = sparse.csc_array(
            (values, (partner * self._terms + term).ravel(), starts), shape
        )
        self._incoming = _by_column(values, (row * self._terms + term).ravel(), partner, shape)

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


def _by_column(
    values: Floats32, rows: Integers, columns: Integers, shape: tuple[int, int]
) -> sparse.csc_array:
    """As from coordinates, but without the sort that looks for repeated entries."""
    one_each = sparse.csr_array(
        (values, columns.ravel(), np.arange(len(values) + 1)), (len(values), shape[1])
    )
    by_column = one_each.tocsc()
    return sparse.csc_array((by_column.data, rows[by_column.indices], by_column.indptr), shape)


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

    def _by_term(self, by_piece: Reals) -> Reals:
        if len(self._starts) == len(self._responses):
            return by_piece
        return np.add.reduceat(by_piece, self._starts, axis=1)

    def _times_hat(self, values: Floats, sources: Floats, rows: Floats) -> Floats:
        """H between the whitened terms of some `rows` and `sources`, times the sources' values.

        `values` has a column for each piece, or for each piece twice over.
        """
        responses = np.resize(self._responses, values.shape[1])
        sums = self._hat.own.remove(values.T @ sources, responses)
        return rows @ _on_grid(sums, 1, SUM_BITS).T

    def links(self, sources: Integers, signs: Floats, rows: Integers) -> Reals:
        terms = self._hat.terms
        values = self._both.take(sources, axis=0) * signs[:, None]
        spread = self._times_hat(values, terms.take(sources, axis=0), terms.take(rows, axis=0))
        of_slopes, of_residuals = np.hsplit(spread, 2)
        slopes, residuals = np.hsplit(self._both.take(rows, axis=0), 2)
        return self._by_term(slopes * of_residuals + residuals * of_slopes)

    def own(self, groups: Integers | None) -> Reals:
        if groups is None:
            within = self._residuals * self._hat.diagonal[self._responses].T
        else:
            pieces = zip(self._residuals.T, self._responses.tolist(), strict=True)
            within = np.transpose([self._hat.within_groups(*piece, groups) for piece in pieces])
        return self._by_term(2 * self._slopes * within)

    def harm(self) -> Reals:
        """For each row j, Σ w_ij over all i: what the rows lose if it is held out."""
        terms = self._hat.terms
        return self._by_term(self._residuals * self._times_hat(self._slopes, terms, terms))


def _on_grid(values: Reals, axis: int, bits: int = FACTOR_BITS) -> Floats:
    """Rounded along an axis, so that matrix products are the same on every processor."""
    integers, unit = to_integers(np.ascontiguousarray(values, np.float64), bits, axis)
    return integers * unit
