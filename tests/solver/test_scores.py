"""Real models score near their mean over random splits, by measures that share no code."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import dfsplit
from dfsplit._solver.objective import budget
from tests import naive

ROWS, SEEDS = 300, 6
RNG = np.random.default_rng(0)
X = naive.standardize(RNG.normal(size=(ROWS, 5)))
SIGNAL = X[:, 0] + np.sin(2 * X[:, 1])
Y = SIGNAL + RNG.normal(size=ROWS) / 2
NEAREST_FIRST = cdist(X, X).argsort()


def linear(y, train, test):
    x = np.c_[X, np.ones(ROWS)]
    return x[test] @ np.linalg.lstsq(x[train], y[train], rcond=None)[0]


def neighbours(y, train, test):
    return np.array([y[order[train[order]][:5]].mean(axis=0) for order in NEAREST_FIRST[test]])


def error(ours, chance, y, model, loss=np.square):
    """The distance of our scores from the random ones' mean, in their standard deviations."""
    known = ~np.isnan(y).reshape(ROWS, -1).any(axis=1)

    def score(masks):
        errors = [model(y, known & ~mask, known & mask) - y[known & mask] for mask in masks]
        return loss(np.concatenate(errors)).mean()

    ours, chance = (np.array([score(masks) for masks in each]) for each in (ours, chance))
    return np.sqrt(np.mean((ours - chance.mean()) ** 2)) / chance.std()


def random_parts(count, tested, items=ROWS):
    labels = (np.random.default_rng(seed).permutation(items) % count for seed in range(80))
    return [[np.repeat(each, ROWS // items) == part for part in range(tested)] for each in labels]


def our_folds(data, **options):
    results = (dfsplit.folds(data, random_state=seed, **options) for seed in range(SEEDS))
    return [[np.asarray(fold.mask) for fold in folds] for folds in results]


def our_holdouts(data, share, **options):
    splits = (dfsplit.support(data, share, random_state=s, **options) for s in range(SEEDS))
    return [[np.asarray(split.mask)] for split in splits]


@pytest.mark.parametrize("target", [None, 5])
def test_the_score_over_folds(target):
    ours, chance = our_folds(np.c_[X, Y], target=target), random_parts(5, 5)
    assert error(ours, chance, Y, linear) < 0.4
    assert error(ours, chance, Y, neighbours) < 0.7


def test_the_score_over_folds_of_groups():
    ours = our_folds(np.c_[X, Y], target=5, groups=np.arange(ROWS) // 3)
    assert error(ours, random_parts(5, 5, ROWS // 3), Y, linear) < 0.5


@pytest.mark.parametrize("loss", [np.square, np.abs])
def test_half_of_the_rows_in_test(loss):
    ours, chance = our_holdouts(np.c_[X, Y], 0.5, target=5), random_parts(2, 1)
    assert error(ours, chance, Y, linear, loss) < 0.4
    assert error(ours, chance, Y, neighbours, loss) < 0.6


LETTERS = np.array([*"abcdefghijkl"])
TARGETS = {
    "several classes": LETTERS[np.digitize(Y, [-1, 0, 1])],
    "many classes": LETTERS[np.digitize(Y, np.linspace(-2, 2, 11))],
    "a rare class": (np.quantile(Y, 0.93) < Y).astype(str),
    "counts": RNG.poisson(np.exp(SIGNAL / 2)),
    "heavy tails": SIGNAL + RNG.standard_t(3, ROWS),
    "missing values": np.where(X[:, 2] > 0.7, np.nan, Y),
}


@pytest.mark.parametrize("kind", TARGETS)
def test_every_kind_of_target(kind):
    target = TARGETS[kind]
    ours = our_holdouts(pd.DataFrame(X).assign(y=target), 0.2, target="y")
    y = pd.get_dummies(target).to_numpy(float) if target.dtype.kind == "U" else target
    assert error(ours, random_parts(5, 1), y, linear) < 0.55
    assert error(ours, random_parts(5, 1), y, neighbours) < 0.55


def test_the_score_over_folds_of_a_large_table(monkeypatch):
    monkeypatch.setattr(budget, "CLOSE_ROWS", 100)
    assert error(our_folds(np.c_[X, Y]), random_parts(5, 5), Y, linear) < 0.4


def test_the_score_of_a_holdout_from_a_large_table(monkeypatch):
    monkeypatch.setattr(budget, "CLOSE_ROWS", 100)
    assert error(our_holdouts(np.c_[X, Y], 0.2), random_parts(5, 1), Y, linear) < 0.5


@pytest.mark.parametrize("target", ["y", None])
def test_a_model_with_an_effect_for_each_of_many_shops_scores_evenly(target):
    rng = np.random.default_rng(0)
    shop, x = rng.integers(150, size=1500), rng.normal(size=1500)
    y = 5 * rng.normal(size=150)[shop] + x + rng.normal(size=1500)
    table = pd.DataFrame({"shop": [f"shop{each}" for each in shop], "x": x, "y": y})

    def error(is_test):
        means = table[~is_test].eval("y - x").groupby(table["shop"]).mean()
        return (table.eval("y - x") - table["shop"].map(means))[is_test].std()

    ours = [error(table.split(target=target, random_state=seed).mask) for seed in range(12)]
    chance = [error(table.split.random(random_state=seed).mask) for seed in range(30)]
    assert np.std(ours) < 0.5 * np.std(chance)


def test_the_combinations_of_four_flags_are_halved_evenly():
    table = pd.DataFrame(itertools.product([0, 1], repeat=4))
    halves = [table.split(0.5, random_state=seed).test for seed in range(40)]
    assert sum((half.mean() != 0.5).any() for half in halves) <= 4
