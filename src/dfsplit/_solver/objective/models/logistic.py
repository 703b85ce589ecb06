"""Logistic regression, by Newton's method, with scikit-learn's default penalty of 1.

With p the probabilities, w = p (1 - p) and A = XᵀWX + I, leaving row j out changes the log odds of
row i by about -x_i A⁻¹ x_j times j's residual, and its probability by w_i times that.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats
from dfsplit._numeric.exact import product, to_integers, whitener
from dfsplit._solver.objective.models.dataset import Dataset
from dfsplit._solver.objective.models.fits import Fit, Hat, OwnDirections
from dfsplit._solver.objective.models.ridge import LARGEST_LEVERAGE, TERM_BITS

#: More come nearer to the optimum where the classes are nearly separate, and take longer.
NEWTON_STEPS = 5
#: exp(x) is taken as (1 + x / n)^n, with n = 2**SQUARINGS, for log odds up to the second figure.
SQUARINGS, LARGEST_LOG_ODDS = 10, 20


def fit_logistic(dataset: Dataset) -> Fit:
    """For one response of 0 and 1. Each row is left out of its own prediction."""
    x = np.ones((dataset.rows, dataset.inputs.width + 1))
    x[:, :-1] = dataset.inputs.take(slice(None)) / dataset.inputs.weights[dataset.inputs.variables]
    (y,) = dataset.responses.coordinates(slice(None))
    coefficients, log_odds = np.zeros(x.shape[1]), np.zeros(dataset.rows)
    for _ in range(NEWTON_STEPS):
        p = _probabilities(log_odds)
        whiten = whitener(product(x.T * (p * (1 - p)), x), 1)
        gradient = product(x.T, (y - p)[:, None]) - coefficients[:, None]
        coefficients += product(whiten.T, product(whiten, gradient))[:, 0]
        log_odds = product(x, coefficients[:, None])[:, 0]

    integers, unit = to_integers(product(x, whiten.T), TERM_BITS)
    terms, p = integers * unit, _probabilities(log_odds)
    own, gains = np.square(terms).sum(axis=1), p * (1 - p)
    held_out = log_odds - own * (y - p) / (1 - np.minimum(own * gains, LARGEST_LEVERAGE))
    none = OwnDirections(np.zeros((x.shape[1], 0)), np.zeros((1, 0), bool))
    hat = Hat(terms, none, gains=gains.astype(np.float32))
    return Fit(_probabilities(held_out)[None].astype(np.float32), hat)


def _probabilities(log_odds: Floats) -> Floats:
    """numpy's exp differs between processors. Repeated squaring does not."""
    odds = 1 + np.clip(log_odds, -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS) / 2**SQUARINGS
    for _ in range(SQUARINGS):
        odds *= odds
    return odds / (1 + odds)
