"""The quick models' closed forms, against really fitting without the rows."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import roc_auc_score
from sklearn.tree import DecisionTreeRegressor

from dfsplit._numeric.neighbours import k_nearest
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.objective import budget, losses
from dfsplit._solver.objective.models import forest, neighbours, quick_models
from dfsplit._solver.objective.models.bases import Hinges
from dfsplit._solver.objective.models.dataset import Target, dataset_of_target
from dfsplit._solver.objective.models.ridge import fit_ridge
from dfsplit._solver.objective.pairs import LowRankWeights
from tests import naive
from tests.solver.objective.datasets import dataset_of, fit
from tests.tables import skewed

ROWS = 150
EVERY_ROW = np.arange(ROWS)
Z = naive.standardize(skewed(ROWS, 5)).astype(np.float32)
X, Y = Z[:, 1:], Z[:, 0]
GROUPS = EVERY_ROW // 5


def ridge_without(left_out, row, column=0):
    x, y, kept = np.delete(Z, column, axis=1), Z[:, column], ~np.isin(EVERY_ROW, left_out)
    return Ridge().fit(x[kept], y[kept]).predict(x[[row]])[0]


@pytest.mark.parametrize(("target", "column"), [(True, 0), (False, 0), (False, 3)])
def test_a_linear_prediction_is_that_of_a_fit_without_the_row(target, column):
    found = fit(quick_models.linear, dataset_of(Z, target)).held_out[column]
    expected = [ridge_without([row], row, column) for row in range(30)]
    np.testing.assert_allclose(found[:30], expected, atol=0.02)


def test_with_groups_it_is_that_of_a_fit_without_the_group():
    found = fit(quick_models.linear, dataset_of(Z, groups=GROUPS)).held_out[0, :30]
    expected = [ridge_without(EVERY_ROW[GROUPS[row] == GROUPS], row) for row in range(30)]
    by_row = fit(quick_models.linear, dataset_of(Z)).held_out[0, :30]
    assert np.abs(found - expected).mean() < 0.25 * np.abs(by_row - expected).mean()


@pytest.mark.parametrize(("target", "column"), [(True, 0), (False, 3)])
def test_the_hat_gives_the_change_when_a_second_row_is_left_out(target, column):
    linear = fit(quick_models.linear, dataset_of(Z, target))
    hat, residuals = linear.leans_on, Z[:, column] - linear.held_out[column]
    found = -(hat.terms @ hat.own.remove(hat.terms[:1], column)[0] * residuals)[1:40]
    alone = ridge_without([0], 0, column)
    expected = np.array([ridge_without([0, j], 0, column) - alone for j in range(1, 40)])
    assert np.linalg.norm(found - expected) < 0.15 * np.linalg.norm(expected)


@pytest.mark.parametrize(("target", "column"), [(True, 0), (False, 0), (False, 3)])
def test_a_hinge_prediction_is_that_of_a_fit_without_the_row_or_its_own_column(target, column):
    dataset = dataset_of(Z, target)
    basis = Hinges(dataset.inputs, 3, 10, np.random.default_rng(0))
    found = fit_ridge(dataset, basis, 5 / ROWS, 1, ROWS).held_out[column]
    terms = basis.terms(dataset.inputs.coordinates(slice(None)))
    x = naive.standardize((terms if target else terms[~basis.holds[column]]).T)
    for row in range(20):
        model = Ridge(5).fit(np.delete(x, row, axis=0), np.delete(Z[:, column], row))
        assert found[row] == pytest.approx(model.predict(x[[row]])[0], abs=0.03)


def test_a_logistic_prediction_and_its_changes_are_those_of_fits_without_the_rows():
    y = X[:, 0] + np.random.default_rng(0).logistic(size=ROWS) > 0

    def without(left_out, row):
        kept = ~np.isin(EVERY_ROW, left_out)
        return LogisticRegression(tol=1e-8).fit(X[kept], y[kept]).predict_proba(X[[row]])[0, 1]

    logistic = fit(quick_models.logistic, dataset_of(np.c_[y, X]))
    (found,), hat = logistic.held_out, logistic.leans_on
    np.testing.assert_allclose(found[:20], [without([row], row) for row in range(20)], atol=0.02)
    changes = -(hat.gains[0] * hat.terms @ hat.terms[0] * (y - found))[1:30]
    expected = np.array([without([0, j], 0) for j in range(1, 30)]) - without([0], 0)
    assert np.linalg.norm(changes - expected) < 0.15 * np.linalg.norm(expected)


def test_hinges_follow_an_interaction_that_a_linear_model_misses():
    x = np.random.default_rng(0).normal(size=(4000, 3))
    z = naive.standardize(np.c_[x, x[:, 0] * x[:, 1]]).astype(np.float32)
    predicted = fit(quick_models.hinges, dataset_of(z, target=False)).predict(z.T)
    assert (z[:, 3] - predicted[3]).std() < 0.75


def test_hinge_predictions_do_not_depend_on_the_order_of_the_sums():
    rng = np.random.default_rng(0)
    basis = Hinges(Points.dense(Z), 3, 30, rng)
    coefficients = rng.normal(size=(2, basis.holds.shape[1]))
    expected = basis.predictor(coefficients)(50 * Z.T)
    order = rng.permutation(coefficients.shape[1])
    basis._hinges = basis._hinges[order]
    np.testing.assert_array_equal(basis.predictor(coefficients[:, order])(50 * Z.T), expected)


@pytest.mark.parametrize("share", [0.2, 0.5])
def test_the_mean_of_neighbours_and_its_changes_are_those_over_random_splits(share):
    order = cdist(X, X).argsort()[:, 1:].T
    dataset = dataset_of(Z, share=share)
    nearest = fit(neighbours.find_neighbours, dataset)
    (listed,) = nearest
    (means,) = neighbours.mean_of_neighbours(dataset, nearest)
    partners = neighbours.partners_among_neighbours(dataset, nearest)
    held_out = np.random.default_rng(0).random((6000, ROWS - 1)) < share
    for row in range(5):
        refits = np.array([Y[order[~out, row][:5]].mean() for out in held_out])
        changes = [
            refits[out].mean() - refits[~out].mean() for out in held_out.T[: len(listed) - 1]
        ]
        assert means[row] == pytest.approx(refits.mean(), abs=0.03)
        found = partners.changes[:, 0, row]
        np.testing.assert_allclose(found, changes, atol=0.05, rtol=0.1)


@pytest.mark.parametrize("groups", [None, GROUPS])
def test_in_a_large_block_nearly_all_the_nearest_rows_are_found(groups):
    x = np.random.default_rng(0).normal(size=(1501, 3))
    owners = np.arange(1501) // (1 if groups is None else 5)
    points, blocks = Points.dense(x), np.arange(1501)[None]
    (found,) = k_nearest(points, blocks, [np.ones(3, bool)], 9, owners, Workers())
    exact = (cdist(x, x) + 99 * (owners[:, None] == owners)).argsort()[:, :9]
    assert (owners[found] != owners).all()
    assert np.mean([np.isin(*each) for each in zip(exact, found.T, strict=True)]) > 0.96


@pytest.mark.parametrize("groups", [None, GROUPS])
def test_the_nearest_rows_are_exact_and_of_other_groups(groups):
    views = [np.arange(5) > 0, np.arange(5) < 3]
    found = k_nearest(Points.dense(Z), EVERY_ROW[None], views, 4, groups, Workers())
    owners = EVERY_ROW if groups is None else groups
    for view, nearest in zip(views, found, strict=True):
        between = np.where(owners[:, None] == owners, np.inf, cdist(Z[:, view], Z[:, view]))
        np.testing.assert_allclose(
            between[EVERY_ROW, nearest], np.sort(between)[:, :4].T, atol=0.02
        )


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
    rng = np.random.default_rng(0)
    bags = (rng.random((40, 30)) < 0.5)[:, GROUPS]
    grown = forest.grow_forest(X.T, Y[None], bags, rng, Workers())
    rows, weights = grown.partners(ROWS)
    np.testing.assert_allclose((weights * Y[rows]).sum(axis=0), grown.predict(Y), atol=1e-4)
    assert not weights[GROUPS[rows] == GROUPS].any()
    assert (np.diff(weights, axis=0) <= 0).all()


EVERY_MODEL = pytest.mark.parametrize(
    "model",
    [model for model in quick_models.FOR_TARGET if model.__name__ not in ("mean", "logistic")],
    ids=lambda model: model.__name__,
)


def correlation(model, x, y, groups=None):
    """Between a model's predictions and what it predicts."""
    dataset = dataset_of(naive.standardize(np.c_[y, x]), groups=groups)
    if model is quick_models.weighted_neighbours:
        assert fit(model, dataset) is None
        dataset = replace(dataset, budget=replace(dataset.budget, close_rows=0))
    return np.corrcoef(fit(model, dataset).held_out[0], y)[0, 1]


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


