"""Strata on numbers, dates and many labels, and a size for each level."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import dfsplit
import dfsplit.dask
from dfsplit._dask import pilot
from dfsplit.model_selection import SupportKFold, train_test_split
from tests.tables import quiet, skewed, values

RNG = np.random.default_rng(0)
PRICES = RNG.lognormal(5, 1, 1000)
TAGS = RNG.random((5000, 60)) < np.geomspace(0.3, 0.0012, 60)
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


@pytest.mark.slow
def test_strata_on_a_number_cost_no_balance():
    data = pd.DataFrame({"price": PRICES, "x": X[:1000]})

    def error(**options):
        splits = (data.split.support(random_state=seed, **options) for seed in range(10))
        return np.mean([abs(split.test["price"].mean() / PRICES.mean() - 1) for split in splits])

    assert error(stratify="price") < max(0.02, 1.5 * error())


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


@pytest.mark.parametrize("dtype", [np.int64, np.float32])
@pytest.mark.parametrize(("first", "step"), [(0, 1), (1000, 1), (-70, 3)])
def test_whole_numbers_that_each_repeat_are_classes(make, first, step, dtype):
    classes = (first + step * (np.arange(200) % 50)).astype(dtype)
    test = dfsplit.support(make({"y": classes, "x": X[:200]}), 0.25, stratify="y").test
    assert sorted(values(test, "y")) == sorted(set(classes))


@pytest.mark.parametrize(
    ("first", "step", "taken"),
    [(0, 1, "classes"), (1000, 1, "classes"), (1000, 7, "a measurement")],
)
def test_whole_numbers_with_a_lone_value_are_said_to_be_in_doubt(make, first, step, taken):
    numbers = first + step * np.r_[np.arange(300) % 30, 30]

    def split(column):
        with pytest.warns(dfsplit.SplitWarning) as caught:
            values(dfsplit.support(make({"y": column}), stratify="y").mask)
        return " ".join(str(each.message) for each in caught)

    assert f"could be classes or a measurement, and is stratified as {taken}" in split(numbers)
    as_text = split([f"class {number}" for number in numbers])
    assert "could be classes" not in as_text
    assert f"test has no row of 'class {numbers[-1]}'" in as_text


def test_bins_end_the_doubt_about_a_measurement():
    ages = pd.DataFrame({"age": np.r_[18 + np.arange(299) % 30, 99]})
    bins = pd.qcut(ages["age"], 5)
    assert bins[ages.split.support(stratify=bins).mask].value_counts().tolist() == [12] * 5


def test_numbers_that_are_declared_ordinal_are_classes():
    doses = np.arange(200) % 50 / 4
    data = pd.DataFrame({"dose": doses})
    test = data.split.support(0.25, stratify="dose", ordinal={"dose": sorted(set(doses))}).test
    assert sorted(test["dose"]) == sorted(set(doses))


def on_dask(numbers):
    return dd.from_pandas(pd.DataFrame({"y": numbers, "x": X[: len(numbers)]}), npartitions=3)


def test_whole_numbers_that_each_repeat_are_classes_on_dask():
    test = on_dask(1000 + np.arange(200) % 50).split.support(0.25, stratify="y").test
    assert sorted(test.compute()["y"]) == list(range(1000, 1050))


def test_classes_that_dasks_sample_is_too_small_to_show_are_said_to_be_in_doubt(monkeypatch):
    monkeypatch.setattr(pilot, "SAMPLE_ROWS", 200)
    with pytest.warns(dfsplit.SplitWarning, match="stratified as a measurement"):
        on_dask(np.arange(2000) % 500).split.support(0.25, stratify="y")


def test_more_classes_than_dask_can_count_go_by_quantiles(monkeypatch):
    monkeypatch.setattr(pilot, "MOST_STRATA", 40)
    with pytest.warns(dfsplit.SplitWarning, match="over 40 values"):
        split = on_dask(np.arange(200) % 50).split.support(0.25, stratify="y")
    assert split.encoding["y"].detail.endswith("stratified by 10 quantiles")


def per_fold(folds):
    return np.array([TAGS[folds == fold].sum(axis=0) for fold in range(5)])


def check_tags(folds, deviation=0.38):
    counts, totals = per_fold(folds), TAGS.sum(axis=0)
    assert (counts[:, totals >= 5] > 0).all()
    assert np.abs(counts - totals / 5).mean() < deviation


@pytest.mark.slow
def test_many_tag_columns_go_tag_by_tag():
    data = pd.DataFrame(TAGS).assign(x=X)
    with quiet():
        folds = data.split.folds(stratify=list(range(60)))
    check_tags(folds.labels.to_numpy())
    assert folds.labels.value_counts().tolist() == [1000] * 5
    assert folds.encoding[3].detail.endswith("stratified tag by tag")


@pytest.mark.parametrize("seed", range(3))
def test_a_table_of_nothing_but_tags_meets_every_count_to_within_a_row(seed):
    data = pd.DataFrame(TAGS)
    with quiet():
        folds = data.split.folds(stratify=list(data), random_state=seed).labels.to_numpy()
    assert np.abs(per_fold(folds) - TAGS.sum(axis=0) / 5).max() < 1
    assert np.bincount(folds).tolist() == [1000] * 5


@pytest.mark.parametrize("also", [[], ["x"]])
def test_a_number_beside_the_tags_is_balanced_even_if_its_quantiles_are_tags(also):
    data = pd.DataFrame({"tags": [list(np.flatnonzero(row)) for row in TAGS[:, :4]], "x": X})

    def energy(seed, **options):
        with quiet():
            split = data.split.support(stratify=["tags", *also], random_state=seed, **options)
        return stats.energy_distance(split.test["x"], X) ** 2

    chance = np.mean([energy(seed, exclude="x") for seed in range(4)])
    assert np.mean([energy(seed) for seed in range(4)]) < 0.6 * chance


def test_a_column_of_tag_lists_goes_tag_by_tag(make):
    tags = [[f"tag {at}" for at in np.flatnonzero(row)] for row in TAGS]
    with quiet():
        folds = dfsplit.folds(make({"tags": tags, "x": X}), stratify="tags")
        check_tags(values(folds.labels))
    assert folds.encoding["tags"].detail.endswith("stratified tag by tag")


def test_tags_in_groups_leave_no_fold_without_one():
    groups = np.random.default_rng(1).integers(300, size=5000)
    with quiet():
        folds = dfsplit.folds(X[:, None], stratify=TAGS, groups=groups).labels
    holders = np.array([len(set(groups[column])) for column in TAGS.T])
    assert (per_fold(folds)[:, holders >= 5] > 0).all()
    assert pd.Series(folds).groupby(groups).nunique().max() == 1


@pytest.mark.slow
def test_scikit_learn_takes_a_matrix_of_tags():
    folds = np.empty(5000, int)
    with quiet():
        splits = SupportKFold(stratify=True).split(X[:, None], sparse.csr_matrix(TAGS))
        for fold, (_, test) in enumerate(splits):
            folds[test] = fold
    check_tags(folds)


def test_scikit_learn_takes_a_small_matrix_of_tags():
    tags = np.array([[1, 0], [0, 1], [1, 1]] * 10)
    _, tested = train_test_split(tags, test_size=6, stratify=sparse.csr_matrix(tags))
    assert tested.sum(axis=0).tolist() == [4, 4]


def test_columns_with_many_thin_combinations_give_each_level_its_share():
    cells = np.random.default_rng(0).permuted(np.tile([[0], [1]], (50, 8)), axis=0)
    split = dfsplit.support(cells, 20, stratify=list(range(8)))
    assert split.encoding[0].detail.endswith("stratified tag by tag")
    assert np.abs(split.test.sum(axis=0) - 10).max() <= 1


def test_scikit_learn_takes_lists_of_tuples():
    pairs = [("a", "x"), ("a", "y"), ("b", "x")] * 10
    assert sorted(train_test_split(pairs, test_size=6, stratify=pairs)[1]) == sorted(pairs[:6])


def test_a_tag_that_a_part_lacks_is_named():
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
    differences = test.groupby("pet")["x"].mean() - data.groupby("pet")["x"].mean()
    assert differences.abs().max() < 0.12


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
