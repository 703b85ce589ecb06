"""Ridge regressions whose predictions are those of a fit that never saw the row.

The terms are whitened, so that a fit is just their covariance with the response. Without a target,
each response then loses the directions of its own variable. So one whitening serves them all.
"""

from dataclasses import replace

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.exact import orthonormalize, product, round_by_length, to_integers, whitener
from dfsplit._numeric.workers import chunks
from dfsplit._solver.objective.models.bases import BLOCK_ROWS, Hinges, Linear
from dfsplit._solver.objective.models.dataset import Dataset
from dfsplit._solver.objective.models.fits import Fit, Hat, OwnDirections
from dfsplit._solver.objective.models.levels import LevelEffects

#: A smaller penalty would be lost in the rounding of the terms.
LEAST_RIDGE = 1e-4
#: No row or group is taken to decide more of its own prediction than this.
LARGEST_LEVERAGE = 0.95
#: Steps of conjugate gradients that leave each group out. More are truer, and take longer.
GROUP_STEPS = 4
#: Bits of the whitened terms.
TERM_BITS = 15


def fit_ridge(
    dataset: Dataset, basis: Linear | Hinges, ridge: float, level_ridge: float, held_out_rows: int
) -> Fit:
    """`ridge` is the penalty on the standardized terms, for each row. `level_ridge` is that on
    the effects of many levels, in rows.

    Each of the first `held_out_rows` is left out of its own prediction. The other rows of the fit
    are too many for that to matter.
    """
    rows = max(dataset.budget.fitted_rows, held_out_rows)
    coordinates, y = (
        dataset.inputs.coordinates(slice(rows)),
        dataset.responses.coordinates(slice(rows)),
    )
    terms = basis.terms(coordinates)
    term_means, y_means = terms.mean(axis=1, keepdims=True), y.mean(axis=1, keepdims=True)
    terms, centred_y = terms - term_means, y - y_means
    # A constant term is given a spread of 1, and so stays 0.
    spreads = np.sqrt(np.square(terms).mean(axis=1), dtype=np.float64)
    spreads = np.where(spreads > 1e-4, spreads, 1)
    many_levels = [LevelEffects(codes, level_ridge) for codes in dataset.many_levels]
    for levels in (each.first(rows) for each in many_levels):
        terms, centred_y = levels.within(terms), levels.within(centred_y)
    covariance, with_y = _covariances(terms, centred_y)

    whiten = whitener(covariance / np.outer(spreads, spreads), max(ridge, LEAST_RIDGE))

    holds = basis.holds[:0] if dataset.has_target else basis.holds
    own = _own_directions(whiten, holds, dataset.responses.variables)
    of_whitened = own.remove(product(with_y / spreads, whiten.T), slice(None))
    coefficients = product(of_whitened, whiten) / spreads
    if not dataset.has_target:
        # These are 0 already, but for rounding.
        coefficients[holds[dataset.responses.variables]] = 0

    from_terms = basis.predictor(coefficients)
    # The intercepts make up for the rounding of the coefficients too.
    sample = slice(BLOCK_ROWS)
    intercepts = (y[:, sample] - from_terms(coordinates[:, sample])).mean(axis=1, keepdims=True)

    def predict(coordinates: Floats32) -> Floats32:
        return from_terms(coordinates) + intercepts

    first = slice(held_out_rows)
    if many_levels:
        # A level's effect needs all its rows, so all are predicted now.
        y, inputs = dataset.responses.coordinates(slice(None)), dataset.inputs
        residuals = y - np.hstack([predict(inputs.coordinates(each)) for each in inputs.chunks()])
        for levels in many_levels:
            residuals -= levels.effects(residuals, dataset.groups)
    elif not held_out_rows:
        return Fit(y[:, first], None, predict)
    else:
        y = y[:, first]
        residuals = y - predict(coordinates[:, first])

    hat = None
    if held_out_rows:
        hat = _hat(terms[:, first] / spreads[:, None], whiten, own, rows)
        groups = None if dataset.groups is None else dataset.groups[first]
        residuals[:, first] = _held_out_residuals(residuals[:, first], hat, groups)
        hat = replace(
            hat, levels=[(each.codes[first], each.weights[first]) for each in many_levels]
        )
    return Fit(y - residuals, hat, None if many_levels else predict)


def _covariances(terms: Floats32, y: Floats32) -> tuple[Floats, Floats]:
    """Of the centred terms with each other, and of the centred responses with them."""
    among_terms, with_y = np.zeros((len(terms), len(terms))), np.zeros((len(y), len(terms)))
    # A long vector would be rounded coarsely, so the sums are taken a block at a time.
    for rows in chunks(terms.shape[1], BLOCK_ROWS // 2):
        block = round_by_length(terms[:, rows])
        among_terms += block @ block.T
        with_y += round_by_length(y[:, rows]) @ block.T
    return among_terms / terms.shape[1], with_y / terms.shape[1]


def _own_directions(whiten: Floats, holds: Mask, variable_of_response: Integers) -> OwnDirections:
    """A fit has no part of term k if its whitened coefficients are at right angles to column k."""
    variables, terms = np.nonzero(holds)
    directions = np.asfortranarray(whiten[:, terms])
    stops = np.cumsum(holds.sum(axis=1))
    for of_one_variable in np.split(directions, stops[:-1], axis=1):
        orthonormalize(of_one_variable)
    return OwnDirections(directions, variable_of_response[:, None] == variables)


def _hat(standardized: Floats, whiten: Floats, own: OwnDirections, fitted_rows: int) -> Hat:
    """The intercept is a last term, which every response may use."""
    with_intercept = np.ones((standardized.shape[1], len(whiten) + 1))
    with_intercept[:, :-1] = product(standardized.T, whiten.T)
    integers, unit = to_integers(with_intercept / np.sqrt(fitted_rows), TERM_BITS)
    directions = np.vstack([own.directions, np.zeros(own.directions.shape[1])])
    return Hat(integers * unit, OwnDirections(directions, own.of_response))


def _held_out_residuals(residuals: Floats32, hat: Hat, groups: Integers | None) -> Floats32:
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
