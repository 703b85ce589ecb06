"""Gets predictions for the tested rows from each of the caller's models, and checks them.

The metrics take a float for each row if the target is a number. For classes, they take the position
of a class for each row, or a matrix of floats that is shaped (rows, classes).
"""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from dfsplit._frames import adapt_in_memory, adapt_values
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import Categorical, Flat, Numbers, as_categorical
from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Array, Floats, Integers, Mask
from dfsplit._numeric.progress import showing_progress
from dfsplit._score.design import Fits
from dfsplit._score.metrics import Metric
from dfsplit._score.truth import Truth

#: Stands for the name of a model that was given alone.
UNNAMED = object()
#: Probabilities that were rounded may miss a sum of 1 by this much.
ROUNDING = 0.02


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


def read_predictions(
    who: str, given: Any, tested: Table, known: Mask, truth: Truth, metric: Metric
) -> Array:
    """Those for the `known` of the `tested` rows. Errors begin with `who`."""
    if given is None or np.isscalar(given):
        raise TypeError(
            f"{who}: {brief(given)} is not a prediction for each tested row. For a constant one, "
            "return `[value] * len(test)`."
        )
    if isinstance(given, list | tuple) and given and np.ndim(given[0]):
        given = np.asarray(given)
    table = adapt_values(who, given)
    if table.n_rows != tested.n_rows:
        raise ValueError(
            f"{who}: {count(table.n_rows, 'prediction')} for {count(tested.n_rows, 'tested row')}. "
            "Give one for each tested row, in the table's order, also where the target is missing."
        )
    if not tested.is_aligned(table):
        raise ValueError(
            f"{who}: the predictions have another index than the tested rows. Call "
            "`.reindex(test.index)` on them to match rows by their labels, or `.to_numpy()` to "
            "match them by position."
        )
    columns = []
    for position in range(len(table.names)):
        column = table.column(position)
        if not isinstance(column, Numbers | Categorical):
            raise TypeError(f"{who}: the predictions must be numbers or classes.")
        columns.append(column.take(known))
    if missing := int(np.any([column.is_missing() for column in columns], axis=0).sum()):
        raise ValueError(
            f"{who}: the prediction is missing for {count(missing, 'tested row')}. Fill those in, "
            "as leaving out the rows that a model cannot predict would flatter it."
        )

    if truth.classes is None:
        return _as_matrix(who, columns, 1)[:, 0].astype(np.float64)
    classes = _as_classes(columns, truth.classes)
    # Floats that are all 0 or 1 serve as either classes or probabilities.
    are_floats = all(_holds_floats(column) for column in columns)
    if classes is not None and metric.takes in ("classes", "anything"):
        return classes
    if classes is not None and not are_floats:
        raise ValueError(
            f"{who}: {metric.title} needs probabilities, and the predictions are classes. Give "
            "those of `predict_proba`, or pass metric='accuracy'."
        )
    if not are_floats:
        raise ValueError(
            f"{who}: the predictions are not among the classes of {brief(truth.name)}, which are "
            f"{listing(truth.classes.tolist())}. Give those, or probabilities."
        )
    scores = _as_scores(who, columns, truth.n_classes, metric)
    return scores.argmax(axis=1) if metric.takes == "classes" else scores


def _holds_floats(column: Flat) -> bool:
    return isinstance(column, Numbers) and column.values.dtype.kind == "f"


def _as_matrix(who: str, columns: list[Flat], width: int) -> Floats:
    numbers = [column.values for column in columns if isinstance(column, Numbers)]
    if len(columns) != width or len(numbers) != width:
        wanted = "one number" if width == 1 else f"a class or {width} probabilities"
        raise ValueError(f"{who}: the predictions must be {wanted} for each tested row.")
    matrix = np.column_stack(numbers)
    if not np.isfinite(matrix).all():
        raise ValueError(f"{who}: some predictions are infinite. Clip them to a finite range.")
    return matrix


def _as_classes(columns: list[Flat], classes: Array) -> Integers | None:
    """None unless there is one column, and all its values are among the classes."""
    column = columns[0]
    if len(columns) > 1 or (isinstance(column, Numbers) and (column.values % 1).any()):
        return None
    predicted = as_categorical(column)
    position_of = {level: position for position, level in enumerate(classes.tolist())}
    positions = np.array([position_of.get(level, -1) for level in predicted.levels])
    found = positions[predicted.codes]
    return found if found.min() >= 0 else None


def _as_scores(who: str, columns: list[Flat], n_classes: int, metric: Metric) -> Floats:
    if n_classes == 2 and len(columns) == 1:
        later = _as_matrix(who, columns, 1)
        scores = np.hstack([1 - later, later])
    else:
        scores = _as_matrix(who, columns, n_classes)
    are_probabilities = scores.min() >= 0 and np.abs(scores.sum(axis=1) - 1).max() <= ROUNDING
    if metric.takes in ("classes", "probabilities") and not are_probabilities:
        raise ValueError(
            f"{who}: {metric.title} needs probabilities, which lie between 0 and 1 and sum to 1 "
            "over the classes. For scores that only rank the rows, pass metric='auc'."
        )
    return scores
