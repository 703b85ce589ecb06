"""Validation, folds, strata, groups, duplicates and earlier labels, alone and together."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import dfsplit
from tests import naive
from tests.tables import mixed, quiet, shrink, skewed, values


@st.composite
def tables(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    rows = draw(st.sampled_from([12, 25, 61, 200, 330]))
    levels, groups = draw(st.integers(1, 9)), draw(st.sampled_from([8, rows // 2, rows * 4]))
    data = pd.DataFrame(
        {
            "x": rng.normal(size=rows).round(draw(st.sampled_from([0, 3]))) + 0.0,
            "s": rng.choice([None, *"abcdefgh"][:levels], rows, p=rng.dirichlet([0.7] * levels)),
            "t": rng.integers(2, size=rows),
            "g": np.where(rng.random(rows) < 0.05, np.nan, rng.integers(groups, size=rows)),
        }
    )
    options = {
        "stratify": draw(st.sampled_from([None, "s", ["s", "t"]])),
        "groups": draw(st.sampled_from([None, None, "g", ["g", "t"]])),
        "duplicates": draw(st.sampled_from(["free", "free", "together"])),
        "method": draw(st.sampled_from(["balanced", "energy"])),
    }
    return data, options, draw(st.booleans())


def run(function, data, blocked, *args, **options):
    with quiet(), pytest.MonkeyPatch.context() as patch:
        if blocked:
            shrink(patch)
        try:
            return function(data, *args, **options).labels
        except ValueError as error:
            assume(
                not any(text in str(error) for text in ("groups", "keep has rows", "train empty"))
            )
            raise


def check(data, options, labels, sizes):
    data = data.assign(s=data["s"].fillna("none"))
    if options["groups"]:
        assert labels.groupby([data[name] for name in options["groups"]]).nunique().max() == 1
    if options["duplicates"] == "together":
        assert labels.groupby([data[name] for name in data], dropna=False).nunique().max() == 1
    assert labels.nunique() == len(sizes)
    if options["groups"] or options["duplicates"] == "together":
        return
    assert sorted(labels.value_counts()) == sorted(sizes)
    if options["stratify"]:
        found = pd.crosstab([data[name] for name in options["stratify"]], labels)
        ideal = np.outer(found.sum(axis=1), found.sum()) / len(data)
        assert np.abs(found - ideal).max().max() <= 1 + (len(sizes) > 3) * 0.25


@given(tables(), st.sampled_from([0.1, 0.25, 0.6]), st.sampled_from([None, 0.15, 0.3]))
def test_splits_meet_every_combination(case, test_size, valid_size):
    data, options, blocked = case
    labels = run(dfsplit.support, data, blocked, test_size, valid_size=valid_size, **options)
    sizes = [int(np.ceil(round(size * len(data), 9))) for size in (test_size, valid_size) if size]
    check(data, options, labels, [*sizes, len(data) - sum(sizes)])
    alone = run(dfsplit.support, data, blocked, test_size, **options)
    if not options["groups"] and options["duplicates"] == "free":
        assert (alone == "test").equals(labels == "test")
    shuffled = data.sample(frac=1, random_state=0)
    again = run(dfsplit.support, shuffled, blocked, test_size, valid_size=valid_size, **options)
    first, second = (pd.util.hash_pandas_object(data.assign(p=p), False) for p in (labels, again))
    assert sorted(first) == sorted(second)


@given(tables(), st.integers(2, 6))
def test_folds_meet_every_combination(case, folds):
    data, options, blocked = case
    labels = run(dfsplit.folds, data, blocked, folds, **options)
    check(data, options, labels, [len(part) for part in np.array_split(range(len(data)), folds)])


@given(tables(), st.booleans())
def test_a_growing_table_moves_no_row(case, as_folds):
    data, options, blocked = case
    function, sizes = (
        (dfsplit.folds, {"n_splits": 3}) if as_folds else (dfsplit.support, {"valid_size": 0.2})
    )
    old = run(function, data.iloc[: len(data) * 2 // 3], blocked, **sizes, **options)
    labels = run(function, data.assign(old=old), blocked, keep="old", **sizes, **options)
    assert labels[old.index].tolist() == old.tolist()
    fresh = run(function, data, blocked, **sizes, **options)
    check(data, options | {"stratify": None}, labels, fresh.value_counts())


@given(st.lists(st.integers(1, 40), min_size=2, max_size=30), st.floats(0.05, 0.95), st.booleans())
def test_groups_come_as_near_their_size_as_any_choice(sizes, share, at_random):
    ids = np.repeat(np.arange(len(sizes)), sizes)
    wanted = min(max(1, int(share * len(ids))), len(ids) - 1)
    sums = {0}
    for size in sizes:
        sums |= {total + size for total in sums}
    function = dfsplit.random if at_random else dfsplit.support
    with quiet():
        tested = function(np.c_[ids, skewed(len(ids), 2)], wanted, groups=0).mask.sum()
    assert abs(tested - wanted) == min(abs(total - wanted) for total in sums - {0, len(ids)})


def test_few_groups_get_one_of_the_best_choices_and_seeds_differ():
    ids = np.arange(60) // 5
    data = skewed(60, 2) + skewed(12, 2, seed=1)[ids]
    z = naive.standardize(data)
    every = [naive.relative_energy(z, marks[ids]) for marks in naive.subsets(12, [3])]
    splits = [dfsplit.support(np.c_[data, ids], 15, groups=2, random_state=s) for s in range(10)]
    found = [naive.relative_energy(z, split.mask) for split in splits]
    assert np.median(found) < np.quantile(every, 0.05)
    assert len(set(found)) > 2
    assert splits[0].encoding.left_out == {2: "group ids"}


@pytest.mark.parametrize("groups", [60, 2500])
def test_groups_are_balanced_and_stratified_on_a_larger_table(groups):
    rng = np.random.default_rng(0)
    ids = rng.integers(groups, size=6000)
    data = pd.DataFrame(skewed(6000, 3) + skewed(groups, 3, seed=1)[ids]).assign(g=ids, s=ids % 3)
    chance = [dfsplit.random(data, groups="g", random_state=seed) for seed in range(5)]
    chance = np.mean([split.report().relative_energy for split in chance])
    for split in (data.split.support(groups="g"), data.split.folds(3, groups="g")):
        assert split.report().relative_energy < 0.45 * chance
    test = data.split.support(groups="g", stratify="s").test
    assert len(test) == 1200
    assert (test["s"].value_counts() - data["s"].value_counts() / 5).abs().max() < 3


def test_a_size_that_groups_miss_by_much_earns_a_warning():
    with pytest.warns(dfsplit.SplitWarning, match="test has 50 rows where 20 were asked"):
        dfsplit.support(np.c_[skewed(100, 1), np.arange(100) // 50], groups=1)


@pytest.mark.parametrize("path", ["one block", "many"])
def test_every_part_and_fold_stands_for_the_table(path, request):
    if path == "many":
        request.getfixturevalue("small_blocks")
    data = skewed(1000, 3)
    z, labels = naive.standardize(data), dfsplit.support(data, valid_size=0.15).labels
    assert max(naive.relative_energy(z, labels == part) for part in set(labels)) < 0.3
    energies = [naive.relative_energy(z, fold.mask) for fold in dfsplit.folds(data)]
    assert max(energies) < 0.5


def test_new_rows_make_up_for_a_lopsided_old_split():
    data = pd.DataFrame(skewed(600, 2)).assign(split=None)
    data.loc[:99, "split"] = np.where(data[0][:100].rank() > 80, "test", "train")
    grown = [data.split.support(keep="split", random_state=seed) for seed in range(8)]
    assert np.mean([each.report().relative_energy for each in grown]) < 0.55
    assert grown[0].with_labels()["split"].value_counts().to_dict() == {"train": 480, "test": 120}


def test_keep_reads_a_mask_in_every_library(make):
    old = [True] * 5 + [False] * 40 + [None] * 75
    mask = values(dfsplit.support(make(mixed() | {"old": old}), keep="old").mask)
    assert mask[:45].tolist() == old[:45]
    assert mask.sum() == 24


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("options", [{}, {"valid_size": 4}, {"groups": "g"}, {"method": "ccp"}])
def test_every_level_stays_in_train(seed, options):
    rng = np.random.default_rng(seed)
    a = np.repeat([*"abcdef"], [40, 10, 4, 3, 2, 1])
    data = pd.DataFrame({"x": rng.normal(size=60), "a": a, "b": rng.permutation(a)})
    train = data.assign(g=np.arange(60) // 2).split.support(40, random_state=seed, **options).train
    assert train["a"].nunique() == train["b"].nunique() == 6


def test_a_level_of_two_rows_is_in_every_folds_train():
    data = pd.DataFrame({"a": [*"abcdefghijklmnop"] * 2 + ["z"] * 8}).assign(x=skewed(40, 1))
    for seed in range(5):
        folds = data.split.folds(2, weights={"a": 0.001}, random_state=seed)
        assert [fold.train["a"].nunique() for fold in folds] == [17, 17]


def test_the_optimal_size_counts_distinct_rows(make):
    data = make({"x": [*range(256)] * 2})
    assert dfsplit.optimal_test_size(data) == dfsplit.optimal_test_size(n_parameters=16) == 0.2
    assert dfsplit.optimal_test_size(data, n_parameters=9) == 0.25
    assert values(dfsplit.support(data, "auto").mask).sum() == 103
