"""The quick models' closed forms, against really fitting without the rows."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import log_loss, roc_auc_score
from sklearn.tree import DecisionTreeRegressor

from dfsplit._numeric.neighbours import k_nearest
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective import losses, responses
from dfsplit._solver.objective.models import forest, quick_models
from dfsplit._solver.objective.models import neighbours as nearest_rows
from dfsplit._solver.objective.models.study import Study
from tests import naive
from tests.tables import skewed

ROWS = 150
EVERY_ROW = np.arange(ROWS)
Z = naive.standardize(skewed(ROWS, 5)).astype(np.float32)
X, Y = Z[:, 1:], Z[:, 0]
GROUPS = EVERY_ROW // 5


def study_of(target=True, groups=None, share=0.2, data=Z):
    if target:
        inputs, predicted = (
            Points.dense(data[:, 1:]),
            responses.of_target(Points.dense(data[:, :1])),
        )
    else:
        inputs = Points.dense(data)
        predicted = responses.of_each_column(inputs)
    return Study(inputs, predicted, groups, share, True, np.random.default_rng(0), Workers())


def ridge_without(left_out, row, column=0):
    x, y, kept = np.delete(Z, column, axis=1), Z[:, column], ~np.isin(EVERY_ROW, left_out)
    return Ridge().fit(x[kept], y[kept]).predict(x[[row]])[0]


@pytest.mark.parametrize(("target", "column"), [(True, 0), (False, 0), (False, 3)])
def test_a_linear_prediction_is_that_of_a_fit_without_the_row(target, column):
    found = quick_models.linear(study_of(target)).predictions[column]
    expected = [ridge_without([row], row, column) for row in range(30)]
    np.testing.assert_allclose(found[:30], expected, atol=0.02)


def test_with_groups_it_is_that_of_a_fit_without_the_group():
    found = quick_models.linear(study_of(groups=GROUPS)).predictions[0, :30]
    expected = [ridge_without(EVERY_ROW[GROUPS[row] == GROUPS], row) for row in range(30)]
    by_row = quick_models.linear(study_of()).predictions[0, :30]
    assert np.abs(found - expected).mean() < 0.25 * np.abs(by_row - expected).mean()


@pytest.mark.parametrize(("target", "column"), [(True, 0), (False, 3)])
def test_the_hat_gives_the_change_when_a_second_row_is_left_out(target, column):
    study = study_of(target)
    fit = quick_models.linear(study)
    hat, residuals = fit.leans_on, (study.responses.values - fit.predictions)[column]
    found = -(hat.terms @ hat.without_own(hat.terms[:1], column)[0] * residuals)[1:40]
    alone = ridge_without([0], 0, column)
    expected = np.array([ridge_without([0, j], 0, column) - alone for j in range(1, 40)])
    assert np.linalg.norm(found - expected) < 0.15 * np.linalg.norm(expected)


def test_a_logistic_prediction_is_that_of_a_fit_without_the_row():
    y = np.median(Y) < Y
    found = quick_models.logistic(study_of(data=np.c_[y, X])).predictions[0, :20]

    def without(rows, row):
        model = LogisticRegression(tol=1e-8).fit(np.delete(X, rows, axis=0), np.delete(y, rows))
        return model.predict_proba(X[[row]])[0, 1]

    expected = np.array([without([row], row) for row in range(20)])
    with_the_row = [without([], row) for row in range(20)]
    assert np.abs(found - expected).mean() < 0.15 * np.abs(with_the_row - expected).mean()


@pytest.mark.parametrize("share", [0.2, 0.5])
def test_the_mean_of_neighbours_and_its_changes_are_those_over_random_splits(share):
    order = cdist(X, X).argsort()[:, 1:].T
    listed = order[: nearest_rows.listed(5, share)]
    held_out = np.random.default_rng(0).random((6000, ROWS - 1)) < share
    for row in range(5):
        refits = np.array([Y[order[~out, row][:5]].mean() for out in held_out])
        changes = [
            refits[out].mean() - refits[~out].mean() for out in held_out.T[: len(listed) - 1]
        ]
        assert nearest_rows.predict(Y, listed, 5, share)[row] == pytest.approx(
            refits.mean(), abs=0.03
        )
        found = nearest_rows.partners(Y, listed, 5, share).changes[:, row]
        np.testing.assert_allclose(found, changes, atol=0.05, rtol=0.1)


@pytest.mark.parametrize("groups", [None, GROUPS])
def test_the_nearest_rows_are_exact_and_of_other_groups(groups):
    views = [np.arange(5) > 0, np.arange(5) < 3]
    found = k_nearest(Points.dense(Z), EVERY_ROW[None], views, 4, groups, Workers())
    owners = EVERY_ROW if groups is None else groups
    for view, neighbours in zip(views, found, strict=True):
        between = np.where(owners[:, None] == owners, np.inf, cdist(Z[:, view], Z[:, view]))
        np.testing.assert_allclose(
            between[EVERY_ROW, neighbours], np.sort(between)[:, :4].T, atol=0.02
        )


def test_among_candidates_the_nearest_without_a_column_are_chosen():
    candidates = cdist(Z, Z).argsort()[:, 1:13].T
    (found,) = nearest_rows.nearest_without(Points.dense(Z), candidates, np.array([0]), 3, None)
    between = cdist(X, X)
    expected = np.sort(between[EVERY_ROW, candidates], axis=0)[:3]
    np.testing.assert_allclose(between[EVERY_ROW, found], expected, atol=1e-3)


def test_a_tree_on_one_coordinate_is_scikit_learns():
    rng = np.random.default_rng(0)
    x = rng.permutation(ROWS).astype(np.float32)
    bag = rng.random(ROWS) < 0.6
    grown = forest.grow_forest(x[None], Y[None], bag[None], rng, Workers())
    tree = DecisionTreeRegressor(min_samples_leaf=forest.SMALLEST_LEAF).fit(x[bag, None], Y[bag])
    agree = np.isclose(grown.predict(Y)[~bag], tree.predict(x[~bag, None]), atol=1e-4)
    # A row exactly halfway between two of the bag may go either way.
    assert agree.mean() > 0.9


def test_a_forest_predicts_a_row_from_its_partners_alone():
    grown = study_of(groups=GROUPS).forest
    rows, weights = grown.partners(ROWS)
    np.testing.assert_allclose((weights * Y[rows]).sum(axis=0), grown.predict(Y), atol=1e-4)
    assert not weights[GROUPS[rows] == GROUPS].any()
    assert (np.diff(weights, axis=0) <= 0).all()


EVERY_MODEL = pytest.mark.parametrize(
    "model", quick_models.FOR_TARGET, ids=lambda model: model.fit.__name__
)


def correlation(model, x, y, groups=None):
    """Between a model's predictions and what it predicts."""
    y = y > 0 if model.fit is quick_models.logistic else y
    data = naive.standardize(np.c_[y, x]).astype(np.float32)
    return np.corrcoef(model.fit(study_of(groups=groups, data=data)).predictions[0], y)[0, 1]


