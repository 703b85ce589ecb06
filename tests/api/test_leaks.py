"""No group is divided, and no row is barred from a part, without a word."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import (
    GridSearchCV,
    cross_val_score,
    cross_validate,
    permutation_test_score,
)
from sklearn.neighbors import KNeighborsClassifier

import dfsplit
import dfsplit.dask
from dfsplit.model_selection import SupportGroupKFold, SupportKFold
from tests.tables import quiet, values

RNG = np.random.default_rng(0)
PATIENT = np.repeat(np.arange(40), 5)
SUFFIX = ["b" if patient % 10 == 0 else None for patient in PATIENT]
VISITS = {"patient": PATIENT, "suffix": SUFFIX, "x": RNG.normal(size=200)}


def shared(split, column):
    return set(values(split.train, column)) & set(values(split.test, column))


def test_equal_ids_stay_together_though_a_part_of_them_is_missing(make):
    assert not shared(dfsplit.split(make(VISITS), groups=["patient", "suffix"]), "patient")


def test_so_they_do_in_a_struct_in_time_and_on_dask():
    frame = pl.DataFrame(VISITS).with_columns(id=pl.struct("patient", "suffix"))
    assert not shared(frame.split(groups="id"), "patient")
    assert not shared(frame.split(disjoint="id"), "patient")
    by_series = frame.split.by_time("x", 1, per=["patient", "suffix"])
    assert sorted(by_series.test["patient"]) == list(range(40))
    lazy = dd.from_pandas(pd.DataFrame(VISITS), 3).split(groups=["patient", "suffix"])
    assert not shared(lazy, "patient")


def test_a_row_with_no_part_of_its_id_is_a_group_of_its_own(make):
    nothing = [None] * 199 + ["a"]
    table = make({"a": nothing, "b": nothing, "x": VISITS["x"]})
    assert values(dfsplit.split(table, groups=["a", "b"]).mask).sum() == 40


def ratings():
    """1,500 movies have one row, 500 have two, and 100 have twenty-five."""
    counts = np.repeat([1, 2, 25], [1500, 500, 100])
    movie = np.repeat(np.arange(len(counts)), counts)
    x = np.random.default_rng(0).normal(size=5000)
    return {"movie": [f"m{at}" for at in movie], "x": x}, counts[movie]


@pytest.mark.parametrize("share", [0.2, 0.8])
@pytest.mark.parametrize("call", [dfsplit.split, dfsplit.random])
def test_many_strata_of_one_row_are_tested_like_the_rest(make, call, share):
    columns, counts = ratings()
    with quiet():
        tested = values(call(make(columns), share, stratify="movie").mask)
    assert [tested[counts == n].mean() for n in (1, 2, 25)] == pytest.approx([share] * 3, abs=0.02)


def test_so_they_are_on_dask_in_groups_as_tags_and_in_a_subset():
    columns, counts = ratings()
    frame = pd.DataFrame(columns)
    tagged = frame.assign(movie=[[movie] for movie in frame["movie"]])
    with quiet():
        masks = [
            dd.from_pandas(frame, 3).split(stratify="movie").mask.compute(),
            frame.split.random(stratify="movie", groups=np.arange(5000) // 2).mask,
            tagged.split.random(stratify="movie").mask,
            frame.index.isin(frame.split.subset(0.2, stratify="movie").index),
        ]
    assert [mask[counts == 1].mean() for mask in masks] == pytest.approx([0.2] * 4, abs=0.07)
    # Each movie of two rows is one whole group.
    assert masks[1][counts == 2].mean() == pytest.approx(0.2, abs=0.05)


def test_strata_that_lie_in_one_group_are_tested_like_the_rest_on_dask():
    columns, counts = ratings()
    frame = dd.from_pandas(pd.DataFrame(columns).assign(pair=np.arange(5000) // 2), 3)
    with quiet():
        tested = frame.split(stratify="movie", groups="pair").mask.compute()
    assert [tested[counts == n].mean() for n in (1, 2, 25)] == pytest.approx([0.2] * 3, abs=0.07)


def test_a_few_such_strata_stay_in_train_and_so_do_many_under_cover(make):
    few = make({"kind": ["a", "b", "c"] + ["d"] * 57, "x": VISITS["x"][:60]})
    columns, counts = ratings()
    with quiet():
        masks = [
            values(dfsplit.random(few, stratify="kind", random_state=s).mask) for s in range(20)
        ]
        covered = values(dfsplit.split(make(columns), stratify="movie", cover="movie").mask)
    assert not np.any(masks, axis=0)[:3].any()
    assert not covered[counts == 1].any()


@pytest.mark.parametrize("stratify", [None, "kind"])
def test_equal_parts_share_a_row_that_alone_has_a_level(make, stratify):
    table = make({"kind": ["lone"] + ["a", "b"] * 30, "x": VISITS["x"][:61]})

    def parts_of_it(sizes):
        with quiet():
            made = (
                dfsplit.parts(table, sizes, stratify=stratify, random_state=s) for s in range(40)
            )
            return [values(each.labels)[0] for each in made]

    found = parts_of_it({"A": 1 / 3, "B": 1 / 3, "C": 1 / 3})
    assert min(map(found.count, "ABC")) >= 6
    assert set(parts_of_it({"train": 0.5, "test": 0.5})) == {"train"}
    assert set(parts_of_it({"fit": 0.6, "check": 0.4})) == {"fit"}


def test_a_tag_of_two_rows_is_in_both_parts(make):
    tags = [["a"], ["a", "b"], ["b"], ["a"], ["c"], ["b"], ["a", "c"], ["a", "b"], ["b"], ["a"]]
    for seed in range(10):
        split = dfsplit.split(
            make({"tags": tags, "x": range(10)}), stratify="tags", random_state=seed
        )
        for part in split:
            assert {tag for cell in values(part, "tags") for tag in cell} == {"a", "b", "c"}


def coin_tosses():
    """Each patient's rows are alike, and share one toss."""
    rng = np.random.default_rng(1)
    x = rng.normal(size=(40, 3))[PATIENT] + rng.normal(size=(200, 3)) / 100
    return x, (np.arange(40) % 2)[PATIENT]


