"""What the default method achieves, by measures that share no code with it."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import ks_2samp
from sklearn.neighbors import KNeighborsRegressor

import dfsplit
from tests import naive
from tests.tables import shrink, skewed

BOTH = pytest.mark.parametrize("method", ["balanced", "energy"])


def masks(data, seeds=12, **options):
    return np.array([dfsplit.support(data, random_state=s, **options).mask for s in range(seeds)])


def errors(chosen, values):
    """The test rows' mean of `values` less the table's, in a random split's standard deviations."""
    size = chosen.sum(axis=1)
    return chosen @ naive.standardize(values) / np.sqrt(size * (1 - size / len(values)))


def typical(found):
    return np.sqrt(np.mean(np.square(found)))


@pytest.mark.parametrize("options", [{}, {"groups": 5}, {"stratify": 6}])
def test_test_rows_are_as_hard_to_predict_as_the_rest(options):
    x = naive.standardize(skewed(600, 5))
    data = np.c_[x, np.arange(600) // 2, np.arange(600) % 3]
    residuals = x[:, 0] - x[:, 1:] @ np.linalg.lstsq(x[:, 1:], x[:, 0], rcond=None)[0]
    assert typical(errors(masks(data, columns=range(5), **options), residuals**2)) < 0.25


def test_a_target_balances_the_errors_of_its_own_models():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(800, 12))
    y = np.sin(2 * x[:, 0]) + x[:, 1] * x[:, 2] + rng.normal(size=800) / 4
    near = KNeighborsRegressor(5).fit(naive.standardize(x), y).kneighbors(return_distance=False)
    losses = (y - y[near].mean(axis=1)) ** 2
    assert typical(errors(masks(np.c_[x, y], target=12), losses)) < 0.3


def test_each_column_is_far_closer_than_by_chance():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(1000, 14)))
    # The outlier leaves this column next to no say in any distance.
    data.loc[0, 0] = 1e4
    found = [ks_2samp(data[0][mask], data[0][~mask]).statistic for mask in masks(data)]
    assert np.mean(found) < 0.6 * 0.87 * np.sqrt(1 / 200 + 1 / 800)


def test_near_copies_are_parted_about_as_often_as_by_chance():
    rows = skewed(500, 4)
    data = np.vstack([rows, rows + np.random.default_rng(0).normal(scale=0.01, size=rows.shape)])
    chosen = masks(data, 6)
    assert (chosen & ~np.roll(chosen, 500, axis=1)).sum() / chosen.sum() < 0.85


def test_test_rows_are_no_nearer_to_train_than_by_chance():
    z = naive.standardize(skewed(300, 3))
    between, rng = cdist(z, z), np.random.default_rng(0)

    def gap(chosen):
        return np.mean([np.log(between[mask][:, ~mask].min(axis=1)).mean() for mask in chosen])

    chance = gap(rng.permutation(300) < 150 for _ in range(300))
    assert gap(masks(z, test_size=0.5)) == pytest.approx(chance, abs=0.07)
    assert gap(masks(z, test_size=0.5, method="energy")) < chance - 0.15


def test_a_large_table_is_balanced_from_pools_of_its_rows():
    x = naive.standardize(skewed(20_000, 4))
    chosen = masks(x, 3)
    residuals = x[:, 0] - x[:, 1:] @ np.linalg.lstsq(x[:, 1:], x[:, 0], rcond=None)[0]
    assert typical([errors(chosen, values) for values in (*x.T, residuals**2)]) < 0.25
    assert dfsplit.report(x, chosen[0]).relative_energy < 0.25


@BOTH
@pytest.mark.parametrize("size", [30, 19_970])
def test_a_few_rows_out_of_many(size, method):
    data = np.c_[skewed(20_000, 2), np.arange(20_000) % 2]
    split = dfsplit.support(data, size, stratify=2, method=method)
    assert split.test[:, 2].sum() == size / 2
    assert split.report().relative_energy < 0.3


@BOTH
def test_rare_levels_spread_over_many_blocks_get_their_share(method):
    rng = np.random.default_rng(0)
    level = np.where(rng.random(30_000) < 0.02, rng.integers(1, 31, 30_000), 0)
    data, errors = np.c_[level, skewed(30_000, 12)], []
    for seed in range(3):
        test = dfsplit.support(data, nominal=0, method=method, random_state=seed).test[:, 0]
        errors.append((np.bincount(test.astype(int)) - np.bincount(level) / 5)[1:])
    # A random split is off by 1.8 rows.
    assert np.sqrt(np.mean(np.square(errors))) < 1.4


@BOTH
def test_tied_rows_that_leave_a_block_with_only_padding(method, monkeypatch):
    if method == "energy":
        shrink(monkeypatch)
    data = (np.arange(30_721) % 500 == 0)[:, None]
    assert dfsplit.support(data, method=method).test.sum() in (12, 13)
    assert {fold.test.sum() for fold in dfsplit.folds(data, method=method)} <= {12, 13}


def test_folds_do_not_hide_the_overfitting_of_a_linear_model():
    """Cross-validation should exceed the fitted rows' error by as much as with random folds."""
    rng = np.random.default_rng(0)
    data = rng.normal(size=(200, 5)) + 2 * rng.normal(size=(200, 1))
    x, y = np.c_[data[:, 1:], np.ones(200)], data[:, 0]

    def error(train, test):
        return np.square(
            x[test] @ np.linalg.lstsq(x[train], y[train], rcond=None)[0] - y[test]
        ).sum()

    def excess(folds):
        return sum(error(folds != k, folds == k) for k in range(5)) - error(y == y, y == y)

    ours = [excess(dfsplit.folds(data, random_state=seed).labels) for seed in range(12)]
    chance = [excess(rng.permutation(200) % 5) for _ in range(100)]
    assert np.mean(ours) > 0.72 * np.mean(chance)
