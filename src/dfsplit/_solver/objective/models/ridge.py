"""Ridge regressions whose residuals are those of a fit that never saw the row."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.exact import product, round_by_length, to_integers, whitener
from dfsplit._numeric.points import Points
from dfsplit._solver.objective.fits import Fit, Hat
from dfsplit._solver.objective.responses import NO_INPUT, Responses

#: Rows behind a fit. On larger tables, a row is too few of them to pull the fit towards itself.
FIT_ROWS = 4096
#: The most terms in a fit, whose time grows with their square.
MOST_TERMS = 256
#: Rows behind a quick model's fit, whose residuals must be nearer to those of the user's model.
MODEL_ROWS = 32_768
#: A smaller penalty would be lost in the rounding of the terms.
LEAST_RIDGE = 1e-4
#: No row or group is taken to decide more of its own prediction than this.
LARGEST_LEVERAGE = 0.95
#: The same for the rougher leverages of `Regressions.residuals`, as the share left to other rows.
LEAST_OF_OTHERS = 0.1
#: Steps of conjugate gradients that leave each group out. More are truer, and take longer.
GROUP_STEPS = 4
#: Bits of the whitened terms.
TERM_BITS = 15


@dataclass(frozen=True)
class Basis:
    """The coordinates, and then a hinge max(x - knot, 0) for each knot."""

    #: The coordinate that each knot is in.
    sources: Integers
    knots: Floats32

    @classmethod
    def fit(cls, sample: Floats32, numbers: int, knots: int) -> "Basis":
        """Knots at quantiles of the first `numbers` coordinates, shaped (coordinates, rows)."""
        knots = min(knots, (MOST_TERMS - len(sample)) // max(numbers, 1))
        ordered = np.sort(sample[:numbers])
        middles_of_bins = (2 * np.arange(knots) + 1) * sample.shape[1] // max(2 * knots, 1)
        values = ordered[:, middles_of_bins]
        # A knot at either end, or on top of another, would add nothing.
        rising = np.diff(values, prepend=ordered[:, :1]) > 0
        useful = rising & (values < ordered[:, -1:])
        return cls(np.nonzero(useful)[0], values[useful])

    def expand(self, coordinates: Floats32) -> Floats32:
        """From (coordinates, rows) to (terms, rows)."""
        hinges = coordinates[self.sources] - self.knots[:, None]
        return np.vstack([coordinates, np.maximum(hinges, 0, out=hinges)])


class Regressions:
    """Fits of each of the first `responses` terms on the terms of all other variables.

    One inverse serves them all. With P the inverse of the terms' covariance and v the terms of one
    variable, the residuals of v are (P_vv)⁻¹ (P z)_v.
    """

    def __init__(self, sample: Floats32, variables: Integers, responses: int, ridge: float) -> None:
        """`sample` is shaped (terms, rows), and `variables` has the variable behind each term."""
        self._rows = sample.shape[1]
        self._means = sample.mean(axis=1, keepdims=True)
        centred = round_by_length((sample - self._means).astype(np.float64))
        covariance = centred @ centred.T / self._rows
        root = whitener(covariance, ridge * covariance.diagonal().mean() + 1e-12)
        precision = product(root.T, root)
        own = _invert_blocks(precision, variables)[:responses]
        self._to_residuals = round_by_length(product(own, precision))
        self._root = round_by_length(root.astype(np.float32))
        self._precision, self._variables = precision, variables
        self._variances = own.diagonal()[:, None].astype(np.float32) + np.float32(1e-12)

    def residuals(self, terms: Floats32, fitted: bool) -> Floats32:
        """Shaped (responses, rows). With `fitted`, the rows are of the sample and are left out."""
        centred = round_by_length(terms - self._means, axis=0)
        residuals = (self._to_residuals @ centred).astype(np.float32)
        if fitted:
            # Leaving a row out divides its residual by 1 less its leverage on the other variables.
            leverages = np.square(self._root @ centred).sum(axis=0) - residuals**2 / self._variances
            residuals /= np.clip(1 - leverages / self._rows, LEAST_OF_OTHERS, 1)
        return residuals

    @cached_property
    def _whitening(self) -> Floats32:
        blocks = _whiten_blocks(self._precision, self._variables)
        to_residuals = product(blocks, self._precision).astype(np.float32)
        return np.vstack([self._root, round_by_length(to_residuals)])

    def whiten(self, terms: Floats32) -> Floats32:
        """The whitened terms, and below them each variable's whitened residuals."""
        return self._whitening @ round_by_length(terms - self._means, axis=0)

    def hat(self, terms: Floats32, responses: Integers) -> Hat:
        """The hat matrices of fits to all the rows of `terms`, for the given response terms."""
        rows = terms.shape[1]
        whitened = self._root @ round_by_length(terms - self._means, axis=0)
        with_intercept = np.ones((rows, len(whitened) + 1))
        with_intercept[:, :-1] = whitened.T
        with_intercept /= np.sqrt(rows)

        # The whitened terms of one variable span what it adds to the others.
        blocks = _whiten_blocks(self._precision, self._variables)
        directions = product(self._root.astype(np.float64), blocks.T)
        directions = np.vstack([directions, np.zeros(len(blocks))])
        own = self._variables[responses, None] == self._variables
        # What no response may use is taken out once and for all.
        shared = own.all(axis=0)
        along = product(with_intercept, directions[:, shared])
        with_intercept -= product(along, directions[:, shared].T)

        integers, unit = to_integers(with_intercept, TERM_BITS)
        left = own.any(axis=0) & ~shared
        return Hat(integers * unit, directions[:, left], own[:, left])


