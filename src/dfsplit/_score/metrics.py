"""The built-in metrics, by name. To add one, write its formula and list it in `METRICS`.

A score varies from sample to sample as the mean of its rows' influences does. For a mean of losses,
a row's influence is its loss. For any other metric it is how fast the score changes with the row's
weight (Hampel, "The influence curve and its role in robust estimation", 1974).

Each formula takes the true values and one kind of response, as responses.py describes them. One
that is for a single class takes a mask of its rows, and a mask or a column in place of those.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from dfsplit._numeric.arrays import Array, Floats, Integers, Mask
from dfsplit._score.responses import Kind, Responses
from dfsplit._score.truth import Truth

#: The score, and each row's influence. A constant may be added to all the influences.
Influences = tuple[float, Floats]


class Undefined(ValueError):
    """The metric has no value on these rows."""


@dataclass(frozen=True, kw_only=True)
class Metric(ABC):
    title: str
    #: None if nothing declares it.
    higher_is_better: bool | None
    #: The kinds of response that will do, if that is known. The first that a model has is taken.
    takes: tuple[Kind, ...] = ()
    #: The range.
    least: float = -math.inf
    most: float = math.inf
    #: Whether a rare class counts as much as a common one, so that its few rows decide the score.
    by_class: bool = False
    #: The position of the positive class, if the score depends on which that is.
    positive: int | None = None
    #: Over folds, whether the rows are pooled, or else the folds' own scores are averaged. Pooling
    #: compares one fit's predictions with another's, and in that a constant model can show skill
    #: (Forman and Scholz, "Apples-to-apples in cross-validation studies", 2010).
    pooled: Literal["always", "but not in time", "never"] = "never"
    #: More units than this are dealt into so many blocks.
    most_units: int | None = None

    @abstractmethod
    def influences(
        self, responses: Responses, rows: Integers, units: Integers, as_if: float
    ) -> Influences:
        """Of these `rows` of the responses. A total is scaled `as_if` there were so many rows."""

    def is_defined(self, truth: Truth, rows: Integers) -> bool:
        """False if the targets alone rule a score out."""
        return True

    @property
    def is_proportion(self) -> bool:
        """Whether it is the share of hits among the rows that it rests on."""
        return False

    def strata(self, responses: Responses, rows: Integers) -> Integers | None:
        """If the score rests on the fewest of some kinds of row: each row's kind, or -1."""
        if not self.by_class:
            return None
        y = responses.truth.values[rows]
        return y if self.positive is None else (y == self.positive).astype(np.intp)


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


def _ratio(hits: Array, chances: Array) -> Influences:
    """Of two means. As in scikit-learn, it is 0 if there was no chance."""
    chance = chances.mean() or 1
    ratio = float(hits.mean() / chance)
    return ratio, (hits - ratio * chances) / chance


def precision(is_positive: Mask, is_called: Mask) -> Influences:
    return _ratio(1.0 * (is_positive & is_called), 1.0 * is_called)


def recall(is_positive: Mask, is_called: Mask) -> Influences:
    return _ratio(1.0 * (is_positive & is_called), 1.0 * is_positive)


def f1(is_positive: Mask, is_called: Mask) -> Influences:
    return _ratio(2.0 * (is_positive & is_called), 1.0 * is_positive + is_called)


def _count_by_score(is_positive: Mask, scores: Floats) -> tuple[Integers, Array, Array]:
    """Each row's place among the distinct scores, and the positives and negatives at each."""
    _, places = np.unique(scores, return_inverse=True)
    return places, np.bincount(places, is_positive), np.bincount(places, ~is_positive)


def auc(is_positive: Mask, scores: Floats) -> Influences:
    """After DeLong, DeLong and Clarke-Pearson (1988). A tie counts as half."""
    places, positives, negatives = _count_by_score(is_positive, scores)
    negatives_below = (np.cumsum(negatives) - negatives / 2) / negatives.sum()
    positives_above = 1 - (np.cumsum(positives) - positives / 2) / positives.sum()
    auc = float(positives @ negatives_below / positives.sum())
    share = is_positive.mean()
    if_positive = (negatives_below - auc) / share
    if_negative = (positives_above - auc) / (1 - share)
    return auc, np.where(is_positive, if_positive[places], if_negative[places])


def average_precision(is_positive: Mask, scores: Floats) -> Influences:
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


