"""Each built-in metric against scikit-learn's value, and its influences against a jackknife."""

from functools import partial

import numpy as np
import pytest
from sklearn import metrics as theirs

from dfsplit._frames.columns import Numbers
from dfsplit._score.choice import read_metric
from dfsplit._score.measuring import measure
from dfsplit._score.responses import FitOutput, gather
from dfsplit._score.truth import read_truth

ROWS = 400
ALL = np.arange(ROWS)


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
    ("precision", 2): theirs.precision_score,
    ("precision", 3): partial(theirs.precision_score, average="macro"),
    ("recall", 2): theirs.recall_score,
    ("recall", 3): partial(theirs.recall_score, average="macro"),
    ("auc", 2): of_later(theirs.roc_auc_score),
    ("auc", 3): partial(theirs.roc_auc_score, multi_class="ovr"),
    ("average_precision", 2): of_later(theirs.average_precision_score),
    ("average_precision", 3): lambda y, p: theirs.average_precision_score(one_hot(y), p),
    ("log_loss", 2): theirs.log_loss,
    ("log_loss", 3): theirs.log_loss,
    ("brier", 2): of_later(theirs.brier_score_loss),
    ("brier", 3): lambda y, p: 3 * theirs.mean_squared_error(one_hot(y), p),
}


def example(classes):
    """Probabilities come with many ties."""
    rng = np.random.default_rng(0)
    if not classes:
        y = rng.normal(size=ROWS)
        return y, y + rng.normal(size=ROWS) / 2
    y = rng.choice(classes, ROWS, p=[0.7, 0.3] if classes == 2 else [0.5, 0.3, 0.2])
    votes = rng.integers(1, 8, (ROWS, classes)) + 2 * one_hot(y)
    return y, votes / votes.sum(axis=1, keepdims=True)


def measurer(metric, classes):
    """A function from some rows of the example, and their units, to what is measured."""
    y, predicted = example(classes)
    truth = read_truth("y", "'y'", Numbers(y), None, is_nominal=False)
    responses = gather(
        "", [FitOutput({"probabilities" if classes else "numbers": predicted})], truth
    )
    metric = read_metric(metric, truth)
    return lambda rows, units: measure(metric, responses, rows, units, len(rows))


@pytest.mark.parametrize(("name", "classes"), CASES)
def test_the_value_is_scikit_learns(name, classes):
    y, predicted = example(classes)
    if name in ("accuracy", "balanced_accuracy", "f1", "precision", "recall"):
        predicted = predicted.argmax(axis=1)
    value = measurer(name, classes)(ALL, ALL).value
    assert value == pytest.approx(CASES[name, classes](y, predicted), rel=1e-12)


@pytest.mark.parametrize(("name", "classes"), CASES)
def test_a_rows_contribution_is_what_the_score_loses_without_it(name, classes):
    of = measurer(name, classes)
    whole = of(ALL, ALL)
    changes = whole.value - np.array([of(np.delete(ALL, at), ALL[:-1]).value for at in ALL])
    assert np.linalg.norm(changes - whole.contributions) < 0.08 * np.linalg.norm(changes)


def test_a_groups_contribution_is_the_sum_of_its_rows():
    by_row, by_group = (measurer("rmse", 0)(ALL, units).contributions for units in (ALL, ALL // 8))
    np.testing.assert_allclose(by_group, by_row.reshape(-1, 8).sum(axis=1))


def test_replication_finds_the_contributions_that_the_influences_give():
    exact, found = (
        measurer(metric, 0)(ALL, ALL // 20).contributions
        for metric in ("r2", lambda *pair: theirs.r2_score(*pair))
    )
    assert np.linalg.norm(found - exact) < 0.08 * np.linalg.norm(exact)