def _invert_blocks(matrix: Floats, keys: Integers) -> Floats:
    """The inverse of `matrix` with all entries between different keys taken as zero."""
    root = _whiten_blocks(matrix, keys)
    return product(root.T, root).astype(np.float64)


def _whiten_blocks(matrix: Floats, keys: Integers) -> Floats:
    return whitener(matrix * (keys[:, None] == keys), 1e-7 * matrix.diagonal().max() + 1e-300)


def fit_regression(
    inputs: Points,
    coordinates: Integers,
    responses: Responses,
    groups: Integers | None,
    knots: int,
    ridge: float,
    with_pairs: bool,
) -> Fit:
    """Regress each response on the given `coordinates` of the inputs, other than its own."""
    variables = inputs.variables[coordinates]
    # The responses come first among the terms. One that is an input's first coordinate must not be
    # there a second time.
    is_first = np.diff(variables, prepend=NO_INPUT) > 0
    kept = ~(is_first & np.isin(variables, responses.sources))
    coordinates, variables = coordinates[kept], variables[kept]

    def inputs_of(rows: slice) -> Floats32:
        return np.ascontiguousarray(inputs.take(rows).T[coordinates])

    def terms_of(rows: slice) -> Floats32:
        return np.vstack([responses.values[:, rows], basis.expand(inputs_of(rows))])

    numbers = int((coordinates < inputs.numbers.shape[1]).sum())
    basis = Basis.fit(inputs_of(slice(FIT_ROWS)), numbers, knots)
    variables = np.concatenate([responses.sources, variables, variables[basis.sources]])
    # Leverages hold only for the rows of the fit, so with pairs it has them all.
    sample = terms_of(slice(None) if with_pairs else slice(MODEL_ROWS))
    fits = Regressions(sample, variables, len(responses), max(ridge, LEAST_RIDGE))

    if not with_pairs:
        chunks = inputs.chunks(len(variables))
        residuals = np.hstack([fits.residuals(terms_of(rows), fitted=False) for rows in chunks])
        return Fit(responses.values - residuals)
    hat = fits.hat(sample, np.arange(len(responses)))
    residuals = held_out_residuals(fits.residuals(sample, fitted=False), hat, groups)
    return Fit(responses.values - residuals, hat)


def held_out_residuals(residuals: Floats32, hat: Hat, groups: Integers | None) -> Floats32:
    """From the residuals e of a fit to all rows, to those without the row's item G.

    They solve (I - H_GG) r = e. See Cook and Weisberg, "Residuals and Influence in Regression".
    """
    if groups is None:
        return (residuals / (1 - np.minimum(hat.diagonal, LARGEST_LEVERAGE))).astype(np.float32)
    solved = [_solve_by_group(each, hat, at, groups) for at, each in enumerate(residuals)]
    return np.array(solved, np.float32)


def _solve_by_group(residuals: Floats32, hat: Hat, response: int, groups: Integers) -> Floats:
    """Conjugate gradients, for all the groups side by side."""

    def dot(first: Floats, second: Floats) -> Floats:
        return np.bincount(groups, first * second).astype(np.float64)[groups] + 1e-30

    solution = np.zeros(len(groups))
    direction = error = residuals.astype(np.float64)
    for _ in range(GROUP_STEPS):
        image = direction - LARGEST_LEVERAGE * hat.within_groups(direction, response, groups)
        before = dot(error, error)
        step = before / dot(direction, image)
        solution += step * direction
        error = error - step * image
        direction = error + dot(error, error) / before * direction
    return solution
