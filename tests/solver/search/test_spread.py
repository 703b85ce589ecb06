"""The folds' scores differ as much as those of random folds, unless they are asked to be even."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import dfsplit
import dfsplit.dask
from dfsplit._solver.search.spread import _goal
from dfsplit.model_selection import SupportKFold, SupportShuffleSplit

ROWS, SEEDS = 400, range(8)
RNG = np.random.default_rng(0)
X = RNG.normal(size=(ROWS, 3))
Y = X[:, 0] + RNG.normal(size=ROWS)
TABLE = pd.DataFrame(X, columns=[*"abc"]).assign(y=Y)
LOSSES = np.square(Y - X @ np.linalg.lstsq(X, Y, rcond=None)[0])


def spread(draws):
    """The spread of the mean loss over the tested parts of each draw, over that of random ones."""
    variances = [np.var([LOSSES[rows].mean() for rows in draw], ddof=1) for draw in draws]
    return np.sqrt(np.mean(variances) / (LOSSES.var() / len(draws[0][0])))


def folds_of(table, **options):
    labels = (dfsplit.folds(table, random_state=seed, **options).labels for seed in SEEDS)
    return [[np.flatnonzero(np.asarray(each) == fold) for fold in range(5)] for each in labels]


@pytest.mark.parametrize(
    "options",
    [
        {"target": "y"},
        {},
        {"target": "y", "stratify": np.abs(Y) > 1},
        {"target": "y", "groups": np.arange(ROWS) // 2},
    ],
    ids=["target", "no target", "strata", "groups"],
)
def test_the_spread_of_folds(options):
    assert spread(folds_of(TABLE, **options)) == pytest.approx(1, abs=0.25)
    assert spread(folds_of(TABLE, spread="even", **options)) < 0.4


def test_the_spread_of_folds_on_dask():
    def folds(**options):
        frame = dd.from_pandas(TABLE, 2)
        results = (frame.split.folds(target="y", random_state=s, **options) for s in range(3))
        labels = [result.labels.compute().to_numpy() for result in results]
        return [[np.flatnonzero(each == fold) for fold in range(5)] for each in labels]

    assert spread(folds()) == pytest.approx(1, abs=0.3)
    assert spread(folds(spread="even")) < 0.4


@pytest.mark.parametrize(
    ("splitter", "options"),
    [(SupportKFold, {"n_repeats": 4}), (SupportShuffleSplit, {"test_size": 0.2, "n_splits": 20})],
)
def test_the_spread_of_a_splitter(splitter, options):
    def tests(**more):
        return [[test for _, test in splitter(**options, **more).split(X, Y)]]

    assert spread(tests()) == pytest.approx(0.92, abs=0.25)
    assert spread(tests(spread="even")) < 0.4


def test_a_single_shuffle_split_is_as_precise_as_it_can_be():
    tests = [next(SupportShuffleSplit(1, random_state=s).split(X, Y))[1] for s in SEEDS]
    assert spread([tests]) < 0.4


def test_a_wrong_spread_is_refused():
    with pytest.raises(ValueError, match=r"spread.*'chance'"):
        dfsplit.folds(TABLE, spread="random")


@pytest.mark.parametrize("sizes", [[50] * 5, [200, 50], [90, 80, 80]])
def test_the_goal_has_the_covariance_of_random_parts_in_the_principal_directions(sizes):
    sizes, rng = np.array(sizes), np.random.default_rng(1)
    rows = rng.normal(size=(250, 6)) * 0.5 ** np.arange(6) @ np.linalg.qr(rng.random((6, 6)))[0]
    rows -= rows.mean(axis=0)
    start = np.add.reduceat(rows, np.cumsum(sizes) - sizes)
    goal = _goal(start, rows, sizes)

    count = len(sizes) - 1
    _, spreads, directions = np.linalg.svd(rows / np.sqrt(250), full_matrices=False)
    along = goal @ directions[:count].T / np.sqrt(sizes)[:, None]
    np.testing.assert_allclose(along.T @ along, count * np.diag(spreads[:count] ** 2), atol=0.01)
    np.testing.assert_allclose(goal.sum(axis=0), 0, atol=1e-4)
    np.testing.assert_allclose((goal - start) @ directions[count:].T, 0, atol=0.02)
