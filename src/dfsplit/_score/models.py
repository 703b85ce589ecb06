"""Gets predictions for the tested rows from each of the caller's models."""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from dfsplit._frames import adapt_in_memory
from dfsplit._frames.base import Frame
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Mask
from dfsplit._numeric.progress import showing_progress
from dfsplit._score.design import Fits
from dfsplit._score.metrics import Metric
from dfsplit._score.predictions import read_predictions
from dfsplit._score.truth import Truth

#: Stands for the name of a model that was given alone.
UNNAMED = object()


def _is_estimator(model: object) -> bool:
    return hasattr(model, "fit") and hasattr(model, "predict")


def _is_fitted_here(model: object) -> bool:
    return _is_estimator(model) or callable(model)


def is_classifier(model: object) -> bool:
    return _is_estimator(model) and (
        hasattr(model, "predict_proba") or hasattr(model, "decision_function")
    )


def _who(name: Hashable) -> str:
    return "models" if name is UNNAMED else f"models[{brief(name)}]"


def read_models(models: object) -> dict[Hashable, Any]:
    """The models by name, each checked to be of one of the three kinds."""
    named = dict(models) if isinstance(models, Mapping) else {UNNAMED: models}
    if not named:
        raise ValueError("models is empty. Give a model, or a dict such as {'ridge': Ridge()}.")
    for name, model in named.items():
        if isinstance(model, type):
            raise TypeError(f"{_who(name)} is a class. Give an instance: {model.__name__}().")
        if isinstance(model, list | tuple) and any(map(_is_fitted_here, model[:1])):
            raise TypeError(f"{_who(name)} is a list. Name each model, as in {{'ridge': Ridge()}}.")
        has_rows = hasattr(model, "__len__") and not isinstance(model, str | Mapping)
        if not (_is_fitted_here(model) or (has_rows and not hasattr(model, "fit"))):
            raise TypeError(
                f"{_who(name)}={brief(model)} is not a model. Give one with `fit` and `predict`, a "
                "function (train, test) that returns predictions, or the predictions themselves."
            )
    return named


@dataclass(frozen=True)
class Task:
    """What every fit has in common."""

    frame: Frame
    #: The columns of `frame` that an estimator gets.
    inputs: Frame
    truth: Truth
    metric: Metric

    def run(self, who: str, model: Any, train: Mask, test: Mask) -> Array:
        """The predictions for those of the `test` rows whose target is known."""
        if _is_estimator(model):
            test = test & self.truth.known
            given = self._fit_and_predict(who, model, train & self.truth.known, test)
        else:
            given = model(self.frame.filter(train), self.frame.filter(test))
        return self.read(who, given, test)

    def read(self, who: str, given: object, test: Mask) -> Array:
        # One column will do to show the rows' number and index.
        tested = adapt_in_memory(self.frame.with_only([0]).filter(test))
        return read_predictions(who, given, tested, self.truth.known[test], self.truth, self.metric)

    def _fit_and_predict(self, who: str, model: Any, train: Mask, test: Mask) -> Any:
        y, classes = self.truth.values[train], self.truth.classes
        # XGBoost refuses classes that are not numbered from 0.
        gets_positions = classes is not None and _holds_xgboost(model)
        model = _unfitted_copy(model)
        method = self._method_of(model)
        try:
            model.fit(
                self.inputs.filter(train), y if classes is None or gets_positions else classes[y]
            )
            predicted = np.asarray(getattr(model, method)(self.inputs.filter(test)))
        except Exception as error:
            error.add_note(
                f"dfsplit gave {who} the columns {brief(self.inputs.names, 200)}. Choose others "
                "with inputs=, or put the model in a pipeline that codes text and fills in missing "
                "values."
            )
            raise
        if classes is None:
            return predicted
        if method == "predict":
            are_positions = gets_positions and predicted.dtype.kind in "iu"
            return classes[predicted] if are_positions else predicted
        if predicted.ndim == 1:
            return predicted
        # A class that train lacks has no column, and is given the lowest score.
        lowest = 0 if method == "predict_proba" else predicted.min()
        scores = np.full((len(predicted), len(classes)), lowest, predicted.dtype)
        scores[:, np.unique(y)] = predicted
        return scores

    def _method_of(self, model: object) -> str:
        methods = {
            "probabilities": ["predict_proba"],
            "scores": ["predict_proba", "decision_function"],
        }.get(self.metric.takes, [])
        return next((method for method in methods if hasattr(model, method)), "predict")


def _holds_xgboost(model: Any) -> bool:
    steps = model.get_params().values() if hasattr(model, "get_params") else []
    return any(type(each).__module__.startswith("xgboost") for each in [model, *steps])


def _unfitted_copy(model: Any) -> Any:
    """A fitted model must forget its fit, which with `warm_start` could hold the tested rows."""
    clone = getattr(model, "__sklearn_clone__", None)
    return clone() if clone else copy.deepcopy(model)


def predict_all(
    models: Mapping[Hashable, Any],
    task: Task,
    fits: Fits,
    n_jobs: int | None,
    progress: bool | None,
) -> dict[Hashable, Array]:
    """For each model, its predictions for the scored rows of one fit after another."""
    known = task.truth.known
    predictions = {}
    is_tested = np.zeros(len(known), bool)
    for _, test in fits:
        is_tested |= test
    place_of_row = np.cumsum(is_tested & known) - 1
    places = np.concatenate([place_of_row[test & known] for _, test in fits])
    # Predictions that are given are checked first, so that no fit is wasted.
    for name, model in models.items():
        if not _is_fitted_here(model):
            predictions[name] = task.read(_who(name), model, is_tested)[places]

    to_fit: dict[Hashable, list[Array]] = {name: [] for name in models if name not in predictions}
    scored = [number for number, (_, test) in enumerate(fits) if (test & known).any()]
    jobs = [(name, number) for name in to_fit for number in scored]
    if jobs:
        run = delayed(task.run)
        calls = (run(_who(name), models[name], *fits.masks(number)) for name, number in jobs)
        with showing_progress(progress) as advance:
            results = Parallel(n_jobs, return_as="generator")(calls)
            for predicted, (name, _) in zip(results, jobs, strict=True):
                to_fit[name].append(predicted)
                advance(1 / len(jobs))
    return {
        name: np.concatenate(to_fit[name]) if name in to_fit else predictions[name]
        for name in models
    }
