"""The terms that keep nothing for each row, against plain fits on the full matrix."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression, Ridge

from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective import column_errors, hinges, responses
from dfsplit._solver.objective.column_errors import ColumnErrors
from dfsplit._solver.objective.cross_products import CrossProducts
from dfsplit._solver.objective.hinges import HingeRegressions
from dfsplit._solver.objective.models import quick_models
from dfsplit._solver.objective.models import ridge as regression
from dfsplit._solver.objective.models.study import Study
from dfsplit._solver.problem import FREE, Problem
from dfsplit._solver.search.cross_product_term import CrossProductTerm
from tests import naive
from tests.tables import skewed

ROWS = 900
EVERY_ROW = np.arange(ROWS)
Z = naive.standardize(skewed(ROWS, 5)).astype(np.float32)
GROUPS = pytest.mark.parametrize("group_size", [1, 3])


def fit_hinges(z):
    return HingeRegressions(Points.dense(z), np.random.default_rng(0))


@pytest.mark.parametrize("column", [0, 3])
def test_a_hinge_regression_is_a_ridge_fit_on_the_terms_of_the_other_columns(column):
    model = fit_hinges(Z)
    terms = model._terms(hinges._on_grid(Z.T))[model._hinges[:, column] == 0].T
    terms = (terms - terms.mean(axis=0)) / (terms.std(axis=0) + 1)
    expected = Z[:, column] - Ridge(hinges.RIDGE * ROWS).fit(terms, Z[:, column]).predict(terms)
    assert np.abs(model.residuals(Z.T)[column] - expected).mean() < 0.005


def test_hinges_follow_an_interaction_that_a_linear_model_misses():
    x = np.random.default_rng(0).normal(size=(4000, 3))
    z = naive.standardize(np.c_[x, x[:, 0] * x[:, 1]]).astype(np.float32)
    assert fit_hinges(z).residuals(z.T)[3].std() < 0.75


def test_hinge_residuals_do_not_depend_on_the_order_of_the_sums():
    model = fit_hinges(Z)
    terms = model._terms(hinges._on_grid(50 * Z.T))
    exact = model._coefficients.astype(np.float64) @ terms.astype(np.float64)
    np.testing.assert_array_equal(model._coefficients @ terms, exact)


def surveyed_errors(z):
    errors = ColumnErrors(Points.dense(z), np.random.default_rng(0))
    for rows in np.split(EVERY_ROW, 9):
        errors.survey(rows, rows % 3, 3)
    return errors


def test_a_survey_gives_the_same_sums_as_later_passes():
    errors, owners = surveyed_errors(Z), np.random.default_rng(0).choice([0, 1, 3], ROWS)
    expected = errors.sums(EVERY_ROW, owners, 5)
    np.testing.assert_allclose(errors.survey(EVERY_ROW, owners, 5), expected, rtol=1e-4)


def test_column_errors_start_with_the_squared_residuals_of_linear_fits():
    errors = surveyed_errors(Z)
    raw = errors.sums(EVERY_ROW, None, ROWS)
    expected = Z[:, 0] - LinearRegression().fit(Z[:, 1:], Z[:, 0]).predict(Z[:, 1:])
    np.testing.assert_allclose(np.sqrt(raw[:, 0]), np.abs(expected), atol=0.03)
    assert errors.finish(raw - raw.mean(axis=0)).var(axis=0).sum() == pytest.approx(1, abs=0.02)


def test_a_wild_row_outside_the_sample_is_found(monkeypatch):
    monkeypatch.setattr(column_errors, "SAMPLE", 300)
    z = Z.copy()
    z[777, 2] = 40
    assert 777 in surveyed_errors(z).wildest(20)


def test_a_wild_row_late_in_the_table_is_left_out_of_its_own_prediction(monkeypatch):
    monkeypatch.setattr(regression, "MODEL_ROWS", 300)
    z = Z.copy()
    z[777, 2] = 40
    inputs, predicted = Points.dense(z[:, 1:]), responses.of_target(Points.dense(z[:, :1]))
    study = Study(inputs, predicted, None, 0.2, True, np.random.default_rng(0), Workers())
    others = np.delete(z, 777, axis=0)
    expected = LinearRegression().fit(others[:, 1:], others[:, 0]).predict(z[[777], 1:])[0]
    assert quick_models.linear(study).predictions[0, 777] == pytest.approx(expected, rel=0.1)


def five_folds(group_size):
    groups = None if group_size == 1 else EVERY_ROW // group_size
    problem = Problem(np.full(5, ROWS // 5), 0 * EVERY_ROW, np.full(ROWS, FREE), None, groups)
    problem = replace(problem, folds=True)
    return problem, CrossProducts(Points.dense(Z), np.array([0, 3]), problem, Workers())


def deal(problem, seed):
    return np.random.default_rng(seed).permutation(problem.items) % 5


def pair_sums(products, problem, assignment):
    return CrossProductTerm(products, problem, assignment)._pair_sums(products.of_parts(assignment))


@GROUPS
def test_cross_products_give_the_pair_sums_of_the_hat_matrix(group_size):
    problem, products = five_folds(group_size)
    x = np.c_[np.ones(ROWS), np.delete(Z, 3, axis=1)]
    hat = x @ np.linalg.pinv(x)
    residuals = Z[:, 3] - hat @ Z[:, 3]
    weights = np.outer(residuals, residuals) * hat

    found, expected = [], []
    for seed in range(60):
        assignment = deal(problem, seed)
        folds = problem.of_rows(assignment)
        found.append(pair_sums(products, problem, assignment)[1])
        expected.append(weights[folds[:, None] == folds].sum())
    assert np.corrcoef(found, expected)[0, 1] > 0.999
    assert abs(np.mean(found)) < 0.4 * np.std(found)


@GROUPS
def test_the_running_cross_products_follow_a_swap(group_size):
    problem, products = five_folds(group_size)
    assignment = deal(problem, 0)
    term = CrossProductTerm(products, problem, assignment)
    term.follow(np.arange(problem.items))
    leaving, entering = (np.flatnonzero(assignment == fold)[:4] for fold in (1, 2))

    assert not term.move_if_below(0, 1, 2, leaving, entering)
    assert term.move_if_below(np.inf, 1, 2, leaving, entering)
    assignment[leaving], assignment[entering] = 2, 1
    afresh = CrossProductTerm(products, problem, assignment)
    assert term.value() == pytest.approx(afresh.value(), rel=0.01)


def test_a_pair_sum_is_standardized_when_only_a_few_late_rows_have_residuals():
    z = Z.copy()
    z[:, 0] = np.where(EVERY_ROW >= ROWS - 12, 8, 0)
    z[:, 1] = np.where(EVERY_ROW >= ROWS - 24, 6, 0)
    problem, usual = five_folds(1)
    rare = CrossProducts(Points.dense(z), np.array([0, 3]), problem, Workers())
    spreads = [
        np.std([pair_sums(each, problem, deal(problem, seed))[0] for seed in range(40)])
        for each in (usual, rare)
    ]
    assert spreads[1] < 3 * spreads[0]
