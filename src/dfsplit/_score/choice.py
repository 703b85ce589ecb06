"""Reads the `metric` argument: a name, a scorer or a function."""

from collections.abc import Mapping
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from dfsplit._messages import brief, nearest, suggest
from dfsplit._score.metrics import METRICS, OF_POSITIVE_CLASS, SKLEARN_NAMES, Metric, built_in
from dfsplit._score.record import Record
from dfsplit._score.replication import Function, sklearn_name, title_of, unwrapped
from dfsplit._score.truth import Truth

#: These would be taken for misspellings of other metrics.
_ABBREVIATIONS = {"mape": "mean_absolute_percentage_error", "mse": "mean_squared_error"}


def default_name(record: Record) -> str:
    if not record.are_classes:
        return "rmse"
    # Floats that are all 0 or 1 may have been meant as probabilities, so they get AUC's refusal.
    only_classes = all(
        {"decisions", "probabilities"}.isdisjoint(each.kinds)
        and (each.source == "classifier" or each.get(each.own).dtype.kind != "f")
        and "classes" in each.kinds
        for each in record.responses.values()
    )
    return "auc" if record.truth.n_classes == 2 and not only_classes else "accuracy"


def usual_names(record: Record) -> list[str]:
    if not record.are_classes:
        return ["rmse", "mae", "r2"]
    has_positive = record.truth.positive is not None
    return ["auc", "log_loss", "accuracy", *(OF_POSITIVE_CLASS if has_positive else ())]


def read_metrics(given: Any, truth: Truth) -> dict[str, Metric]:
    """One metric, a list of them or a dict, each by the name that a table shows."""
    if isinstance(given, Mapping):
        named = {str(name): read_metric(each, truth) for name, each in given.items()}
    else:
        named = {}
        for each in given if isinstance(given, list | tuple) else [given]:
            metric = read_metric(each, truth)
            name = each.removeprefix("neg_") if isinstance(each, str) else metric.title
            if name in named:
                raise ValueError(
                    f"Two of the metrics are called {name!r}. Name each, as in {{'cost': cost}}."
                )
            named[name] = metric
    if not named:
        raise ValueError("metrics is empty. Leave it out for the usual ones.")
    return named


def read_metric(given: Any, truth: Truth) -> Metric:
    """scikit-learn is loaded only for a metric that is its own."""
    if isinstance(given, str):
        return _of_name(given, truth)
    if not callable(given):
        raise TypeError(
            f"metric={brief(given)} must be one name, such as 'rmse', one scorer, or one function "
            "(y_true, y_pred). For several, call `evaluate(models).table(metrics)`."
        )
    if hasattr(given, "get_metadata_routing"):
        from dfsplit._score.scorers import of_scorer

        return of_scorer(given, truth)

    function, _ = unwrapped(given)
    if name := sklearn_name(function):
        if function is given and name in SKLEARN_NAMES:
            return replace(built_in(SKLEARN_NAMES[name], truth), pooled="never")
        from dfsplit._score.scorers import of_function

        if metric := of_function(given, truth):
            return metric
    title, by_class = title_of(function), truth.n_classes == 2
    return Function(title=title, function=given, higher_is_better=None, by_class=by_class)


def _of_name(given: str, truth: Truth) -> Metric:
    name = (SKLEARN_NAMES | _ABBREVIATIONS).get(given.lower(), given.lower())
    if name in METRICS:
        return built_in(name, truth)
    theirs = []
    if find_spec("sklearn"):
        from sklearn.metrics import get_scorer_names

        from dfsplit._score.scorers import of_name

        theirs = get_scorer_names()
        # `Evaluation.table` calls a loss by its name without the sign.
        for each in name, f"neg_{name}":
            if each in theirs:
                return of_name(each, truth)
    near = nearest(given, [*METRICS, *theirs])
    raise ValueError(
        f"metric={brief(given)} is unknown. {suggest(given, [near] if near else METRICS)} With "
        "scikit-learn installed, any name of `sklearn.metrics.get_scorer_names()` will do too."
    )