@EVERY_MODEL
def test_every_model_finds_a_plain_signal(model):
    assert correlation(model, X, X[:, 0]) > 0.8


@EVERY_MODEL
def test_no_model_sees_its_own_row(model):
    assert correlation(model, X, np.random.default_rng(0).normal(size=ROWS)) < 0.2


@EVERY_MODEL
def test_no_model_sees_its_own_group(model):
    # The inputs tell the groups apart, and say nothing else about the target.
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(30, 8))[GROUPS], rng.normal(size=30)[GROUPS]
    assert correlation(model, x, y, GROUPS) < correlation(model, x, y) - 0.25


def test_the_losses_of_classes_follow_log_loss_auc_and_accuracy():
    rng = np.random.default_rng(0)
    p = rng.uniform(0.1, 0.9, 3000).astype(np.float32)
    y = (rng.random(3000) < p**2).astype(np.float32)
    found = losses.log_loss(y, p)(p).mean() * np.log(2)
    assert found == pytest.approx(log_loss(y, p), rel=0.03)
    assert losses.smooth_error(y, p)(p).mean() == pytest.approx(((p > 0.5) != y).mean(), abs=0.06)

    parts = [rng.permutation(3000)[:400] for _ in range(40)]
    errors = losses.rank_error(y, p)(p)
    changes = np.array([roc_auc_score(y[rows], p[rows]) for rows in parts]) - roc_auc_score(y, p)
    np.testing.assert_allclose([-errors[rows].mean() for rows in parts], changes, atol=0.01)


@pytest.mark.parametrize(("classes", "expected"), [(2, 1), (4, 4), (30, 30)])
def test_classes_become_responses_of_0_and_1(classes, expected):
    codes = (EVERY_ROW % classes).astype(np.uint8)[:, None]
    target = Points(np.empty((ROWS, 0), np.float32), codes, (np.eye(classes),), np.ones(1))
    found = responses.of_target(target)
    assert found.is_class.tolist() == [True] * expected
    assert set(found.values.ravel()) == {0, 1}
    assert all(np.ptp(y[codes[:, 0] == 1]) == 0 for y in found.values)


def test_the_model_on_common_levels_cannot_tell_rare_levels_apart():
    codes = np.r_[np.arange(110) % 10, 10 + np.arange(40) % 20].astype(np.uint8)[:, None]
    inputs = Points(np.empty((ROWS, 0), np.float32), codes, (5 * np.eye(30, 29, dtype="f4"),), [1])
    y = np.random.default_rng(0).normal(size=30)[codes]
    study = replace(study_of(), inputs=inputs, responses=responses.of_target(Points.dense(y)))
    errors = study.responses.values - quick_models.linear_on_common_levels(study).predictions
    assert np.abs(errors[0, :110]).mean() < 0.1
    assert np.abs(errors[0, 110:]).mean() > 0.5
