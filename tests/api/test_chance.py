"""Among rows that a method cannot tell apart the seed decides, never the position."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2
from sklearn.model_selection import learning_curve
from sklearn.tree import DecisionTreeClassifier

import dfsplit
from dfsplit.model_selection import SupportKFold, SupportShuffleSplit, train_test_split
from tests.tables import quiet, values

ROWS, SEEDS = 40, 120
PETS = pd.DataFrame({"pet": ["cat"] * 20 + ["dog"] * 20})
PAIRS = np.arange(ROWS) // 2


def marks(rows):
    return np.isin(np.arange(ROWS), rows)


SEEDED = {
    "balanced": lambda seed: dfsplit.support(PETS, random_state=seed).mask,
    "energy": lambda seed: dfsplit.support(PETS, method="energy", random_state=seed).mask,
    "ccp": lambda seed: dfsplit.support(PETS, method="ccp", max_iter=5, random_state=seed).mask,
    "random": lambda seed: dfsplit.random(PETS, random_state=seed).mask,
    "strata": lambda seed: dfsplit.random(PETS, 7, stratify="pet", random_state=seed).mask,
    "valid": lambda seed: dfsplit.support(PETS, valid_size=8, random_state=seed).labels == "valid",
    "folds": lambda seed: dfsplit.folds(PETS, random_state=seed)[0].mask,
    "constant": lambda seed: dfsplit.support(np.ones((ROWS, 1)), random_state=seed).mask,
    "groups": lambda seed: dfsplit.support(
        PETS.assign(g=PAIRS), groups="g", random_state=seed
    ).mask[::2],
    "grouped folds": lambda seed: dfsplit.folds(
        PETS.assign(g=PAIRS), groups="g", random_state=seed
    )[0].mask[::2],
    "train_test_split": lambda seed: marks(
        train_test_split(PETS, random_state=seed)[1].index.to_numpy()
    ),
    "SupportKFold": lambda seed: marks(next(SupportKFold(random_state=seed).split(PETS))[1]),
    "SupportShuffleSplit": lambda seed: marks(
        next(SupportShuffleSplit(random_state=seed).split(PETS))[1]
    ),
}


@pytest.mark.parametrize("method", SEEDED)
@pytest.mark.slow
def test_alike_rows_are_chosen_equally_often_and_seeds_differ(method):
    with quiet():
        chosen = np.array([np.asarray(SEEDED[method](seed)) for seed in range(SEEDS)])
    times, share = chosen.sum(axis=0), chosen.mean()
    statistic = ((times - SEEDS * share) ** 2).sum() / (SEEDS * share * (1 - share))
    assert statistic < chi2.isf(1e-4, len(times))
    assert len(np.unique(chosen, axis=0)) > 0.9 * SEEDS


def test_a_random_split_of_a_sorted_column_is_hypergeometric(make):
    data = make({"pet": ["cat"] * 500 + ["dog"] * 500})
    cats = [
        (values(dfsplit.random(data, random_state=seed).test, "pet") == "cat").sum()
        for seed in range(60)
    ]
    assert np.mean(cats) == pytest.approx(100, abs=3)
    assert np.std(cats) == pytest.approx(6.3, abs=2)


@pytest.mark.parametrize("function", [dfsplit.support, dfsplit.kennard_stone, dfsplit.duplex])
def test_rows_that_differ_only_in_an_unusable_column_come_from_all_over(make, function):
    data = make({"y": [0, 1] * 500, "tokens": [[1] * (at % 7) for at in range(1000)]})
    tested = np.flatnonzero(values(function(data, exclude="tokens").mask))
    assert np.bincount(tested // 250, minlength=4).min() > 30


@pytest.mark.parametrize("cv", [SupportKFold(), SupportShuffleSplit(3)], ids=repr)
def test_the_first_train_rows_of_a_sorted_table_hold_both_classes(cv):
    y = np.repeat([0, 1], 100)
    x = y[:, None] + np.random.default_rng(0).normal(scale=0.01, size=(200, 1))
    scores = learning_curve(DecisionTreeClassifier(), x, y, cv=cv, train_sizes=[20])[2]
    assert scores.min() == 1