def test_the_losses_of_classes_follow_auc_and_accuracy():
    rng = np.random.default_rng(0)
    p = rng.uniform(0.1, 0.9, 3000).astype(np.float32)
    y = (rng.random(3000) < p**2).astype(np.float32)
    assert losses.smooth_error(y, p).mean() == pytest.approx(((p > 0.5) != y).mean(), abs=0.06)

    parts = [rng.permutation(3000)[:400] for _ in range(40)]
    errors = losses.RankError(y[None], p[None])(y[None], p[None])[0]
    changes = np.array([roc_auc_score(y[rows], p[rows]) for rows in parts]) - roc_auc_score(y, p)
    np.testing.assert_allclose([-errors[rows].mean() for rows in parts], changes, atol=0.01)


@pytest.mark.parametrize(("classes", "expected"), [(2, 1), (4, 4), (30, 30)])
def test_classes_become_responses_of_0_and_1(classes, expected):
    codes = (EVERY_ROW % classes).astype(np.uint8)[:, None]
    points = Points(X, codes, (np.eye(classes, dtype=np.float32),), np.ones(5))
    dataset = dataset_of_target(points, Target(np.arange(5) == 4, EVERY_ROW >= 0), None, 0.2, False)
    found = dataset.responses.coordinates(slice(None))
    assert dataset.are_classes
    assert len(found) == expected
    assert set(found.ravel()) == {0, 1}
    assert all(np.ptp(y[codes[:, 0] == 1]) == 0 for y in found)