def test_group_folds_refuse_to_run_without_groups_and_say_how_to_route_them():
    x, y = coin_tosses()
    search = GridSearchCV(KNeighborsClassifier(), {"n_neighbors": [1]}, cv=SupportGroupKFold(3))
    options = {"cv": SupportGroupKFold(3), "error_score": "raise", "return_estimator": True}
    with pytest.raises(ValueError, match="enable_metadata_routing=True"):
        cross_validate(search, x, y, groups=PATIENT, **options)
    with sklearn.config_context(enable_metadata_routing=True):
        found = cross_validate(search, x, y, params={"groups": PATIENT}, **options)
    assert max(each.best_score_ for each in found["estimator"]) < 0.85


def test_group_folds_are_otherwise_the_same_folds():
    x, y = coin_tosses()
    both = (
        kind(4, stratify=True).split(x, y, PATIENT) for kind in (SupportGroupKFold, SupportKFold)
    )
    for (_, one), (_, other) in zip(*both, strict=True):
        np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("form", ["frame", "array", "scaled"])
def test_folds_refuse_the_same_rows_in_another_order(library, form):
    rng = np.random.default_rng(1)
    columns = {"patient": PATIENT, "x": VISITS["x"], "y": rng.normal(size=200)}
    folds = library.DataFrame(columns).split.folds(groups="patient")

    def score(order):
        table = library.DataFrame({name: column[order] for name, column in columns.items()})
        x = {"frame": table[["x"]], "array": table[["x"]].to_numpy(), "scaled": table[["x"]] * 2}
        return cross_val_score(LinearRegression(), x[form], table["y"].to_numpy(), cv=folds)

    with pytest.raises(ValueError, match="the same rows in another order"):
        score(np.argsort(VISITS["x"]))
    assert len(score(np.arange(200))) == 5


@pytest.mark.parametrize("factor", [1, 2])
def test_but_a_permutation_test_may_shuffle_the_target(factor):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"x": VISITS["x"], "y": rng.normal(size=200)})
    folds = table.split.folds(target="y")
    options = {"cv": folds, "n_permutations": 2}
    _, scores, _ = permutation_test_score(
        LinearRegression(), table[["x"]] * factor, table["y"], **options
    )
    assert len(scores) == 2


def test_groups_can_be_routed_to_folds():
    folds = pd.DataFrame(VISITS).split.folds(groups="patient")
    with sklearn.config_context(enable_metadata_routing=True):
        options = {"cv": folds, "params": {"groups": PATIENT}}
        assert len(cross_val_score(LinearRegression(), np.c_[VISITS["x"]], PATIENT, **options)) == 5
