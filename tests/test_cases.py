"""Small inputs on which splitters commonly go wrong."""

import numpy as np
import pandas as pd
import pytest

import dfsplit
from tests.tables import quiet, values

SEEDS = range(8)


def counts(part, column):
    levels, sizes = np.unique(values(part, column), return_counts=True)
    return dict(zip(levels.tolist(), sizes.tolist(), strict=True))


def noise(rows):
    return np.random.default_rng(rows).normal(size=rows)


@pytest.mark.parametrize("method", ["balanced", "energy"])
def test_one_row_from_each_run_of_four(make, method):
    for seed in SEEDS:
        test = dfsplit.support(
            make({"x": range(1, 21)}), 0.25, method=method, random_state=seed
        ).test
        assert ((values(test, "x") - 1) // 4).tolist() == [0, 1, 2, 3, 4]


def test_rare_positives_are_halved(make):
    data = make({"x": noise(200), "y": [1] * 10 + [0] * 190})
    for seed in SEEDS:
        assert counts(dfsplit.support(data, 0.5, stratify="y", random_state=seed).test, "y")[1] == 5


def test_a_lone_class_goes_to_train(make):
    data = make({"x": noise(20), "y": ["a"] * 10 + ["b"] * 9 + ["c"]})
    with quiet():
        assert counts(dfsplit.support(data, stratify="y").test, "y") == {"a": 2, "b": 2}


def test_a_class_absent_from_test_is_named(make):
    data = make({"x": noise(100), "y": ["common"] * 98 + ["rare"] * 2})
    with pytest.warns(dfsplit.SplitWarning, match="test has no row of 'rare'"):
        assert counts(dfsplit.support(data, stratify="y").test, "y") == {"common": 20}


@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow"])
def test_storage_does_not_change_the_rows(backend):
    plain = pd.DataFrame(
        {"x": noise(12), "n": range(12), "b": [True, False] * 6, "s": [*"abc"] * 4}
    )
    plain.loc[3, "x"] = np.nan
    other = plain.convert_dtypes(dtype_backend=backend)
    test = other.split.support(0.25).test
    assert test.index.equals(plain.split.support(0.25).test.index)
    assert test.dtypes.equals(other.dtypes)


def test_rows_without_a_group_id_stand_alone(make):
    data = make({"x": noise(12), "g": [*"aabbccddee", None, None]})
    labels = values(dfsplit.support(data, 3, groups="g").labels)
    assert (labels[:10:2] == labels[1:10:2]).all()
    assert (labels == "test").sum() == 3
    assert labels[10] != labels[11]


def test_gaps_are_balanced_and_kept(make):
    x = np.where(np.arange(20) % 5, noise(20), np.nan)
    for seed in SEEDS:
        train, test = dfsplit.support(make({"x": x, "y": range(20)}), 0.25, random_state=seed)
        assert [np.isnan(values(part, "x")).sum() for part in (train, test)] == [3, 1]


@pytest.mark.parametrize(
    ("rows", "share", "tested"),
    [(100, 0.07, 7), (10, 1 - 0.7, 3), (6, 5 / 6, 5), (100, np.float32(0.07), 7), (11, 0.2, 3)],
)
def test_shares_round_up_without_float_error(make, rows, share, tested):
    assert values(dfsplit.support(make({"x": noise(rows)}), share).mask).sum() == tested


def test_three_parts_of_two_classes(make):
    parts = dfsplit.support(make({"x": noise(20), "y": [0, 1] * 10}), valid_size=0.2, stratify="y")
    assert [counts(part, "y") for part in parts] == [{0: 6, 1: 6}, {0: 2, 1: 2}, {0: 2, 1: 2}]


def test_whole_subjects(make):
    data = make({"x": noise(30), "subject": np.arange(30) // 3})
    assert list(counts(dfsplit.support(data, groups="subject").test, "subject").values()) == [3, 3]


def test_as_many_folds_as_groups_and_no_more(make):
    data = make({"y": [*"aaaa", *"aabb", *"abbb", *"bbbb"], "g": np.arange(16) // 4})
    with quiet():
        folds = dfsplit.folds(data, 4, groups="g", stratify="y")
        assert sorted(values(fold.test, "g").tolist() for fold in folds) == [
            [g] * 4 for g in range(4)
        ]
    with pytest.raises(ValueError, match=r"n_splits=5 needs at least 5 groups.*has 4"):
        dfsplit.folds(data, 5, groups="g").encoding  # noqa: B018


def test_duplicates(make):
    data = make({"x": np.tile(noise(10), 2), "n": [*range(10)] * 2})
    assert list(counts(dfsplit.support(data, duplicates="together").test, "n").values()) == [2, 2]
    free = dfsplit.support(data)
    copied = np.isin(values(free.test, "n"), values(free.train, "n")).sum()
    assert free.report().to_dict()["copies"][0]["rows"] == copied > 0


@pytest.mark.parametrize(
    ("cells", "cast"),
    [
        ([f"{1.5 * at}" for at in range(17)] + [" "] * 3, "to_numeric"),
        ([f"2024-03-{day:02}" for day in range(1, 21)], "to_datetime"),
    ],
)
def test_text_that_looks_like_something_else(make, cells, cast):
    data = make({"amount": cells, "x": noise(20)})
    with pytest.warns(dfsplit.SplitWarning, match=f"'amount' is text.*{cast}"):
        assert dfsplit.support(data).encoding["amount"].kind != "number"
    assert dfsplit.support(data, nominal="amount").encoding["amount"].kind == "nominal"
