"""The losses by which people score a model. To add one, write its function and list it below.

Each takes the responses `y`, shaped (responses, rows), and predictions of them, shaped
(..., responses, rows).

numpy's exp and log differ in their last bits between processors, so a loss must use neither.
"""

from collections.abc import Callable

import numpy as np

from dfsplit._numeric.arrays import Floats32, Mask, Reals
from dfsplit._solver import tuning
from dfsplit._solver.objective.models.dataset import Dataset

Loss = Callable[[Floats32, Floats32], Floats32]

#: The change in a predicted probability over which `smooth_error` turns from right to wrong. The
#: quick models are not the user's, so a sharp step would follow the wrong rows.
STEP_WIDTH = 0.15
#: The quantiles of the predictions between which `RankError` interpolates.
RANK_QUANTILES = 32


def squared_error(y: Floats32, predicted: Floats32) -> Floats32:
    """For RMSE, R², the Brier score and log loss."""
    errors = y - predicted
    return np.square(errors, out=errors)


def absolute_error(y: Floats32, predicted: Floats32) -> Floats32:
    """For MAE."""
    return np.abs(y - predicted)


def smooth_error(y: Floats32, predicted: Floats32) -> Floats32:
    """For accuracy and F1: from 0 for a prediction that is clearly right to 1 for a wrong one."""
    wrongness = (1 - 2 * y) * (predicted - 0.5) / STEP_WIDTH
    return 0.5 + 0.5 * wrongness / np.sqrt(1 + np.square(wrongness))


class RankError:
    """For AUC: the share of the other class that a row is ranked on the wrong side of."""

    def __init__(self, y: Floats32, predictions: Floats32) -> None:
        """The other class is that of this sample, which is shaped (responses, rows)."""
        self._curves = [_rank_curves(*each) for each in zip(y > 0, predictions, strict=True)]

    def __call__(self, y: Floats32, predicted: Floats32) -> Floats32:
        errors = np.empty(predicted.shape, np.float32)
        for response, (knots, if_positive, if_negative) in enumerate(self._curves):
            values, found = predicted[..., response, :], errors[..., response, :]
            positive = y[response] > 0
            found[..., positive] = np.interp(values[..., positive], knots, if_positive)
            found[..., ~positive] = np.interp(values[..., ~positive], knots, if_negative)
        return errors


def _rank_curves(positive: Mask, predictions: Floats32) -> tuple[Reals, Reals, Reals]:
    """Some quantiles of the predictions, and the error of a positive and a negative row at each."""
    places = np.arange(RANK_QUANTILES + 1) * (len(predictions) - 1) // RANK_QUANTILES
    knots = np.unique(np.sort(predictions)[places])
    if positive.all() or not positive.any():
        return knots, np.zeros_like(knots), np.zeros_like(knots)

    def share_below(others: Floats32) -> Reals:
        # A tie counts as half.
        others = np.sort(others)
        below = np.searchsorted(others, knots, "left") + np.searchsorted(others, knots, "right")
        return below / (2 * len(others))

    if_positive = 1 - share_below(predictions[~positive])
    if_negative = share_below(predictions[positive])
    # AUC is a mean within each class, so a row counts by how it differs from its own class.
    mean_error = np.interp(predictions[positive], knots, if_positive).mean()
    share = positive.mean()
    return knots, (if_positive - mean_error) / share, (if_negative - mean_error) / (1 - share)


def losses_of(dataset: Dataset, y: Floats32, predictions: Floats32) -> dict[Loss, float]:
    """The losses for one model, given a sample of its predictions, and the factor on each."""
    if not dataset.has_target:
        # So many columns take turns that each gets one loss.
        return {squared_error: 1}
    if dataset.are_classes:
        return {squared_error: 1, smooth_error: 1, RankError(y, predictions): 1}
    return {squared_error: 1, absolute_error: tuning.ABSOLUTE_ERROR_FACTOR}
