"""Every score against scikit-learn's on the same fits, and three invariants.

Each seed draws a target, a kind of split, a model, a frame library and some scorers.
"""

import inspect
import warnings

import lightgbm
import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn import metrics
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR

import dfsplit
from tests.tables import quiet, values

ROWS, INPUTS = 150, ["a", "b"]
#: From the lowest to the highest. The last is rare, so that some fit lacks it.
TARGETS = {
    "booleans": [False, True],
    "0 and 1": [0, 1],
    "1 and 2": [2, 1],
    "text": ["ok", "fraud"],
    "categorical": ["well", "ill"],
    "three categories": ["low", "medium", "high"],
    "three numbers": [5, 20, 10],
    "a class that a fold lacks": ["b", "c", "d", "a"],
    "numbers": None,
}
SPLITS = ["holdout", "folds", "folds of groups", "folds in time", "stored"]
MODELS = ["linear", "pipeline", "svm", "lightgbm", "xgboost", "search"]
NAMES = metrics.get_scorer_names()
#: These add up rows, so over folds they are taken of all the rows together.
POOLED = {"accuracy", "f1", "f1_macro", "precision", "recall", "neg_log_loss", "neg_brier_score"}
POOLED |= {"neg_mean_absolute_error", "neg_root_mean_squared_error", "balanced_accuracy"}
OF_POSITIVE = {"f1", "precision", "recall", "jaccard", "average_precision"}
OF_POSITIVE |= {"positive_likelihood_ratio", "neg_negative_likelihood_ratio"}


def draw_table(target, rng):
    x = rng.normal(size=(ROWS, 2))
    signal = x @ [1.0, -0.6] + rng.normal(size=ROWS)
    table = pd.DataFrame(x, columns=INPUTS).assign(site=rng.integers(15, size=ROWS), t=range(ROWS))
    labels = TARGETS[target]
    if labels is None:
        return table.assign(y=10 + signal)
    places = np.digitize(signal, [0.5] if len(labels) == 2 else [-0.6, 0.6])
    if len(labels) == 4:
        places[-1] = 3
    y = np.array(labels)[places]
    return table.assign(y=pd.Categorical(y, labels, True) if "categor" in target else y)


def in_polars(table):
    columns = {name: column.tolist() for name, column in table.items()}
    is_declared = isinstance(table["y"].dtype, pd.CategoricalDtype)
    schema = {"y": pl.Enum(table["y"].cat.categories.tolist())} if is_declared else None
    return pl.DataFrame(columns, schema_overrides=schema)


def draw_model(name, *, classifies):
    linear = LogisticRegression() if classifies else Ridge()
    trees = {"n_estimators": 8, "n_jobs": 1}
    if name == "xgboost":
        xgboost = pytest.importorskip("xgboost")
        return (xgboost.XGBClassifier if classifies else xgboost.XGBRegressor)(**trees)
    boosting = lightgbm.LGBMClassifier if classifies else lightgbm.LGBMRegressor
    return {
        "linear": linear,
        "pipeline": make_pipeline(StandardScaler(), linear),
        "svm": SVC() if classifies else SVR(),
        "lightgbm": boosting(min_child_samples=5, verbose=-1, **trees),
        "search": GridSearchCV(linear, {"C" if classifies else "alpha": [0.1, 1]}, cv=KFold(2)),
    }[name]


def draw_split(kind, frame):
    """The call of `evaluate` or `score` by its name, and the rows of each fit."""
    if kind == "stored":
        labels = np.arange(ROWS) % 3
        fits = [(np.flatnonzero(labels != k), np.flatnonzero(labels == k)) for k in range(3)]
        return lambda call: lambda *a, **k: getattr(dfsplit, call)(frame, labels, *a, **k), fits
    with quiet():
        split = {
            "holdout": lambda: dfsplit.random(frame, 0.4),
            "folds": lambda: dfsplit.folds(frame, 3, columns=INPUTS),
            "folds of groups": lambda: dfsplit.folds(frame, 3, columns=INPUTS, groups="site"),
            "folds in time": lambda: dfsplit.time_folds(frame, "t", 3),
        }[kind]()
    masks = [values(each.labels) for each in ([split] if kind == "holdout" else split)]
    fits = [(np.flatnonzero(each == "train"), np.flatnonzero(each == "test")) for each in masks]
    return lambda call: getattr(split, call), fits