@dataclass(frozen=True, kw_only=True)
class BuiltIn(Metric):
    formula: Callable[[Any, Any], Influences]
    #: Whether the formula is for one class against the rest. Without a `positive` class, each
    #: class that occurs takes its turn, and the score is their mean.
    of_one_class: bool = False

    def influences(
        self, responses: Responses, rows: Integers, units: Integers, as_if: float
    ) -> Influences:
        predicted = responses.first(self.takes, self.title)[rows]
        if self.takes == ("numbers",):
            y = responses.truth.labels(rows)
            return self.formula(np.asarray(y, np.float64), np.asarray(predicted, np.float64))
        y = responses.truth.values[rows]
        if not self.of_one_class:
            return self.formula(y, predicted)

        are_classes = predicted.ndim == 1
        if self.positive is not None:
            classes = [self.positive]
        elif are_classes:
            classes = np.union1d(y, predicted).tolist()
        elif responses.truth.n_classes == 2:
            # Either class gives the same AUC, but for ties from rounding. scikit-learn takes the
            # later one, and a column that was given is the positive one's.
            classes = [0 if responses.source == "given" and responses.truth.positive == 0 else 1]
        else:
            classes = np.unique(y).tolist()
        total, influences = 0.0, np.zeros(len(y))
        for each in classes:
            value, more = self.formula(
                y == each, predicted == each if are_classes else predicted[:, each]
            )
            total += value
            influences += more
        return total / len(classes), influences / len(classes)

    def is_defined(self, truth: Truth, rows: Integers) -> bool:
        if not (self.by_class or self.formula is r2):
            return True
        y = truth.values[rows] if self.positive is None else truth.values[rows] == self.positive
        return bool(y.min() < y.max())

    @property
    def is_proportion(self) -> bool:
        return self._is_precision_or_recall or self.formula is accuracy

    @property
    def _is_precision_or_recall(self) -> bool:
        """Of the positive class, and not their mean over all classes."""
        return self.positive is not None and self.formula in (precision, recall)

    def strata(self, responses: Responses, rows: Integers) -> Integers | None:
        if not self._is_precision_or_recall:
            return super().strata(responses, rows)
        counted = responses.get("classes") if self.formula is precision else responses.truth.values
        return np.where(counted[rows] == self.positive, 0, -1)


def _error(title: str, formula: Callable[..., Influences], takes: Kind) -> BuiltIn:
    return BuiltIn(
        title=title,
        formula=formula,
        takes=(takes,),
        higher_is_better=False,
        least=0,
        pooled="always",
    )


def _share(title: str, formula: Callable[..., Influences], **more: Any) -> BuiltIn:
    usual: dict[str, Any] = {
        "takes": ("classes",),
        "pooled": "always",
        "by_class": True,
        "of_one_class": True,
    }
    return BuiltIn(
        title=title, formula=formula, higher_is_better=True, least=0, most=1, **usual | more
    )


#: The kinds of response that rank rows, in the order in which scikit-learn prefers them.
RANKS: tuple[Kind, ...] = ("decisions", "probabilities")
METRICS = {
    "rmse": _error("RMSE", rmse, "numbers"),
    "mae": _error("MAE", mae, "numbers"),
    "r2": BuiltIn(title="R²", formula=r2, takes=("numbers",), higher_is_better=True, most=1),
    "accuracy": _share("accuracy", accuracy, by_class=False, of_one_class=False),
    # In time, a model that says the commonest class so far would beat chance on the pooled rows.
    "balanced_accuracy": _share(
        "balanced accuracy", balanced_accuracy, of_one_class=False, pooled="but not in time"
    ),
    "precision": _share("precision", precision),
    "recall": _share("recall", recall),
    "f1": _share("F1", f1),
    "f1_macro": _share("macro F1", f1),
    "auc": _share("AUC", auc, takes=RANKS, pooled="never"),
    "roc_auc_ovr": _share("AUC", auc, takes=RANKS[::-1], pooled="never"),
    "average_precision": _share(
        "average precision", average_precision, takes=RANKS, pooled="never"
    ),
    "log_loss": _error("log loss", log_loss, "probabilities"),
    "brier": replace(_error("Brier score", brier, "probabilities"), most=1),
}
#: Those that depend on which class is positive.
OF_POSITIVE_CLASS = ("average_precision", "precision", "recall", "f1")
#: The names of scikit-learn's scorers and functions. A loss stays positive under any name.
SKLEARN_NAMES = {
    "neg_root_mean_squared_error": "rmse",
    "root_mean_squared_error": "rmse",
    "neg_mean_absolute_error": "mae",
    "mean_absolute_error": "mae",
    "r2_score": "r2",
    "accuracy_score": "accuracy",
    "balanced_accuracy_score": "balanced_accuracy",
    "precision_score": "precision",
    "recall_score": "recall",
    "f1_score": "f1",
    "roc_auc": "auc",
    "roc_auc_score": "auc",
    "average_precision_score": "average_precision",
    "neg_log_loss": "log_loss",
    "log_loss": "log_loss",
    "neg_brier_score": "brier",
    "brier_score_loss": "brier",
}


def built_in(name: str, truth: Truth) -> BuiltIn:
    """One of `METRICS`, for this target."""
    metric = METRICS[name]
    if metric.takes == ("numbers",):
        truth.check_numbers(metric.title)
        return metric
    truth.check_classes(metric.title)
    if name in OF_POSITIVE_CLASS:
        if truth.n_classes == 2:
            truth.check_positive(metric.title)
        if truth.positive is None:
            return replace(metric, title=f"macro {metric.title}")
        return replace(metric, positive=truth.positive)
    if truth.n_classes > 2 and name == "auc":
        return METRICS["roc_auc_ovr"]
    if truth.n_classes > 2 and name == "brier":
        return replace(metric, most=2)
    return metric
