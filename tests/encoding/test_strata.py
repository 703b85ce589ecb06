"""Strata on numbers, dates and many labels, and a size for each level."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import dfsplit
from dfsplit.model_selection import SupportKFold, train_test_split
from tests.tables import quiet, skewed, values

RNG = np.random.default_rng(0)
PRICES = RNG.lognormal(5, 1, 1000)
LABELS = RNG.random((5000, 60)) < np.geomspace(0.3, 0.0012, 60)
X = skewed(5000, 1)[:, 0]
PETS = {"pet": ["cat"] * 300 + ["dog"] * 80 + ["rat"] * 20, "x": skewed(400, 1)[:, 0]}


@pytest.mark.parametrize(
    "column",
    [PRICES, (PRICES * 100).astype(int), (PRICES * 1e7).astype("datetime64[ms]")],
    ids=["floats", "integers", "dates"],
)
@pytest.mark.parametrize("function", [dfsplit.support, dfsplit.random])
def test_each_decile_of_a_number_gives_its_share(make, column, function):
    split = function(make({"price": column, "x": X[:1000]}), stratify="price")
    deciles = pd.qcut(column, 10, labels=False)
    assert np.abs(np.bincount(deciles[values(split.mask)]) - 20).max() <= 1
    assert split.encoding["price"].detail.endswith("stratified by 10 quantiles")


def test_strata_on_a_number_cost_no_balance():
    data = pd.DataFrame({"price": PRICES, "x": X[:1000]})

    def gap(**options):
        splits = (data.split.support(random_state=seed, **options) for seed in range(10))
        return np.mean([abs(split.test["price"].mean() / PRICES.mean() - 1) for split in splits])

    assert gap(stratify="price") < max(0.02, 1.5 * gap())


@pytest.mark.parametrize(
    ("classes", "options"),
    [
        (np.arange(1000) % 100 * 7, {}),
        (np.r_[np.arange(980) % 49, 49 + np.arange(20) // 2], {}),
        (np.arange(1000) // 4 * 3, {"nominal": "y"}),
    ],
    ids=["codes", "a tail of rare classes", "declared"],
)
def test_numbered_classes_stay_classes(classes, options):
    with quiet():
        split = pd.DataFrame({"y": classes}).split.support(0.5, stratify="y", **options)
    assert (
        (2 * split.test["y"].value_counts())
        .sort_index()
        .equals(pd.Series(classes, name="y").value_counts().sort_index())
    )


def per_fold(folds):
    return np.array([LABELS[folds == fold].sum(axis=0) for fold in range(5)])


def check_labels(folds, deviation=0.38):
    counts, totals = per_fold(folds), LABELS.sum(axis=0)
    assert (counts[:, totals >= 5] > 0).all()
    assert np.abs(counts - totals / 5).mean() < deviation


def test_many_label_columns_go_label_by_label():
    data = pd.DataFrame(LABELS).assign(x=X)
    with quiet():
        folds = data.split.folds(stratify=list(range(60)))
    check_labels(folds.labels.to_numpy())
    assert folds.labels.value_counts().tolist() == [1000] * 5
    assert folds.encoding[3].detail.endswith("stratified label by label")


@pytest.mark.parametrize("seed", range(3))
def test_a_table_of_nothing_but_labels_meets_every_count_to_within_a_row(seed):
    data = pd.DataFrame(LABELS)
    with quiet():
        folds = data.split.folds(stratify=list(data), random_state=seed).labels.to_numpy()
    assert np.abs(per_fold(folds) - LABELS.sum(axis=0) / 5).max() < 1
    assert np.bincount(folds).tolist() == [1000] * 5


@pytest.mark.parametrize("also", [[], ["x"]])
def test_a_number_beside_the_labels_is_balanced_even_if_its_quantiles_are_labels(also):
    data = pd.DataFrame({"tags": [list(np.flatnonzero(row)) for row in LABELS[:, :4]], "x": X})

    def energy(seed, **options):
        with quiet():
            split = data.split.support(stratify=["tags", *also], random_state=seed, **options)
        return stats.energy_distance(split.test["x"], X) ** 2

    chance = np.mean([energy(seed, exclude="x") for seed in range(4)])
    assert np.mean([energy(seed) for seed in range(4)]) < 0.6 * chance


def test_a_column_of_tag_lists_goes_label_by_label(make):
    tags = [[f"tag {at}" for at in np.flatnonzero(row)] for row in LABELS]
    with quiet():
        folds = dfsplit.folds(make({"tags": tags, "x": X}), stratify="tags")
        check_labels(values(folds.labels))
    assert folds.encoding["tags"].detail.endswith("stratified label by label")


def test_labels_in_groups_leave_no_fold_without_one():
    groups = np.random.default_rng(1).integers(300, size=5000)
    with quiet():
        folds = dfsplit.folds(X[:, None], stratify=LABELS, groups=groups).labels
    holders = np.array([len(set(groups[column])) for column in LABELS.T])
    assert (per_fold(folds)[:, holders >= 5] > 0).all()
    assert pd.Series(folds).groupby(groups).nunique().max() == 1


def test_scikit_learn_takes_a_matrix_of_labels_and_lists_of_tuples():
    folds = np.empty(5000, int)
    with quiet():
        splits = SupportKFold(stratify=True).split(X[:, None], sparse.csr_matrix(LABELS))
        for fold, (_, test) in enumerate(splits):
            folds[test] = fold
    check_labels(folds)
    pairs = [("a", "x"), ("a", "y"), ("b", "x")] * 10
    assert sorted(train_test_split(pairs, test_size=6, stratify=pairs)[1]) == sorted(pairs[:6])


def test_a_label_that_a_part_lacks_is_named():
    data = pd.DataFrame({"tags": [{"a"}, {"a", "b"}] * 20 + [{"rare"}], "x": X[:41]})
    with pytest.warns(dfsplit.SplitWarning, match="test has no row of 'rare'"):
        data.split.support(stratify="tags")


def pets(part):
    return [int((values(part, "pet") == pet).sum()) for pet in ("cat", "dog", "rat")]


@pytest.mark.parametrize("method", ["balanced", "energy"])
def test_a_size_for_each_level(make, method):
    sizes = {"cat": 50, "dog": 0.5}
    split = dfsplit.support(make(PETS), sizes, valid_size=31, stratify="pet", method=method)
    assert [pets(part) for part in split] == [[225, 36, 18], [25, 4, 2], [50, 40, 0]]


@pytest.mark.parametrize("method", ["balanced", "energy"])
@pytest.mark.parametrize("copies", [1, 15])
def test_each_level_in_test_looks_like_that_level_and_not_like_the_table(method, copies):
    data = pd.concat([pd.DataFrame(PETS)] * copies, ignore_index=True)
    data["x"] += 3 * (data["pet"] == "dog") + np.random.default_rng(1).normal(size=len(data)) / 9
    test = data.split.support({"cat": 30, "dog": 30}, stratify="pet", method=method).test
    gaps = test.groupby("pet")["x"].mean() - data.groupby("pet")["x"].mean()
    assert gaps.abs().max() < 0.12


def test_sizes_by_level_with_groups_at_random_and_in_scikit_learn():
    data, sizes = pd.DataFrame(PETS), {"cat": 20, "rat": 1.0}
    assert pets(data.split.random(sizes, stratify="pet", groups=data.index // 2).test) == [
        20,
        0,
        20,
    ]
    assert pets(train_test_split(data, test_size=sizes, stratify=data["pet"])[1]) == [20, 0, 20]


@pytest.mark.parametrize(
    ("sizes", "options", "message"),
    [
        ({"cat": 5}, {"stratify": None}, "Name it in stratify="),
        ({"cta": 5}, {}, "'cta', which is no level.*Did you mean 'cat'"),
        ({"rat": 21}, {}, "21 rows of 'rat', which has 20"),
        ({"rat": 0}, {}, "leave test empty"),
        ({"rat": -1}, {}, r"test_size\['rat'\]=-1"),
        ({"rat": 5}, {"keep": [True] + [None] * 399}, "keep has 1 row of 'cat' in test"),
    ],
)
def test_sizes_by_level_that_cannot_be_met(sizes, options, message):
    with pytest.raises(ValueError, match=message):
        pd.DataFrame(PETS).split.support(sizes, **{"stratify": "pet"} | options)