class Numbered(ClassifierMixin, BaseEstimator):
    """What a user of XGBoost has to write."""

    def __init__(self, model):
        self.model = model

    def fit(self, x, y):
        self.classes_, numbers = np.unique(y, return_inverse=True)
        self.model_ = clone(self.model).fit(x, numbers)
        return self

    def predict(self, x):
        return self.classes_[self.model_.predict(x)]

    def predict_proba(self, x):
        return self.model_.predict_proba(x)


class Together(ClassifierMixin, BaseEstimator):
    """Several fits as one model, whose X has each one's rows."""

    def __init__(self, fitted):
        self.fitted, self.classes_ = fitted, getattr(fitted[0], "classes_", np.arange(3))

    def predict(self, xs):
        return np.concatenate([each.predict(x) for each, x in zip(self.fitted, xs, strict=True)])

    def predict_proba(self, xs):
        return np.vstack([each.predict_proba(x) for each, x in zip(self.fitted, xs, strict=True)])


def theirs(name, positive, model, x, y):
    """scikit-learn's score, with a loss positive. NaN if it has none."""
    scorer = metrics.get_scorer(name)
    function = scorer._score_func
    if positive is not None and "likelihood" in name:
        scorer._score_func = lambda y, p: function(y == positive, p == positive)
    elif positive is not None and "pos_label" in inspect.signature(function).parameters:
        scorer._kwargs.setdefault("pos_label", positive)
    with warnings.catch_warnings(action="ignore"):
        try:
            value = scorer(model, x, y) * scorer._sign
        except (ValueError, TypeError, AttributeError):
            return np.nan
    return value if np.isfinite(value) else np.nan


@pytest.mark.filterwarnings("ignore::UserWarning")  # scikit-learn's, on rare classes
@pytest.mark.parametrize("seed", range(90))
def test_a_score_is_scikit_learns_or_a_refusal_whose_remedy_works(seed):
    rng = np.random.default_rng(seed)
    target = list(TARGETS)[seed % len(TARGETS)]
    kind, model_name, labels = SPLITS[seed % len(SPLITS)], rng.choice(MODELS), TARGETS[target]
    table = draw_table(target, rng)
    frame = in_polars(table) if rng.random() < 0.5 else table
    model = draw_model(model_name, classifies=labels is not None)
    call, fits = draw_split(kind, frame)

    x, y = table[INPUTS], np.array(table["y"].tolist())
    reference = Numbered(model) if model_name == "xgboost" and labels else model
    fitted = [clone(reference).fit(x.iloc[train], y[train]) for train, _ in fits]
    xs, ys = [x.iloc[test] for _, test in fits], [y[test] for _, test in fits]
    positive = labels[1] if labels and len(labels) == 2 else None
    options = {"target": "y", "inputs": INPUTS}
    result = call("evaluate")(model, **options)

    compared = 0
    for name in rng.permutation(NAMES).tolist():
        if compared == 4:
            break
        by_fit = [theirs(name, positive, *each) for each in zip(fitted, xs, ys, strict=True)]
        if np.isnan(by_fit).all():
            continue
        if labels is None and "cluster" in metrics.get_scorer(name)._score_func.__module__:
            # scikit-learn takes each distinct number for a cluster.
            with pytest.raises(ValueError, match=r"is for classes. Use 'rmse'"):
                result.score(name)
            continue
        compared += 1
        ours = result
        if name in OF_POSITIVE and target in ("1 and 2", "text", "categorical"):
            with pytest.raises(ValueError, match="as pos_label="):
                call("score")(model, metric=name, **options)
            ours = call("evaluate")(model, pos_label=positive, **options)

        expected = np.mean(by_fit)
        if name in POOLED and not (name == "balanced_accuracy" and kind == "folds in time"):
            expected = theirs(name, positive, Together(fitted), xs, np.concatenate(ys))
        if np.isnan(expected):
            # scikit-learn has no score of some fits. Those that it has must still be ours.
            found = values(ours.table(name, by="fold"), "value")
            is_known = ~np.isnan(by_fit)
            assert found[is_known] == pytest.approx(np.array(by_fit)[is_known], rel=1e-5), name
        else:
            score = ours.score(name)
            assert score.value == pytest.approx(expected, rel=1e-5, abs=1e-9), name
            assert score.low <= score.value <= score.high
    assert compared == 4


