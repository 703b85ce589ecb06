"""Levels that train holds: a few by default, and all that `cover` asks for."""

import ast
import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfsplit
import dfsplit.dask
from dfsplit._dask import plan
from tests.tables import quiet, values


def ratings(rows=3000, seed=0, least=1):
    """Users and items, most of them rare. Each has at least `least` rows."""
    rng = np.random.default_rng(seed)
    users, items = rng.zipf(1.3, (2, rows // least)) % [[rows // 3], [rows // 5]]
    users, items = (rng.permutation(np.repeat(ids, least)) for ids in (users, items))
    return {"user": [f"u{at}" for at in users], "item": items, "stars": rng.integers(5, size=rows)}


def is_covered(data, train, columns=("user", "item")):
    return all(set(values(data, name)) == set(values(train, name)) for name in columns)


def with_lone_levels(count, rows=400):
    kinds = [f"lone {at}" for at in range(count)] + ["a", "b"] * rows
    return pd.DataFrame({"kind": kinds[:rows], "x": np.random.default_rng(0).normal(size=rows)})


def lone_rows_tested(data, seeds=8, **options):
    tests = (data.split(0.2, random_state=seed, **options).test for seed in range(seeds))
    return sum(test["kind"].str.startswith("lone").sum() for test in tests)


def test_by_default_four_rows_may_be_kept_from_test_and_no_more():
    assert lone_rows_tested(with_lone_levels(4)) == 0
    assert lone_rows_tested(with_lone_levels(5)) >= 4


def test_an_empty_cover_turns_the_default_off():
    assert lone_rows_tested(with_lone_levels(4), cover=[]) >= 3


def test_covering_one_column_keeps_the_default_for_the_others():
    data = with_lone_levels(4).assign(shop=[0, 1] * 195 + [*range(2, 12)])
    assert lone_rows_tested(data, cover="shop") == 0


@pytest.mark.parametrize("options", [{}, {"valid_size": 0.1}, {"stratify": "stars"}])
def test_every_user_and_item_is_in_train(make, options):
    data = make(ratings())
    split = dfsplit.support(data, 0.2, cover=["user", "item"], **options)
    assert is_covered(data, split.train)
    assert len(values(split.test, "user")) == 600


@pytest.mark.parametrize("method", ["energy", "ccp"])
def test_the_other_methods_and_named_parts_cover_too(method):
    data = pd.DataFrame(ratings(200))
    assert is_covered(data, data.split(cover=["user", "item"], method=method).train)
    assert is_covered(data, data.split.parts([0.6, 0.2, 0.2], cover=["user", "item"])[0])


@pytest.mark.parametrize("folds", [3, 5])
def test_every_fold_is_tested_on_users_and_items_that_it_was_fitted_on(make, folds):
    data = make(ratings(1200, least=2))
    result = dfsplit.folds(data, folds, cover=["user", "item"])
    assert all(is_covered(data, fold.train) for fold in result)
    assert set(np.bincount(values(result.labels))) == {1200 // folds}


@given(st.integers(0, 10**6), st.sampled_from([{}, {"stratify": "stars"}, {"groups": "g"}]))
@pytest.mark.slow
def test_as_many_rows_as_the_error_offers_can_be_tested(seed, options):
    data = pd.DataFrame(ratings(90, seed)).assign(g=np.arange(90) // 2)
    options = options | {"cover": ["user", "item"], "random_state": seed}
    with pytest.raises(ValueError, match="could be tested") as error:
        data.split(85, **options)
    offered = int(re.search(r"Ask for (\d+) rows", str(error.value))[1])
    with quiet():
        train, test = data.split(offered, **options)
    assert is_covered(data, train)
    assert len(test) == offered


def test_for_one_column_the_offer_is_the_rows_less_the_values():
    data = pd.DataFrame(ratings(300))
    with pytest.raises(ValueError, match=f"only {300 - data['user'].nunique()} of 300 rows"):
        data.split(0.95, cover="user")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda df: df.split.folds(cover="kind"), "only 397 of 400 rows could be tested"),
        (lambda df: df.split(cover="x"), "Every row holds a value of its own"),
        (lambda df: df.split(cover="kind", keep=["test"] + [None] * 399), "keep puts every row"),
        (lambda df: df.split(cover="knd"), "Did you mean 'kind'"),
    ],
)
def test_a_cover_that_cannot_be_had_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(with_lone_levels(3))


def test_two_folds_cannot_cover_a_triangle():
    data = pd.DataFrame({"a": [*"xxyy"], "b": [*"xyxy"], "c": [*"xyyx"]})
    with pytest.raises(ValueError, match="Use more folds"):
        data.split.folds(2, cover=["a", "b", "c"])
    assert len(data.split.folds(4, cover=["a", "b", "c"])) == 4


def test_the_report_gives_the_call_that_covers_what_train_lacks(make):
    def unseen(split):
        return [text for text in split.report().to_dict()["findings"] if "not fitted on" in text]

    data = make(ratings())
    (finding,) = unseen(dfsplit.support(data, nominal="item"))
    cover = ast.literal_eval(re.search(r"cover=(\[.*?\])", finding)[1])
    assert cover == ["user", "item"]
    assert not unseen(dfsplit.support(data, nominal="item", cover=cover))


@pytest.mark.parametrize("job_rows", [10_000, 800])
def test_dask_covers_what_is_asked(job_rows, monkeypatch):
    monkeypatch.setattr(plan, "JOB_ROWS", job_rows)
    data = pd.DataFrame(ratings())
    train, test = dd.from_pandas(data, 4).split(0.2, cover=["user", "item"])
    assert is_covered(data, train.compute())
    assert len(test) == 600


def test_on_dask_a_level_with_one_row_in_each_job_is_in_train_and_can_be_tested(monkeypatch):
    monkeypatch.setattr(plan, "JOB_ROWS", 100)
    data = pd.concat([with_lone_levels(3, 100)] * 5, ignore_index=True)
    tested = 0
    for seed in range(3):
        train, test = dd.from_pandas(data, 5).split(0.2, random_state=10 * seed)
        assert is_covered(data, train.compute(), ["kind"])
        tested += test["kind"].compute().str.startswith("lone").sum()
    assert tested >= 2


@pytest.mark.parametrize("folds", [2, 3, 5])
@pytest.mark.parametrize("options", [{}, {"stratify": "class"}])
def test_folds_cover_a_column_whose_every_level_has_two_rows(folds, options):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"user": np.arange(150) // 2, "x": rng.normal(size=150)})
    data["class"] = rng.random(150) < 0.4
    for seed in range(4):
        result = data.split.folds(folds, cover="user", random_state=seed, **options)
        assert all(fold.train["user"].nunique() == 75 for fold in result)
        assert set(np.bincount(result.labels)) == {150 // folds}
