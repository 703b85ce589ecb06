"""Imitates a model on every row of the table, by a mixture of the solver's quick models.

Each quick model predicts each row without having seen it. The mixture is the one that predicts the
tested rows most as the caller's model does, so its losses are like those that the model would have.
"""

import numpy as np

from dfsplit._encoding.settings import Settings
from dfsplit._encoding.table import encode
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Array, Floats32, Integers, Mask
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._score.metrics import Metric
from dfsplit._score.truth import Truth
from dfsplit._solver.objective.budget import classes_of_target
from dfsplit._solver.objective.models import quick_models
from dfsplit._solver.objective.models.fits import Fit
from dfsplit._solver.objective.models.study import Study, study_of

#: A stand-in's probabilities keep this far from 0 and 1, where log loss has no bound.
LEAST_PROBABILITY = 0.01


def imitate(
    quick: Floats32, tested: Mask, predicted: Array, metric: Metric, n_classes: int
) -> Array:
    """Predictions for all the rows of `quick`, like those `predicted` for the `tested` ones."""
    models, _, responses = quick.shape
    are_classes = bool(n_classes) and predicted.ndim == 1
    wanted = np.eye(n_classes)[predicted] if are_classes else predicted.reshape(len(predicted), -1)
    wanted = wanted[:, -responses:]

    # Least squares with one weight for each quick model, and an intercept for each response.
    on_tested = quick[:, tested].astype(np.float64)
    means = on_tested.mean(axis=1, keepdims=True)
    terms = (on_tested - means).reshape(models, -1).T
    weights = np.linalg.lstsq(terms, (wanted - wanted.mean(axis=0)).ravel(), rcond=1e-5)[0]
    intercepts = wanted.mean(axis=0) - np.tensordot(weights, means, 1)
    mixed = np.einsum("m,mrk->rk", weights, quick) + intercepts

    if not n_classes:
        return mixed[:, 0]
    if n_classes == 2:
        mixed = np.hstack([1 - mixed, mixed])
    if are_classes:
        return mixed.argmax(axis=1)
    if metric.takes == "scores":
        return mixed
    mixed = np.clip(mixed, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
    return mixed / mixed.sum(axis=1, keepdims=True)


def predict_quickly(
    table: Table,
    settings: Settings,
    truth: Truth,
    rows: Mask,
    groups: Integers | None,
    share: float,
    workers: Workers,
) -> Floats32 | None:
    """Shaped (models, rows, responses), for the marked `rows`, of which a `share` is tested.

    Of two classes, only the later is a response. None if quick models cannot be fitted.
    """
    if truth.n_classes > classes_of_target(len(rows)):
        return None
    encoded = encode(table, settings, seed=0, workers=workers)
    if not encoded.points.width:
        return None
    # The quick models need the rows in random order, as the canonical order is.
    places = np.flatnonzero(rows[encoded.order])
    shuffled = encoded.order[places]
    points = encoded.points if len(places) == len(rows) else encoded.points.subset(places)

    y = truth.values[shuffled]
    if truth.classes is None:
        responses = (y[:, None] - y.mean()) / (y.std() or 1)
    else:
        classes = [1] if truth.n_classes == 2 else np.arange(truth.n_classes)
        responses = y[:, None] == classes
    groups = None if groups is None else groups[shuffled]
    are_classes = truth.classes is not None
    study = study_of(points, Points.dense(responses), are_classes, groups, share, folds=False)

    models: list[quick_models.QuickModel] = [quick_models.linear, quick_models.hinges]
    if study.budget.close_rows == study.rows:
        models += [quick_models.neighbours, quick_models.forest]
    rng = np.random.default_rng(0)
    fits = [model(study, rng, workers) for model in models]
    values = np.stack([_for_all_rows(fit, study) for fit in fits if fit])

    place_of_row = np.empty(len(rows), np.intp)
    place_of_row[shuffled] = np.arange(len(shuffled))
    return values.take(place_of_row[rows], axis=1)


def _for_all_rows(fit: Fit, study: Study) -> Floats32:
    """Shaped (rows, responses)."""
    values = np.empty((study.rows, study.responses.width), np.float32)
    held_out = fit.held_out.shape[1]
    if fit.predict and held_out < study.rows:
        for chunk in study.inputs.chunks():
            values[chunk] = fit.predict(study.inputs.coordinates(chunk)).T
    values[:held_out] = fit.held_out.T
    return values