def drifting(seed, rows=400):
    """Both the share of positives and the number rise with time, and with the site."""
    rng, share = np.random.default_rng(seed), np.linspace(0.02, 0.9, rows)
    table = pd.DataFrame({"a": rng.normal(size=rows), "t": range(rows)})
    table["site"] = table["t"] * 8 // rows
    return table.assign(y=rng.random(rows) < share, amount=10 * share + rng.normal(size=rows))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["in time", "a site each", "two sites each", "random"])
def test_a_constant_model_never_shows_skill(kind, seed):
    table = drifting(seed)
    folds = {
        "in time": lambda: table.split.time_folds("t", 5),
        "a site each": lambda: table.split.folds(8, groups="site"),
        "two sites each": lambda: table.split.folds(4, groups="site"),
        "random": lambda: table.split.folds(10),
    }[kind]()
    result = folds.evaluate(DummyClassifier(), target="y", inputs=["a"])
    assert result.score("auc").value == pytest.approx(0.5)
    assert result.score("balanced_accuracy").value <= 0.5 + 1e-12
    assert result.score("matthews_corrcoef").value == 0
    shares = [test["y"].mean() for _, test in folds if test["y"].nunique() == 2]
    assert result.score("average_precision").value == pytest.approx(np.mean(shares))
    result = folds.evaluate(DummyRegressor(), target="amount", inputs=["a"])
    for name in "r2", "explained_variance", "d2_absolute_error_score":
        assert result.score(name).value <= 1e-12


@pytest.mark.parametrize("seed", range(12))
def test_renaming_the_classes_or_reordering_their_columns_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    count = 2 + seed % 2
    y = rng.integers(count, size=120)
    probabilities = rng.dirichlet(np.ones(count), 120) + 0.3 * np.eye(count)[y]
    probabilities /= probabilities.sum(axis=1, keepdims=True)
    names = ["auc", "log_loss", "brier", "accuracy", "f1", "recall", "average_precision"]
    names += ["f1_weighted", "matthews_corrcoef", "jaccard" if count == 2 else "roc_auc_ovo"]

    tables = []
    for labels in np.arange(count), rng.permutation(["x", "y", "z"][:count]), 7 - np.arange(count):
        columns = pd.DataFrame(probabilities, columns=labels).iloc[:, rng.permutation(count)]
        if columns.columns.tolist() == list(range(count)) or labels.dtype.kind == "U":
            columns = pl.DataFrame({str(name): each.to_numpy() for name, each in columns.items()})
        table = pd.DataFrame({"y": labels[y], "fold": np.arange(120) % 3})
        result = dfsplit.evaluate(table, "fold", columns, target="y", pos_label=labels[1])
        tables.append(result.table(names)[["value", "low", "high"]].to_numpy())
    assert tables[1] == pytest.approx(tables[0])
    assert tables[2] == pytest.approx(tables[0])


#: They are for several labels a row, or the same for all models of two classes.
UNFIT = [name for name in NAMES if name.endswith("_samples") or name == "top_k_accuracy"]


@pytest.mark.parametrize("name", [name for name in NAMES if name not in UNFIT])
def test_no_model_is_called_better_in_the_wrong_direction(name):
    rng = np.random.default_rng(0)
    scorer = metrics.get_scorer(name)
    if scorer._score_func.__module__.endswith("regression"):
        y = 10 + rng.normal(size=300)
        models = {"bad": y + rng.normal(size=300), "good": y + rng.normal(size=300) / 10}
    else:
        y = rng.integers(2, size=300)
        noisy = {"bad": y + 2 * rng.normal(size=300), "good": y + rng.normal(size=300) / 3}
        models = {model: each.clip(0.05, 0.95) for model, each in noisy.items()}
    result = dfsplit.evaluate(pd.DataFrame({"y": y}), None, models, target="y")
    is_plain = not scorer._kwargs and scorer._score_func.__module__.startswith("sklearn.metrics")
    for metric in name, scorer, *([scorer._score_func] if is_plain else []):
        scores = result.score(metric)
        assert scores.table["model"].tolist() == ["good", "bad"]
        assert "bad is better" not in repr(scores)
