"""Logistic regression, with the one-step approximation to leaving a row out.

Near its optimum the fit is a least-squares one, with each row weighted by p (1 - p). So the
formulas for a regression's hat matrix carry over. See Pregibon, "Logistic regression diagnostics"
(1981).
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.exact import product, to_integers, whitener
from dfsplit._numeric.points import Points
from dfsplit._solver.objective.fits import Fit, Hat
from dfsplit._solver.objective.models.ridge import MODEL_ROWS, TERM_BITS, held_out_residuals

#: scikit-learn's default penalty, and the steps of Newton's method.
PENALTY, STEPS = 1.0, 7
#: A row's weight is taken to be at least this, as its residual is divided by the weight's root.
LEAST_WEIGHT = 1e-3
#: exp(x) is (1 + x / n) ** n, for n a power of two with this exponent. numpy's own exp differs in
#: its last bits between processors.
SQUARINGS = 12
#: Beyond this, a probability is 0 or 1 for all purposes.
LARGEST_LOG_ODDS = 20


def _probabilities(log_odds: Floats) -> Floats:
    odds = 1 + np.clip(log_odds, -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS) / 2**SQUARINGS
    for _ in range(SQUARINGS):
        odds *= odds
    return odds / (1 + odds)


def fit_logistic(
    inputs: Points, coordinates: Integers, y: Floats32, groups: Integers | None, with_pairs: bool
) -> Fit:
    """Predict `y`, which is 0 or 1, from the given `coordinates` of the inputs."""

    def design(rows: slice) -> Floats:
        x = inputs.take(rows)[:, coordinates]
        return np.column_stack([x, np.ones(len(x))])

    fitted = slice(None if with_pairs else MODEL_ROWS)
    x, slopes = design(fitted), np.zeros(len(coordinates) + 1)
    # The intercept has no penalty.
    penalties = np.append(np.full(len(coordinates), PENALTY), 0)
    for _ in range(STEPS):
        p = _probabilities((x * slopes).sum(axis=1))
        roots = np.sqrt(np.maximum(p * (1 - p), LEAST_WEIGHT))
        weighted = x * roots[:, None]
        whiten = whitener(product(weighted.T, weighted) + np.diag(penalties), PENALTY / 100)
        gradient = (x * (y[fitted] - p)[:, None]).sum(axis=0) - penalties * slopes
        # The Hessian's inverse is whiten.T @ whiten. Sums by row are the same on every processor.
        slopes += (whiten.T * (whiten * gradient).sum(axis=1)).sum(axis=1)

    log_odds = np.hstack([(design(rows) * slopes).sum(axis=1) for rows in inputs.chunks()])
    p = _probabilities(log_odds)
    if not with_pairs:
        return Fit(p[None].astype(np.float32))

    integers, unit = to_integers(product(weighted, whiten.T), TERM_BITS)
    hat = Hat(integers * unit, np.zeros((len(slopes), 0)), np.zeros((1, 0), bool))
    scaled = ((y - p) / roots).astype(np.float32)
    log_odds -= (held_out_residuals(scaled[None], hat, groups)[0] - scaled) / roots
    return Fit(_probabilities(log_odds)[None].astype(np.float32), hat, roots.astype(np.float32))