LEVELS = EVERY_ROW % 25
MARKS = np.eye(25)[LEVELS]
BY_LEVEL = naive.standardize((Y + 2 * np.random.default_rng(0).normal(size=25)[LEVELS])[:, None])
WITH_LEVELS = Points(
    np.c_[BY_LEVEL, X].astype("f4"), LEVELS[:, None], (np.eye(25, dtype="f4"),), np.ones(6)
)


def with_marks_without(left_out, row):
    x, kept = np.c_[X, MARKS], ~np.isin(EVERY_ROW, left_out)
    return Ridge(tuning.LINEAR_LEVEL_RIDGE).fit(x[kept], BY_LEVEL[kept, 0]).predict(x[[row]])[0]


@pytest.mark.parametrize("target", [True, False])
@pytest.mark.parametrize("groups", [None, EVERY_ROW % 50])
def test_many_levels_predict_as_a_mark_for_each_does_without_the_row_or_group(target, groups):
    found = fit(quick_models.linear, dataset_of(WITH_LEVELS, target, groups)).held_out[0, :30]
    owners = EVERY_ROW if groups is None else groups
    expected = [with_marks_without(EVERY_ROW[owners[row] == owners], row) for row in range(30)]
    assert np.abs(found - expected).mean() < 0.2 * np.abs(BY_LEVEL[:30, 0] - expected).mean()


def test_a_rows_neighbours_are_those_that_a_mark_for_each_level_gives():
    (found,) = fit(neighbours.find_neighbours, dataset_of(WITH_LEVELS))
    x = np.c_[X, 4 * MARKS]
    assert np.mean(cdist(x, x).argsort()[:, 1 : len(found) + 1] == found.T) > 0.9


def test_a_row_leans_on_the_others_of_its_level():
    dataset = dataset_of(WITH_LEVELS)
    linear = fit(quick_models.linear, dataset)
    residuals = BY_LEVEL.T.astype("f4") - linear.held_out
    # With a slope for the first row only, the links are the changes in its residual.
    slopes = 1.0 * (EVERY_ROW[None] == 0)
    weights = LowRankWeights(linear.leans_on, np.zeros(1, int), slopes, residuals, np.zeros(1, int))
    found = weights.links(EVERY_ROW[:1], np.ones(1), EVERY_ROW[1:])[:, 0]
    alone = with_marks_without([0], 0)
    expected = np.array([alone - with_marks_without([0, j], 0) for j in EVERY_ROW[1:]])
    # The hat is right to first order, and a level has only six rows.
    assert np.linalg.norm(found - expected) < 0.4 * np.linalg.norm(expected)


def test_of_a_wide_table_the_models_see_the_columns_that_bear_on_the_target(monkeypatch):
    monkeypatch.setattr(budget, "MOST_COORDINATES", 4)
    noise = np.random.default_rng(0).normal(size=(ROWS, 30))
    assert correlation(quick_models.linear, noise, noise[:, 27]) > 0.95
