"""The built-in metrics, by name. To add one, write its function in influences.py and list it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from dfsplit._messages import brief, suggest
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._score import influences
from dfsplit._score.intervals import Measured

#: What a metric needs a model to predict. "scores" need only rank the rows of each class, and
#: "anything" is whatever the caller's function is given.
Takes = Literal["numbers", "classes", "scores", "probabilities", "anything"]
#: From the true values, the predictions and each row's unit.
Measure = Callable[[Array, Array, Integers], Measured]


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

    function: Callable[[Any, Any], influences.Influences]

    def __call__(self, y: Array, predicted: Array, units: Integers) -> Measured:
        value, by_row = self.function(y, predicted)
        return Measured(value, np.bincount(units, by_row - by_row.mean()) / len(y))


METRICS = {
    "rmse": Metric("RMSE", "numbers", _ByInfluences(influences.rmse), 0, math.inf),
    "mae": Metric("MAE", "numbers", _ByInfluences(influences.mae), 0, math.inf),
    "r2": Metric("R²", "numbers", _ByInfluences(influences.r2), 1, -math.inf),
    "accuracy": Metric("accuracy", "classes", _ByInfluences(influences.accuracy), 1, 0),
    "balanced_accuracy": Metric(
        "balanced accuracy", "classes", _ByInfluences(influences.balanced_accuracy), 1, 0, True
    ),
    "f1": Metric("F1", "classes", _ByInfluences(influences.f1_of_later_class), 1, 0, True),
    "f1_macro": Metric("macro F1", "classes", _ByInfluences(influences.macro_f1), 1, 0, True),
    "auc": Metric("AUC", "scores", _ByInfluences(influences.auc), 1, 0, True),
    "average_precision": Metric(
        "average precision", "scores", _ByInfluences(influences.average_precision), 1, 0, True
    ),
    "log_loss": Metric(
        "log loss", "probabilities", _ByInfluences(influences.log_loss), 0, math.inf
    ),
    "brier": Metric("Brier score", "probabilities", _ByInfluences(influences.brier), 0, 1),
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
