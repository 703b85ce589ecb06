"""The built-in metrics, by name. To add one, write its function and list it in `METRICS`.

A score varies from sample to sample as the mean of its rows' influences does. For a mean of losses,
a row's influence is its loss. For any other metric it is how fast the score changes with the row's
weight (Hampel, "The influence curve and its role in robust estimation", 1974).

Each function takes the true values and the predictions. Classes are numbered from 0, and what is
predicted of them is a class for each row, or else a matrix shaped (rows, classes).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from dfsplit._messages import brief, suggest
from dfsplit._numeric.arrays import Array, Floats, Integers, Mask
from dfsplit._score.intervals import Measured

#: The score, and each row's influence. A constant may be added to all the influences.
Influences = tuple[float, Floats]
#: What a metric needs a model to predict. "scores" need only rank the rows of each class, and
#: "anything" is whatever the caller's function is given.
Takes = Literal["numbers", "classes", "scores", "probabilities", "anything"]
#: From the true values, the predictions and each row's unit.
Measure = Callable[[Array, Array, Integers], Measured]


def _mean(losses: Floats) -> Influences:
    return float(losses.mean()), losses


def mae(y: Floats, predicted: Floats) -> Influences:
    return _mean(np.abs(y - predicted))


def rmse(y: Floats, predicted: Floats) -> Influences:
    squares = np.square(y - predicted)
    root = float(np.sqrt(squares.mean()))
    return root, squares / (2 * root) if root else squares


def r2(y: Floats, predicted: Floats) -> Influences:
    squares, deviations = np.square(y - predicted), np.square(y - y.mean())
    unexplained = squares.mean() / deviations.mean()
    return float(1 - unexplained), (unexplained * deviations - squares) / deviations.mean()


def log_loss(y: Integers, probabilities: Floats) -> Influences:
    of_true_class = probabilities[np.arange(len(y)), y]
    # As in scikit-learn, a probability of 0 counts as the machine's epsilon.
    least = np.finfo(probabilities.dtype).eps
    return _mean(-np.log(np.clip(of_true_class, least, 1 - least), dtype=np.float64))


def brier(y: Integers, probabilities: Floats) -> Influences:
    classes = probabilities.shape[1]
    squares = np.square(probabilities - (y[:, None] == np.arange(classes)), dtype=np.float64)
    # Of two classes, only one is counted.
    return _mean(squares[:, 1] if classes == 2 else squares.sum(axis=1))


def accuracy(y: Integers, predicted: Integers) -> Influences:
    return _mean((y == predicted).astype(np.float64))


def balanced_accuracy(y: Integers, predicted: Integers) -> Influences:
    is_right, sizes = y == predicted, np.bincount(y)
    recalls = np.bincount(y, is_right) / np.maximum(sizes, 1)
    classes = np.count_nonzero(sizes)
    return float(recalls.sum() / classes), (is_right - recalls[y]) * len(y) / (sizes[y] * classes)


def f1_of_later_class(y: Integers, predicted: Integers) -> Influences:
    return _f1(y == 1, predicted == 1)


def macro_f1(y: Integers, predicted: Integers) -> Influences:
    classes = np.union1d(y, predicted)
    return _mean_over(classes, lambda each: _f1(y == each, predicted == each))


def auc(y: Integers, scores: Floats) -> Influences:
    return _each_against_the_rest(_auc, y, scores)


def average_precision(y: Integers, scores: Floats) -> Influences:
    return _each_against_the_rest(_average_precision, y, scores)


def _mean_over(classes: Array, of_class: Callable[[int], Influences]) -> Influences:
    total, influences = of_class(classes[0])
    for each in classes[1:]:
        value, more = of_class(each)
        total, influences = total + value, influences + more
    return total / len(classes), influences / len(classes)


def _each_against_the_rest(
    of_two: Callable[[Mask, Floats], Influences], y: Integers, scores: Floats
) -> Influences:
    """Of two classes, the later is the positive one. Of more, each that occurs takes its turn."""
    classes = np.array([1]) if scores.shape[1] == 2 else np.unique(y)
    return _mean_over(classes, lambda each: of_two(y == each, scores[:, each]))


def _f1(is_positive: Mask, is_called: Mask) -> Influences:
    """F1 is a ratio of two means: of twice the true positives, and of positives and calls."""
    hits = 2.0 * (is_positive & is_called)
    chances = is_positive.astype(np.float64) + is_called
    f1 = float(hits.mean() / chances.mean())
    return f1, (hits - f1 * chances) / chances.mean()


def _count_by_score(is_positive: Mask, scores: Floats) -> tuple[Integers, Array, Array]:
    """Each row's place among the distinct scores, and the positives and negatives at each."""
    _, places = np.unique(scores, return_inverse=True)
    return places, np.bincount(places, is_positive), np.bincount(places, ~is_positive)


