"""Each built-in metric against scikit-learn's value, and its influences against a jackknife."""

from functools import partial

import numpy as np
import pytest
from sklearn import metrics as theirs

from dfsplit._score.metrics import built_in
from dfsplit._score.own_metric import own_metric
from dfsplit._score.truth import Truth

ROWS = 400


def one_hot(y):
    return np.eye(y.max() + 1)[y]


def of_later(function):
    return lambda y, scores: function(y, scores[:, 1])


CASES = {
    ("rmse", 0): lambda y, p: theirs.mean_squared_error(y, p) ** 0.5,
    ("mae", 0): theirs.mean_absolute_error,
    ("r2", 0): theirs.r2_score,
    ("accuracy", 2): theirs.accuracy_score,
    ("accuracy", 3): theirs.accuracy_score,
    ("balanced_accuracy", 2): theirs.balanced_accuracy_score,
    ("balanced_accuracy", 3): theirs.balanced_accuracy_score,
    ("f1", 2): theirs.f1_score,
    ("f1", 3): partial(theirs.f1_score, average="macro"),
    ("auc", 2): of_later(theirs.roc_auc_score),
    ("auc", 3): partial(theirs.roc_auc_score, multi_class="ovr"),
    ("average_precision", 2): of_later(theirs.average_precision_score),
    ("average_precision", 3): lambda y, p: theirs.average_precision_score(one_hot(y), p),
    ("log_loss", 2): theirs.log_loss,
    ("log_loss", 3): theirs.log_loss,
    ("brier", 2): of_later(theirs.brier_score_loss),
    ("brier", 3): lambda y, p: 3 * theirs.mean_squared_error(one_hot(y), p),
}


def example(metric, classes):
    """Probabilities come with many ties."""
    rng = np.random.default_rng(0)
    if not classes:
        y = rng.normal(size=ROWS)
        return y, y + rng.normal(size=ROWS) / 2
    y = rng.choice(classes, ROWS, p=[0.7, 0.3] if classes == 2 else [0.5, 0.3, 0.2])
    votes = rng.integers(1, 8, (ROWS, classes)) + 2 * one_hot(y)
    probabilities = votes / votes.sum(axis=1, keepdims=True)
    return y, probabilities.argmax(axis=1) if metric.takes == "classes" else probabilities


@pytest.mark.parametrize(("name", "classes"), CASES)
def test_the_value_is_scikit_learns(name, classes):
    metric = built_in(name, classes)
    y, predicted = example(metric, classes)
    value = metric.measure(y, predicted, np.arange(ROWS)).value
    assert value == pytest.approx(CASES[name, classes](y, predicted), rel=1e-12)


@pytest.mark.parametrize(("name", "classes"), CASES)
def test_a_rows_contribution_is_what_the_score_loses_without_it(name, classes):
    metric, units = built_in(name, classes), np.arange(ROWS)
    y, predicted = example(metric, classes)
    whole = metric.measure(y, predicted, units)
    without = [metric.measure(y[units != at], predicted[units != at], units[:-1]) for at in units]
    changes = whole.value - np.array([each.value for each in without])
    assert np.linalg.norm(changes - whole.contributions) < 0.08 * np.linalg.norm(changes)


def test_a_groups_contribution_is_the_sum_of_its_rows():
    metric = built_in("rmse", 0)
    y, predicted = example(metric, 0)
    by_row = metric.measure(y, predicted, np.arange(ROWS)).contributions
    by_group = metric.measure(y, predicted, np.arange(ROWS) // 8).contributions
    np.testing.assert_allclose(by_group, by_row.reshape(-1, 8).sum(axis=1))


def as_own(function, y):
    return own_metric(function, Truth("y", y, np.ones(len(y), bool), None), np.arange(len(y)))


def test_replication_finds_the_contributions_that_the_influences_give():
    y, predicted = example(None, 0)
    blocks = np.arange(ROWS) // 20
    exact = built_in("r2", 0).measure(y, predicted, blocks).contributions
    found = as_own(lambda *pair: theirs.r2_score(*pair), y).measure(y, predicted, blocks)
    assert np.linalg.norm(found.contributions - exact) < 0.08 * np.linalg.norm(exact)


@pytest.mark.parametrize(
    ("function", "best", "worst"),
    [
        (theirs.median_absolute_error, 0, np.inf),
        (theirs.explained_variance_score, 1, -np.inf),
        (lambda y, p: np.corrcoef(y, p)[0, 1], 1, -np.inf),
        (lambda y, p: np.mean(p - y), -np.inf, np.inf),
    ],
)
def test_a_functions_direction_and_range_are_found_by_trying_it(function, best, worst):
    metric = as_own(function, example(None, 0)[0])
    assert (metric.best, metric.worst) == pytest.approx((best, worst))
