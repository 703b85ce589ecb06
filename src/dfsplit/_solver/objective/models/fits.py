"""What a quick model gives: predictions for rows that it never saw, and what they lean on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.counting import combine
from dfsplit._numeric.exact import round_by_length


@dataclass(frozen=True)
class Partners:
    """For a local model, each prediction leans on a few rows."""

    #: Those rows, shaped (partners, responses, rows).
    rows: Integers
    #: How the prediction changes when that partner is left out of train, in the same shape.
    changes: Floats32


@dataclass(frozen=True)
class OwnDirections:
    """What a regression's response must not use: the span of its own variable's terms."""

    #: Directions among the whitened terms, as columns. Those of one variable are orthonormal.
    directions: Floats
    #: Marks those of each response, shaped (responses, directions).
    of_response: Mask

    @cached_property
    def _rounded(self) -> tuple[Floats, Floats]:
        """The directions and their transpose, each as the right side of an exact product."""
        return round_by_length(self.directions, axis=0), round_by_length(self.directions).T

    def remove(self, vectors: Floats, responses: Integers | slice | int) -> Floats:
        """Take out of each vector the directions of its response."""
        is_own = self.of_response[responses]
        # One response of a wide table has only a few of the directions.
        used = np.atleast_2d(is_own).any(axis=0)
        if not used.any():
            return vectors
        there, back = self._rounded
        along = np.where(is_own[..., used], round_by_length(vectors) @ there[:, used], 0)
        return vectors - round_by_length(along) @ back[used]


@dataclass(frozen=True)
class Hat:
    """For a regression, each prediction leans a little on every row, by its hat matrix H.

    Leaving row j out changes prediction i by about -H_ij times j's residual. H has low rank: with u
    the rows' whitened terms, H_ij = u_i · u_j, once the response's own directions are taken out.
    """

    #: u, shaped (rows, terms), on a grid so that sums of products with it are exact.
    terms: Floats
    own: OwnDirections
    #: For each input of many levels: the rows' levels, and what H_ij gains if the two share one.
    levels: Sequence[tuple[Integers, Floats]] = ()
    #: How far each row's prediction moves with its linear part, if that is not the prediction.
    gains: Floats32 | float = 1.0

    @cached_property
    def diagonal(self) -> Floats:
        """H_ii, shaped (responses, rows)."""
        along = np.square(round_by_length(self.own.directions.T) @ self.terms.T)
        # A sparse product adds in the same order on every processor.
        of_own = sparse.csr_array(self.own.of_response) @ along
        return np.square(self.terms).sum(axis=1) - of_own + sum(each for _, each in self.levels)

    def within_groups(self, values: Floats, response: int, groups: Integers) -> Floats:
        """For each row i, the sum of H_ij values_j over the rows j of its group."""
        weighted = sparse.csc_array((values, groups, np.arange(len(groups) + 1)))
        sums = self.own.remove(np.asarray(weighted @ self.terms), response)
        found = (self.terms * sums[groups]).sum(axis=1)
        for codes, weights in self.levels:
            both = combine([codes, groups], len(groups))
            found += weights * np.bincount(both, values)[both]
        return found


@dataclass(frozen=True)
class Fit:
    #: Predictions for the first rows, shaped (responses, rows). None saw its own row or group.
    held_out: Floats32
    #: What those predictions lean on, if the model has pair terms.
    leans_on: Partners | Hat | None = None
    #: Predicts the later rows from their coordinates. Without it, they get no prediction.
    predict: Callable[[Floats32], Floats32] | None = None
