"""The losses by which people score a model. To add one, write its function and list it below.

Each function takes a response `y` and a model's predictions of it, both shaped (rows,). It returns
the loss as a function of other predictions for the same rows, shaped (..., rows).

numpy's exp and log differ in their last bits between processors, so neither is used.
"""

from collections.abc import Callable

import numpy as np

from dfsplit._numeric.arrays import Floats32

LossOfPredictions = Callable[[Floats32], Floats32]
Loss = Callable[[Floats32, Floats32], LossOfPredictions]

#: The change in a predicted probability over which `smooth_error` turns from right to wrong. The
#: quick models are not the user's, so a sharp step would follow the wrong rows.
STEP_WIDTH = 0.15
#: Probabilities stay this far from 0 and 1, so that one sure mistake does not decide `log_loss`.
LEAST_PROBABILITY = 0.02
#: The quantiles of the predictions between which `rank_error` interpolates.
RANK_QUANTILES = 32


def squared_error(y: Floats32, predictions: Floats32) -> LossOfPredictions:
    """For RMSE, R² and the Brier score."""
    return lambda predicted: np.square(y - predicted)


def absolute_error(y: Floats32, predictions: Floats32) -> LossOfPredictions:
    """For MAE."""
    return lambda predicted: np.abs(y - predicted)


def smooth_error(y: Floats32, predictions: Floats32) -> LossOfPredictions:
    """For accuracy and F1: from 0 for a prediction that is clearly right to 1 for a wrong one."""

    def loss(predicted: Floats32) -> Floats32:
        wrongness = (1 - 2 * y) * (predicted - 0.5) / STEP_WIDTH
        return 0.5 + 0.5 * wrongness / np.sqrt(1 + np.square(wrongness))

    return loss


def log_loss(y: Floats32, predictions: Floats32) -> LossOfPredictions:
    """Minus the logarithm of the probability given to the true class, in bits."""

    def loss(predicted: Floats32) -> Floats32:
        of_true_class = np.clip(1 - y + (2 * y - 1) * predicted, 0, 1)
        probability = LEAST_PROBABILITY + (1 - 2 * LEAST_PROBABILITY) * of_true_class
        # Between two powers of two, a parabola is within 0.01 of the logarithm.
        fraction, exponent = np.frexp(probability)
        return (1 - fraction) * (8 - 4 * fraction) / 3 - exponent.astype(np.float32)

    return loss


def rank_error(y: Floats32, predictions: Floats32) -> LossOfPredictions:
    """For AUC: the share of the other class that a row is ranked on the wrong side of."""
    positive = y > 0
    places = np.arange(RANK_QUANTILES + 1) * (len(y) - 1) // RANK_QUANTILES
    knots = np.unique(np.sort(predictions)[places])

    def share_below(others: Floats32) -> Floats32:
        # A tie counts as half.
        others = np.sort(others)
        below = np.searchsorted(others, knots, "left") + np.searchsorted(others, knots, "right")
        return below / (2 * len(others))

    wrong_if_positive = 1 - share_below(predictions[~positive])
    wrong_if_negative = share_below(predictions[positive])

    def error(predicted: Floats32) -> Floats32:
        errors = np.empty_like(predicted)
        errors[..., positive] = np.interp(predicted[..., positive], knots, wrong_if_positive)
        errors[..., ~positive] = np.interp(predicted[..., ~positive], knots, wrong_if_negative)
        return errors

    # AUC is a mean within each class, so a row counts by how it differs from its own class.
    class_shares = np.where(positive, positive.mean(), 1 - positive.mean()).astype(np.float32)
    mean_error = error(predictions)[positive].mean()
    return lambda predicted: (error(predicted) - mean_error) / class_shares


FOR_NUMBERS: tuple[Loss, ...] = (squared_error, absolute_error)
FOR_CLASSES: tuple[Loss, ...] = (squared_error, smooth_error, log_loss, rank_error)
#: Without a target, so many columns take turns that each gets one loss.
FOR_EACH_COLUMN: tuple[Loss, ...] = (squared_error,)
