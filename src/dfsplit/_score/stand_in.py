"""Imitates a model on every row of the table, by a mixture of the solver's quick models.

Each quick model predicts each row without having seen it. The mixture is the one that predicts the
tested rows most as the caller's model does, so its losses are like those that the model would have.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.settings import Settings
from dfsplit._encoding.table import encode
from dfsplit._encoding.unpooled import unpooled_points
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Array, Floats, Floats32, Integers, Mask
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._score.responses import Kind, Responses
from dfsplit._score.truth import Truth
from dfsplit._solver.objective.budget import classes_of_target
from dfsplit._solver.objective.models import quick_models
from dfsplit._solver.objective.models.dataset import Dataset, dataset_of
from dfsplit._solver.objective.models.fits import Fit

#: A stand-in's probabilities keep this far from 0 and 1, where log loss has no bound.
LEAST_PROBABILITY = 0.01


@dataclass(frozen=True)
class QuickPredictions:
    """Of the rows of train and of the tested part, in the table's order."""

    #: Shaped (models, rows, responses). A response is the number, or a class; of two, the later.
    values: Floats32
    #: The rows' positions in the table, and the places of the tested ones among them.
    rows: Integers
    tested: Integers
    truth: Truth
    are_classes: bool


@dataclass(frozen=True, kw_only=True)
class StandIn(Responses):
    """Responses for all the rows of `quick`. Each kind is imitated when it is first asked for."""

    model: Responses
    quick: QuickPredictions

    @classmethod
    def of(cls, model: Responses, quick: QuickPredictions) -> "StandIn":
        return cls(model.who, quick.truth, model.source, model.own, model=model, quick=quick)

    @property
    def kinds(self) -> Collection[Kind]:
        kinds = set(self.model.kinds)
        if not self.quick.are_classes:
            return kinds & {"numbers"}
        # Probabilities have to be clipped, which makes ties. So ranks go by the plain mixture.
        return kinds | {"decisions"} if "probabilities" in kinds else kinds

    def get(self, kind: Kind) -> Array:
        if kind not in self.by_kind:
            self.by_kind[kind] = self._imitate(kind)
        return self.by_kind[kind]

    def _imitate(self, kind: Kind) -> Array:
        quick, classes = self.quick.values, self.truth.classes
        if kind == "numbers":
            if quick.shape[2] > 1:
                quick = quick @ np.asarray(classes, np.float32)[:, None]
            wanted = self.model.get(kind).astype(np.float64)
            mixed = _mix(quick, self.quick.tested, wanted[:, None])[:, 0]
            # A deviance, or an error in logarithms, is defined only for positive predictions.
            return mixed.clip(min=wanted.min()) if wanted.min() >= 0 else mixed

        if kind == "classes":
            wanted = np.eye(self.truth.n_classes)[self.model.get(kind)]
        else:
            wanted = self.model.first(["probabilities", "decisions"], "")
        mixed = _mix(quick, self.quick.tested, wanted[:, -quick.shape[2] :])
        if quick.shape[2] == 1:
            mixed = np.hstack([1 - mixed, mixed])
        if kind == "classes":
            return mixed.argmax(axis=1)
        if kind == "decisions":
            return mixed
        mixed = np.clip(mixed, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
        return mixed / mixed.sum(axis=1, keepdims=True)


def _mix(quick: Floats32, tested: Integers, wanted: Floats) -> Floats:
    """Least squares, with one weight for each quick model and an intercept for each response."""
    on_tested = quick[:, tested].astype(np.float64)
    means = on_tested.mean(axis=1, keepdims=True)
    terms = (on_tested - means).reshape(len(quick), -1).T
    weights = np.linalg.lstsq(terms, (wanted - wanted.mean(axis=0)).ravel(), rcond=1e-5)[0]
    intercepts = wanted.mean(axis=0) - np.tensordot(weights, means, 1)
    return np.einsum("m,mrk->rk", weights, quick) + intercepts


def predict_quickly(
    table: Table,
    settings: Settings,
    truth: Truth,
    rows: Mask,
    tested: Mask,
    groups: Integers | None,
    workers: Workers,
    *,
    as_classes: bool,
) -> QuickPredictions | None:
    """For the marked `rows`. None if quick models cannot be fitted."""
    as_classes = truth.n_classes == 2 or (
        as_classes and 2 < truth.n_classes <= classes_of_target(len(rows))
    )
    if not (as_classes or truth.is_numeric):
        return None
    encoded = encode(table, settings, seed=0, workers=workers)
    if not encoded.points.width:
        return None
    # The quick models need the rows in random order, as the canonical order is.
    places = np.flatnonzero(rows[encoded.order])
    shuffled = encoded.order[places]
    points = unpooled_points(encoded)
    points = points if len(places) == len(rows) else points.subset(places)

    if as_classes:
        classes = [1] if truth.n_classes == 2 else np.arange(truth.n_classes)
        responses = truth.values[shuffled, None] == classes
    else:
        y = truth.labels(shuffled).astype(np.float64)
        responses = (y[:, None] - y.mean()) / (y.std() or 1)
    groups = None if groups is None else groups[shuffled]
    share = float(tested[rows].mean())
    dataset = dataset_of(points, Points.dense(responses), as_classes, groups, share, folds=False)

    models: list[quick_models.QuickModel] = [quick_models.linear, quick_models.hinges]
    if dataset.budget.close_rows == dataset.rows:
        models += [quick_models.neighbours, quick_models.forest]
    rng = np.random.default_rng(0)
    fits = [model(dataset, rng, workers) for model in models]
    values = np.stack([_for_all_rows(fit, dataset) for fit in fits if fit])

    place_of_row = np.empty(len(rows), np.intp)
    place_of_row[shuffled] = np.arange(len(shuffled))
    return QuickPredictions(
        values=values.take(place_of_row[rows], axis=1),
        rows=np.flatnonzero(rows),
        tested=np.flatnonzero(tested[rows]),
        truth=truth.take(rows),
        are_classes=as_classes,
    )


def _for_all_rows(fit: Fit, dataset: Dataset) -> Floats32:
    """Shaped (rows, responses)."""
    values = np.empty((dataset.rows, dataset.responses.width), np.float32)
    held_out = fit.held_out.shape[1]
    if fit.predict and held_out < dataset.rows:
        for chunk in dataset.inputs.chunks():
            values[chunk] = fit.predict(dataset.inputs.coordinates(chunk)).T
    values[:held_out] = fit.held_out.T
    return values
