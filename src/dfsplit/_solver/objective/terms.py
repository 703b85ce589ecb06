"""The two kinds of term in the objective. They are all that the search knows of it.

A *row term* gives each row some features, whose sum over a part should be 0. A *pair term* gives
each pair of rows a weight, whose sum over a part's pairs should be as in a random split.
"""

from typing import Protocol

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals


class RowTerm(Protocol):
    """Features that are a linear map of raw ones, which are cheaper to sum."""

    #: The number of raw features, and of finished ones.
    width: int

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        """The raw features of `rows`, summed for each of `count` owners, or else row by row.

        `owners` has a number below `count` for each of `rows`. The result is shaped (count, width).
        """

    def finish(self, raw: Reals) -> Reals:
        """From centred sums of raw features to features of mean squared length 1.

        Before the first call, `sums` has been given every row once.
        """


class PairTerms(Protocol):
    """The weights w of some pair terms. `pairs.py` says what they stand for."""

    #: Only the first so many rows have weights.
    rows: int

    def links(self, sources: Integers, signs: Floats, rows: Integers) -> Reals:
        """For each i of `rows`, Σ (w_ij + w_ji) sign_j over `sources`. Shaped (rows, terms)."""

    def own(self, groups: Integers | None) -> Reals:
        """For each row, the part of its links that comes from its own item."""
