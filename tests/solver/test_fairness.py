"""Every row is about as likely to be tested as any other, whatever makes it unusual."""

import numpy as np
import pandas as pd

import dfsplit
from dfsplit.model_selection import train_test_split
from tests.tables import quiet, values


def shops(rows=3000):
    """Six columns name a shop, but only in the fifth of the rows for which `y` is true."""
    rng = np.random.default_rng(0)
    y = np.arange(rows) % 5 == 0
    columns = {"y": y, "x": rng.normal(size=rows)}
    for at in range(6):
        names = rng.integers(400, size=rows)
        columns[f"shop {at}"] = [
            f"s{n}" if named else None for n, named in zip(names, y, strict=True)
        ]
    return columns


def test_rows_with_rare_levels_are_tested_like_the_rest(make):
    assert abs(values(dfsplit.support(make(shops())).test, "y").sum() - 120) <= 2


def test_so_they_are_in_folds_parts_and_scikit_learns_function():
    data = pd.DataFrame(shops())
    tested = [fold.test for fold in data.split.folds(5, spread="even")]
    tested += [*data.split.parts([0.6, 0.2, 0.2])][1:]
    tested += [train_test_split(data, test_size=0.2, random_state=0)[1]]
    assert [abs(part["y"].sum() - 120) <= 2 for part in tested] == [True] * 8


def test_a_column_that_is_mostly_missing_and_else_mostly_distinct():
    rng = np.random.default_rng(0)
    cabins = np.array([None] * 600 + [f"c{at}" for at in [*range(140), *range(30), *range(30)]])
    test = dfsplit.support(pd.DataFrame({"cabin": cabins, "x": rng.normal(size=800)})).test
    assert abs(test["cabin"].notna().sum() - 40) <= 3


def test_strata_of_two_rows_are_tested_as_often_as_those_of_three():
    sizes = np.repeat([2, 3], 200)
    strata = np.repeat(np.arange(400), sizes)
    data = pd.DataFrame({"s": strata.astype(str), "size": sizes[strata]})
    with quiet():
        tested = dfsplit.random(data, stratify="s").test["size"]
    assert abs((tested == 2).sum() - 80) <= 15


def test_outliers_and_rows_with_rare_flags_are_not_barred_from_test():
    rng = np.random.default_rng(0)
    data = np.c_[rng.normal(size=(150, 4)), np.eye(150, 12)]
    data[range(12, 20), [0, 1, 2, 3] * 2] = np.repeat([-9, 9], 4)
    chances = np.mean([dfsplit.support(data, random_state=seed).mask for seed in range(20)], axis=0)
    # A row that alone has a flag can never be balanced, so its chance stays below the others'.
    assert chances[:12].mean() > 0.04
    assert 0.12 < chances[12:20].mean() < 0.3


def test_large_groups_are_tested_as_often_as_small_ones():
    rng = np.random.default_rng(0)
    sizes = np.repeat([1, 8], [160, 20])
    groups = np.repeat(np.arange(180), sizes)
    data = rng.normal(size=(180, 6))[groups] + rng.normal(size=(320, 6)) / 3
    masks = [dfsplit.support(data, groups=groups, random_state=seed).mask for seed in range(10)]
    assert 0.16 < np.mean(masks, axis=0)[160:].mean() < 0.24