def _auc(is_positive: Mask, scores: Floats) -> Influences:
    """After DeLong, DeLong and Clarke-Pearson (1988). A tie counts as half."""
    places, positives, negatives = _count_by_score(is_positive, scores)
    negatives_below = (np.cumsum(negatives) - negatives / 2) / negatives.sum()
    positives_above = 1 - (np.cumsum(positives) - positives / 2) / positives.sum()
    auc = float(positives @ negatives_below / positives.sum())
    share = is_positive.mean()
    if_positive = (negatives_below - auc) / share
    if_negative = (positives_above - auc) / (1 - share)
    return auc, np.where(is_positive, if_positive[places], if_negative[places])


def _average_precision(is_positive: Mask, scores: Floats) -> Influences:
    """The mean, over the positives, of the precision among the rows that score at least as high.

    A positive adds its own precision to that mean. And any row raises or lowers the precision at
    each positive that scores no higher.
    """
    places, positives, negatives = _count_by_score(is_positive, scores)
    called = np.cumsum((positives + negatives)[::-1])[::-1]
    precisions = np.cumsum(positives[::-1])[::-1] / called
    value = float(positives @ precisions / positives.sum())
    if_negative = -np.cumsum(positives * precisions / called)
    if_positive = precisions - value + np.cumsum(positives / called) + if_negative
    influences = np.where(is_positive, if_positive[places], if_negative[places])
    return value, influences / is_positive.mean()


@dataclass(frozen=True)
class Metric:
    title: str
    takes: Takes
    measure: Measure
    #: The score of perfect predictions, and the other end of the range.
    best: float
    worst: float
    #: Whether a rare class counts as much as a common one, so that its few rows decide the score.
    by_class: bool = False

    @property
    def higher_is_better(self) -> bool:
        return self.best > self.worst


@dataclass(frozen=True)
class _ByInfluences:
    """The `Measure` of a metric that knows its rows' influences."""

    function: Callable[[Any, Any], Influences]

    def __call__(self, y: Array, predicted: Array, units: Integers) -> Measured:
        value, by_row = self.function(y, predicted)
        return Measured(value, np.bincount(units, by_row - by_row.mean()) / len(y))


METRICS = {
    "rmse": Metric("RMSE", "numbers", _ByInfluences(rmse), 0, math.inf),
    "mae": Metric("MAE", "numbers", _ByInfluences(mae), 0, math.inf),
    "r2": Metric("R²", "numbers", _ByInfluences(r2), 1, -math.inf),
    "accuracy": Metric("accuracy", "classes", _ByInfluences(accuracy), 1, 0),
    "balanced_accuracy": Metric(
        "balanced accuracy", "classes", _ByInfluences(balanced_accuracy), 1, 0, True
    ),
    "f1": Metric("F1", "classes", _ByInfluences(f1_of_later_class), 1, 0, True),
    "f1_macro": Metric("macro F1", "classes", _ByInfluences(macro_f1), 1, 0, True),
    "auc": Metric("AUC", "scores", _ByInfluences(auc), 1, 0, True),
    "average_precision": Metric(
        "average precision", "scores", _ByInfluences(average_precision), 1, 0, True
    ),
    "log_loss": Metric("log loss", "probabilities", _ByInfluences(log_loss), 0, math.inf),
    "brier": Metric("Brier score", "probabilities", _ByInfluences(brier), 0, 1),
}
#: The names of scikit-learn's scorers and functions. A loss stays positive under any name.
SKLEARN_NAMES = {
    "neg_root_mean_squared_error": "rmse",
    "root_mean_squared_error": "rmse",
    "neg_mean_absolute_error": "mae",
    "mean_absolute_error": "mae",
    "r2_score": "r2",
    "accuracy_score": "accuracy",
    "balanced_accuracy_score": "balanced_accuracy",
    "f1_score": "f1",
    "roc_auc": "auc",
    "roc_auc_ovr": "auc",
    "roc_auc_score": "auc",
    "average_precision_score": "average_precision",
    "neg_log_loss": "log_loss",
    "log_loss": "log_loss",
    "neg_brier_score": "brier",
    "brier_score_loss": "brier",
}


def built_in_name(metric: object) -> str | None:
    """The key in `METRICS` that the caller's `metric` stands for. None for another function."""
    if isinstance(metric, str):
        name = metric.lower()
        if name in METRICS or name in SKLEARN_NAMES:
            return SKLEARN_NAMES.get(name, name)
        raise ValueError(
            f"metric={brief(metric)} is unknown. {suggest(metric, METRICS)} Any function "
            "(y_true, y_pred) will do too, such as those of sklearn.metrics."
        )
    if not callable(metric) or hasattr(metric, "get_metadata_routing"):
        raise TypeError(
            f"metric={brief(metric)} must be one name, such as 'rmse', or one function "
            "(y_true, y_pred). In place of a scorer, pass the function that it was made from."
        )
    if getattr(metric, "__module__", "").startswith("sklearn.metrics"):
        return SKLEARN_NAMES.get(getattr(metric, "__name__", ""))
    return None


def built_in(name: str | None, classes: int) -> Metric:
    """For a target of so many classes, or 0 for numbers. Without a name, the usual one for it."""
    if name is None:
        name = {0: "rmse", 2: "auc"}.get(classes, "accuracy")
    if classes > 2 and name == "f1":
        return METRICS["f1_macro"]
    if classes > 2 and name == "brier":
        return replace(METRICS[name], worst=2)
    return METRICS[name]
