"""The cuts beside slow loops, and beside scikit-learn."""

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import TimeSeriesSplit

import dfsplit
from dfsplit._numeric.counting import distinct
from dfsplit._time import route
from tests.tables import quiet
from tests.time import loops

TABLES = 250


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    monkeypatch.setattr(route, "BLOCK_PARTS", 6)


def listed(folds):
    return [(train.tolist(), test.tolist()) for train, test in folds]


def test_holdouts():
    cut = 0
    for seed in range(TABLES):
        rng = np.random.default_rng(seed)
        table, options = loops.random_table(rng), loops.holdout_options(rng)
        expected = loops.holdout(table, **options)
        if expected is None:
            with pytest.raises(ValueError, match=r"runs from|leave train empty"):
                dfsplit.by_time(table, "date", **loops.in_days(options))
            continue
        with quiet():
            split = dfsplit.by_time(table, "date", **loops.in_days(options))
        assert split.labels.fillna("").tolist() == expected, seed
        cut += 1
    assert cut > TABLES / 2


def test_folds():
    cut = 0
    for seed in range(TABLES):
        rng = np.random.default_rng(seed)
        table, options = loops.random_table(rng), loops.fold_options(rng)
        expected = loops.folds(table, **options)
        if expected is None:
            with pytest.raises(ValueError, match="runs from"):
                dfsplit.time_folds(table, "date", **loops.in_days(options))
            continue
        with quiet():
            folds = dfsplit.time_folds(table, "date", **loops.in_days(options))
        assert listed(folds.split()) == expected, seed
        cut += 1

        day = table["day"].to_numpy()
        series = table["series"].to_numpy() if options["per"] else np.zeros(len(table))
        for number, (train, test) in enumerate(expected):
            same_series = series[train][:, None] == series[test]
            assert (day[test] - day[train][:, None])[same_series].min() > options["gap"]
            line = repr(folds).splitlines()[1 + number]
            assert f"test {table['date'][test].min():%Y-%m-%d}" in line
            assert f"{table['date'][train].max():%Y-%m-%d} ({len(train)} row" in line
    assert cut > TABLES / 2


@pytest.mark.parametrize("rows", [24, 50, 101])
@pytest.mark.parametrize("n_splits", [2, 3, 5])
@pytest.mark.parametrize(
    "options",
    [{}, {"test_size": 3}, {"gap": 2}, {"window": 7}, {"test_size": 2, "gap": 1, "window": 4}],
    ids=str,
)
def test_one_row_an_instant_in_any_order_gives_scikit_learns_folds(rows, n_splits, options):
    step = np.random.default_rng(0).permutation(rows)
    folds = dfsplit.time_folds(pd.DataFrame({"step": step}), "step", n_splits, **options)
    renamed = {name.replace("window", "max_train_size"): value for name, value in options.items()}
    ours = [(np.sort(step[train]), np.sort(step[test])) for train, test in folds.split()]
    assert listed(ours) == listed(TimeSeriesSplit(n_splits, **renamed).split(step))


@pytest.mark.parametrize(
    ("dtype", "least", "most", "step"),
    [
        (np.int8, -128, 127, 1),
        (np.int64, 5, 5, 1),
        (np.int64, -50, 50, 86_400),
        (np.int32, -(2**31), 2**31 - 1, 1),
        (np.int64, 0, 2**54 - 1, 1),
        (np.int64, 0, 2**55 - 1, 1),
        (np.int64, -(2**63), 2**63 - 1, 1),
        (np.uint64, 2**63, 2**64 - 1, 1),
    ],
)
def test_distinct_values_are_numpys(dtype, least, most, step):
    pool = np.random.default_rng(0).integers(least, most, 200, dtype, endpoint=True)
    pool[:2] = least, most
    values = np.concatenate([pool, pool[::2]]) * dtype(step)
    ours, numpys = distinct(values), np.unique(values, return_inverse=True)
    assert ours[0].dtype == dtype
    assert listed([ours]) == listed([numpys])
