"""What a quick model gives: predictions for rows that it never saw, and what they lean on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.exact import product


@dataclass(frozen=True)
class Partners:
    """For a local model, each prediction leans on a few rows. Both are shaped (partners, rows)."""

    rows: Integers
    #: How the prediction changes when that partner is left out of train.
    changes: Floats32


@dataclass(frozen=True)
class Hat:
    """For a regression, each prediction leans a little on every row, by its hat matrix H.

    Leaving row j out changes prediction i by about -H_ij times j's residual. H has low rank: with u
    the rows' whitened terms, H_ij = u_i · u_j, once the response's own terms are taken out of u.
    """

    #: u, shaped (rows, terms), on a grid so that sums of products with it are exact.
    terms: Floats
    #: Orthonormal directions in the space of u, as columns.
    directions: Floats
    #: The directions that each response must not use, shaped (responses, directions).
    own: Mask

    def without_own(self, vectors: Floats, responses: Integers | int) -> Floats:
        """Take out of each vector the directions that its response must not use."""
        if not self.own.size:
            return vectors
        along = np.where(self.own[responses], product(vectors, self.directions), 0)
        return vectors - product(along, self.directions.T)

    @cached_property
    def diagonal(self) -> Floats:
        """H_ii, shaped (responses, rows)."""
        along = np.square(product(self.directions.T, self.terms.T))
        return np.square(self.terms).sum(axis=1) - product(self.own.astype(np.float64), along)

    def within_groups(self, values: Floats, response: int, groups: Integers) -> Floats:
        """For each row i, the sum of H_ij values_j over the rows j of its group."""
        weighted = sparse.csc_array((values, groups, np.arange(len(groups) + 1)))
        sums = self.without_own(np.asarray(weighted @ self.terms), response)
        return (self.terms * sums[groups]).sum(axis=1)


@dataclass(frozen=True)
class Fit:
    #: Shaped (responses, rows).
    predictions: Floats32
    #: Partners for each response, or one hat for them all. With None, the fit has no pair sums.
    leans_on: list[Partners] | Hat | None = None
    #: If the hat is that of a weighted fit, the root of each row's weight.
    root_weights: Floats32 | float = 1.0
