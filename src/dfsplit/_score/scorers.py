"""scikit-learn's scorers and functions as metrics.

A scorer is called as ``scorer(estimator, X, y)``, with an estimator that replays what a model has
predicted. So scikit-learn itself chooses the response, and the column of the positive class.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.metrics import get_scorer, make_scorer
from sklearn.utils.metaestimators import available_if

from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._score.metrics import RANKS
from dfsplit._score.replication import Replicated, sklearn_name, title_of, unwrapped
from dfsplit._score.responses import Kind, Responses
from dfsplit._score.truth import Truth

_METHODS: dict[Kind, str] = {
    "numbers": "predict",
    "classes": "predict",
    "probabilities": "predict_proba",
    "decisions": "decision_function",
}
#: scikit-learn's own functions, by a pattern for their names: what they take, their best score and
#: their worst. The first pattern that fits is taken.
_FUNCTIONS: dict[str, tuple[tuple[Kind, ...], float, float]] = {
    "d2_(log_loss|brier)_score": (("probabilities",), 1, -math.inf),
    "(r2|explained_variance|d2_.*)_score": (("numbers",), 1, -math.inf),
    "(max|mean|median|root_mean)_.*(error|deviance|loss)": (("numbers",), 0, math.inf),
    "(log|brier_score)_loss": (("probabilities",), 0, math.inf),
    "hinge_loss": (("decisions",), 0, math.inf),
    "(roc_auc|average_precision|top_k_accuracy)_score": (RANKS, 1, 0),
    "(zero_one|hamming)_loss": (("classes",), 0, 1),
    "negative_likelihood_ratio": (("classes",), 0, math.inf),
    "positive_likelihood_ratio|mutual_info_score": (("classes",), math.inf, 0),
    "matthews_corrcoef|(cohen_kappa|adjusted_.*)_score": (("classes",), 1, -1),
    "(.*accuracy|f1|fbeta|jaccard|precision|recall|rand|completeness|homogeneity|v_measure"
    "|fowlkes_mallows|normalized_mutual_info)_score": (("classes",), 1, 0),
}
#: Those that depend on which of two classes is positive, unless they average over both.
_OF_POSITIVE_CLASS = "(f1|fbeta|jaccard|.*precision|recall)_score|.*_likelihood_ratio"


def _describe(name: str) -> tuple[tuple[Kind, ...], float, float] | None:
    return next((each for names, each in _FUNCTIONS.items() if re.fullmatch(names, name)), None)


class _Replay(BaseEstimator):  # type: ignore[misc]
    """Its X is a column of rows of the responses."""

    def __init__(self, responses: Responses, title: str) -> None:
        self.responses, self.title = responses, title

    def _get(self, kind: Kind, X: Array) -> Array:
        return self.responses.first([kind], self.title)[X[:, 0]]


class _ReplayedRegressor(RegressorMixin, _Replay):  # type: ignore[misc]
    def predict(self, X: Array) -> Array:
        return self._get("numbers", X)


class _ReplayedClassifier(ClassifierMixin, _Replay):  # type: ignore[misc]
    #: What each of the truth's classes is called, and those that the model has a column for.
    labels: Array
    columns: Integers

    @property
    def classes_(self) -> Array:
        return self.labels[self.columns]

    def predict(self, X: Array) -> Array:
        return self.labels[self._get("classes", X)]

    @available_if(lambda self: "probabilities" in self.responses.kinds)  # type: ignore[untyped-decorator]
    def predict_proba(self, X: Array) -> Array:
        return self._get("probabilities", X)[:, self.columns]

    @available_if(lambda self: "decisions" in self.responses.kinds)  # type: ignore[untyped-decorator]
    def decision_function(self, X: Array) -> Array:
        decisions = self._get("decisions", X)[:, self.columns]
        return decisions[:, 1] if len(self.columns) == 2 else decisions


@dataclass(frozen=True, kw_only=True)
class Scorer(Replicated):
    scorer: Callable[[Any, Any, Any], Any]
    #: Whether two classes are replayed as 0 and 1, the positive one as 1.
    as_zero_and_one: bool = False

    def is_defined(self, truth: Truth, rows: Integers) -> bool:
        """R² and its like compare a model with a constant, which is perfect if the target is."""
        is_relative = (self.least, self.most) == (-math.inf, 1)
        return not is_relative or bool(np.ptp(truth.values[rows]))

    def call(self, responses: Responses, rows: Integers) -> object:
        if self.takes:
            responses.first(self.takes, self.title)
            is_regressor = self.takes == ("numbers",)
        else:
            # Given numbers that are neither classes nor probabilities are a regressor's too.
            are_numbers = responses.own == "numbers" and "classes" not in responses.kinds
            is_regressor = responses.truth.is_numeric and are_numbers
            is_regressor |= responses.source == "regressor"
        if is_regressor:
            replay, y = _ReplayedRegressor(responses, self.title), responses.truth.labels(rows)
        else:
            replay = self._classifier(responses, rows)
            y = replay.labels[responses.truth.values[rows]]
        return self.scorer(replay, rows[:, None], y)

    def _classifier(self, responses: Responses, rows: Integers) -> _ReplayedClassifier:
        truth, replay = responses.truth, _ReplayedClassifier(responses, self.title)
        assert truth.classes is not None
        replay.labels, replay.columns = truth.classes, np.arange(truth.n_classes)
        if self.as_zero_and_one:
            replay.labels = replay.columns = np.array([1, 0] if truth.positive == 0 else [0, 1])
        elif truth.n_classes > 2 and "probabilities" in responses.kinds:
            # Drop a class that neither this fit nor these rows have: scikit-learn would refuse it.
            is_known = responses.get("probabilities")[rows].any(axis=0)
            replay.columns = np.union1d(np.flatnonzero(is_known), truth.values[rows])
        return replay


def of_scorer(scorer: Any, truth: Truth) -> Scorer:
    """Its score is taken as it is, so higher is better."""
    if not hasattr(scorer, "_score_func"):
        # `check_scoring` makes one that only calls the estimator's `score`.
        by_class = truth.n_classes == 2
        return Scorer(title="score", scorer=scorer, higher_is_better=True, by_class=by_class)
    # scikit-learn has no public way to read what `make_scorer` was given.
    function, keywords = unwrapped(scorer._score_func)
    keywords |= scorer._kwargs
    methods = np.atleast_1d(scorer._response_method).tolist()
    is_negated = scorer._sign < 0

    metric = Scorer(
        title=("neg_" if is_negated else "") + title_of(function),
        scorer=scorer,
        higher_is_better=True,
        takes=tuple(kind for kind in RANKS if _METHODS[kind] in methods),
        by_class=truth.n_classes == 2,
    )
    if metric.takes:
        truth.check_classes(metric.title)
    name = sklearn_name(function)
    if not (known := _describe(name)):
        if metric.takes and truth.n_classes == 2 and truth.positive == 0:
            _check_positive_class(metric.title, keywords, truth)
        return metric

    takes, best, worst = known
    least, most = sorted([-best, -worst] if is_negated else [best, worst])
    metric = replace(metric, least=least, most=most)
    # A scorer may ask for another response than its function is meant for.
    if takes == ("numbers",) and not metric.takes:
        truth.check_numbers(metric.title)
        return replace(metric, takes=takes, by_class=False)
    truth.check_classes(metric.title)
    average = keywords.get("average", "binary")
    metric = replace(metric, takes=metric.takes or ("classes",))
    if truth.n_classes > 2:
        return replace(metric, by_class=average == "macro")
    if keywords.get("pos_label") is not None:
        return metric
    averages = average != "binary" and metric.takes == ("classes",)
    if re.fullmatch(_OF_POSITIVE_CLASS, name) and not averages:
        truth.check_positive(metric.title)
        return replace(metric, positive=truth.positive, as_zero_and_one=True)
    return replace(metric, as_zero_and_one="labels" not in keywords)


def _check_positive_class(title: str, keywords: dict[str, Any], truth: Truth) -> None:
    """scikit-learn hands a function the later class's column, unless its scorer says otherwise."""
    assert truth.classes is not None
    earlier, later = truth.classes.tolist()
    if "pos_label" not in keywords:
        raise ValueError(
            f"pos_label={brief(earlier)} does not reach {title}, whose scorer would give it the "
            f"predictions for {brief(later)}. Let the function take pos_label, and pass "
            f"`make_scorer(..., pos_label={brief(earlier)})`."
        )


def of_name(name: str, truth: Truth) -> Scorer:
    """A loss is positive, as it is under the names of the built-in metrics."""
    named = get_scorer(name)
    scorer = make_scorer(named._score_func, response_method=named._response_method, **named._kwargs)
    title = name.removeprefix("neg_")
    return replace(of_scorer(scorer, truth), title=title, higher_is_better=named._sign > 0)


def of_function(given: Callable[..., Any], truth: Truth) -> Scorer | None:
    """One of scikit-learn's functions, or a `partial` of one. None if it has no known meaning."""
    function, keywords = unwrapped(given)
    if not (known := _describe(sklearn_name(function))):
        return None
    takes, best, worst = known
    if "multi_class" in keywords:
        takes = ("probabilities",)
    scorer = make_scorer(function, response_method=[_METHODS[kind] for kind in takes], **keywords)
    return replace(of_scorer(scorer, truth), higher_is_better=best > worst)
