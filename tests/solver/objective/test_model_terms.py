"""The row losses and pair weights, against the scores of models that are really fitted again."""

import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import Ridge
from sklearn.neighbors import KNeighborsRegressor

from dfsplit._numeric.points import Points
from dfsplit._solver.objective.losses import absolute_error, squared_error
from dfsplit._solver.objective.model_terms import ModelTerms
from dfsplit._solver.objective.models import quick_models
from dfsplit._solver.objective.models.dataset import Target, dataset_of_target
from dfsplit._solver.objective.models.quick_models import fit_quick_models
from dfsplit._solver.objective.row_losses import RowLosses
from tests import naive
from tests.solver.objective.datasets import Workers, dataset_of, fit
from tests.tables import skewed

ROWS, SHARE = 120, 0.4
EVERY_ROW = np.arange(ROWS)
RNG = np.random.default_rng(0)
X = naive.standardize(RNG.normal(size=(ROWS, 3)))
Y = naive.standardize(X[:, 0] + np.sin(2 * X[:, 1]) + RNG.normal(size=ROWS) / 3)
Z = naive.standardize(skewed(900, 5)).astype(np.float32)
REFITS = {
    "linear": Ridge(),
    "neighbours": KNeighborsRegressor(5),
    "forest": RandomForestRegressor(15, min_samples_leaf=2, max_features=2, random_state=0),
}


def row_losses(model, dataset, rows):
    inputs, responses = dataset.inputs.coordinates(rows), dataset.responses.coordinates(rows)
    return model.row_losses(rows, inputs, responses)


@pytest.mark.parametrize("name", REFITS)
def test_own_losses_harm_and_pair_sums_each_foretell_their_share_of_a_real_score(name):
    rng = np.random.default_rng(1)
    dataset = dataset_of(np.c_[Y, X], share=SHARE)
    quick = fit(getattr(quick_models, name), dataset)
    model = ModelTerms(quick, dataset)
    weights = model.pair_terms
    tested = np.array([rng.permutation(ROWS) < SHARE * ROWS for _ in range(800)])
    errors = [REFITS[name].fit(X[~x], Y[~x]).predict(X[x]) - Y[x] for x in tested]

    for term, loss in enumerate([squared_error, absolute_error]):
        own = loss(Y, quick.held_out[0])
        harm = row_losses(model, dataset, EVERY_ROW)[term] - own
        links = [weights.links(EVERY_ROW, 1.0 * x, EVERY_ROW)[:, term] for x in tested]
        with_all = weights.links(EVERY_ROW, np.ones(ROWS), EVERY_ROW)[:, term]
        with_itself = weights.own(None)[:, term]
        pair_sums = ((links - tested * with_itself) * tested).sum(axis=1) / 2
        pair_sums -= SHARE * tested @ (with_all - with_itself)

        real = [loss(each, 0).sum() for each in errors]
        parts = np.c_[tested @ own, tested @ harm, pair_sums, np.ones(len(tested))]
        slopes = np.linalg.lstsq(parts, real, rcond=None)[0][:3]
        if name == "linear" and loss is squared_error:
            # Least squares is at its optimum, so the harm is nearly 0, and has no slope to measure.
            assert parts[:, 1].std() < parts[:, 0].std() / 10
            slopes = slopes[[0, 2]]
        assert (slopes > 0.35).all(), slopes
        # The weights are for one row left out. With many out, each of the rest weighs more.
        assert (slopes < 1 / (1 - SHARE) ** 2).all(), slopes


def surveyed(dataset, known=None):
    fits = fit_quick_models(dataset, np.random.default_rng(0), Workers())
    known = np.ones(dataset.rows, bool) if known is None else known
    losses = RowLosses(dataset, [ModelTerms(each, dataset) for each in fits], known)
    for rows in np.array_split(np.arange(len(known)), 9):
        losses.sums(rows, rows % 3, 3)
    return losses


@pytest.mark.parametrize("target", [True, False])
@pytest.mark.parametrize("close_rows", [0, 300, 900])
def test_whatever_the_budget_the_losses_are_standardized_and_sum_alike(target, close_rows):
    losses = surveyed(dataset_of(Z, target, close_rows=close_rows, linear_rows=close_rows))
    rows, owners = np.arange(900), np.random.default_rng(0).choice([0, 1, 3], 900)
    raw = losses.sums(rows, None, 900)
    assert losses.finish(raw - raw.mean(axis=0)).var(axis=0).sum() == pytest.approx(1, abs=0.02)
    expected = np.eye(5)[owners].T @ raw
    np.testing.assert_allclose(losses.sums(rows, owners, 5), expected, atol=0.01)
    unsurveyed = RowLosses(losses._dataset, losses._models, np.ones(900, bool))
    np.testing.assert_allclose(unsurveyed.sums(rows, owners, 5), expected, atol=0.01)


def test_rows_beyond_the_budget_get_the_losses_of_the_fit_on_the_sample():
    dataset = dataset_of(Z, fitted_rows=400, linear_rows=200)
    found = row_losses(
        ModelTerms(fit(quick_models.linear, dataset), dataset), dataset, np.arange(400, 900)
    )
    errors = Ridge().fit(Z[:400, 1:], Z[:400, 0]).predict(Z[400:, 1:]) - Z[400:, 0]
    assert np.corrcoef(found[0], errors**2)[0, 1] > 0.999


def test_a_wild_row_outside_the_sample_is_found():
    z = Z.copy()
    z[777, 2] = 40
    dataset = dataset_of(z, target=False, fitted_rows=300, close_rows=0, linear_rows=0)
    assert 777 in surveyed(dataset).wildest(20)


def test_a_row_without_a_target_counts_as_average():
    known = np.arange(900) % 3 > 0
    dataset = dataset_of_target(Points.dense(Z), Target(np.arange(5) == 0, known), None, 0.2, False)
    losses = surveyed(dataset, known)
    raw = losses.finish(losses.sums(np.arange(900), None, 900))
    assert not raw[~known].any()
    np.testing.assert_allclose(raw[known].mean(axis=0), 0, atol=0.03)
