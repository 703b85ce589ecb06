import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.stats import ks_2samp

import dfsplit
from tests import naive
from tests.tables import mixed

DATA = pd.DataFrame(mixed(400))
MASK = np.random.default_rng(0).permutation(400) < 100


def rows(report):
    return {row["column"]: row for row in report.to_dict()["columns"]}


def test_measures_equal_their_definitions():
    found, train, test = rows(DATA.split.report(MASK)), DATA[~MASK], DATA[MASK]
    for name in ("y", "count"):
        ours, rest = test[name].dropna(), train[name].dropna()
        assert found[name]["mean_difference"] == pytest.approx(
            (ours.mean() - rest.mean()) / DATA[name].std()
        )
        assert found[name]["spread_ratio"] == pytest.approx(ours.std() / rest.std())
        assert found[name]["ks_distance"] == pytest.approx(ks_2samp(ours, rest).statistic)
        assert found[name]["missing_in_test"] == test[name].isna().mean()
    gaps = test["kind"].value_counts(normalize=True) - train["kind"].value_counts(normalize=True)
    assert found["kind"]["level_gap"] == pytest.approx(gaps.abs().max())
    assert (found["id"]["kind"], found["id"]["ks_distance"]) == ("left out", None)


def test_typical_values_equal_those_of_random_splits():
    rng = np.random.default_rng(1)
    draws = [rows(DATA.split.report(rng.permutation(MASK))) for _ in range(150)]
    for name, measure in [
        ("x", "mean_difference"),
        ("x", "ks_distance"),
        ("count", "ks_distance"),
        ("kind", "level_gap"),
        ("y", "missing_gap"),
    ]:
        mean = np.mean([abs(draw[name][measure]) for draw in draws])
        assert draws[0][name][f"{measure}_random"] == pytest.approx(mean, rel=0.2)
    spread = np.mean([abs(np.log(draw["x"]["spread_ratio"])) for draw in draws])
    assert np.log(draws[0]["x"]["spread_ratio_random"]) == pytest.approx(spread, rel=0.2)


def test_the_worst_column_comes_first_and_the_headline_is_plain():
    report = DATA.split.report(DATA["count"] > 4)
    assert report.table["column"].iloc[[0, -1]].tolist() == ["count", "id"]
    assert "times further from the whole table" in report.to_dict()["headline"]
    assert "times closer to the whole table" in repr(DATA.split.support().report())


def test_labels_in_any_form_give_the_same_report():
    names = np.where(MASK, "test", "train")
    expected = DATA.split.report(MASK).to_dict()
    for labels in (MASK.tolist(), MASK.astype(int), names, pd.Series(names), pl.Series(MASK)):
        assert DATA.split.report(labels).to_dict() == expected
    named = DATA.assign(part=names).split.report("part")
    assert named.relative_energy == expected["relative_energy"]
    assert rows(named)["part"]["coding"] == "the labels"


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (MASK[1:], "399 values for 400 rows"),
        (np.ones(400, bool), "1 distinct value"),
        ("y", "missing for"),
        ("x", "400 distinct values"),
        ("flga", "Did you mean 'flag'"),
        (pd.Series(MASK)[::-1], "another index"),
    ],
)
def test_bad_labels(labels, message):
    with pytest.raises(ValueError, match=message):
        DATA.split.report(labels)


def test_the_table_is_in_the_callers_library(make):
    data = make(mixed())
    report = dfsplit.folds(data, 3).report()
    assert type(report.table) is type(data.collect() if isinstance(data, pl.LazyFrame) else data)
    parts = json.loads(json.dumps(report.to_dict(), allow_nan=False))["parts"]
    assert [part["name"] for part in parts] == ["fold 0", "fold 1", "fold 2"]
    assert report.relative_energy == max(part["relative_energy"] for part in parts)


def test_copies_by_chance_equal_the_mean_over_all_splits():
    x = np.array([1, 1, 1, 2, 2, 3, 4, 5.0])
    masks = list(naive.subsets(8, [3]))
    copies = [dfsplit.report(x[:, None], mask).to_dict()["copies"][0] for mask in masks]
    expected = [np.isin(x[mask], x[~mask]).sum() for mask in masks]
    assert [each["rows"] for each in copies] == expected
    assert copies[0]["rows_random"] == pytest.approx(np.mean(expected))


def test_findings():
    data = pd.DataFrame({"a": [*"xxxxyz"], "g": [1, 1, 2, 3, 3, 4], "n": [0, 0, 1, 2, 3, 4]})
    groups, copies, train, test = data.split.report([0, 1, 0, 1, 0, 1], groups="g").to_dict()[
        "findings"
    ]
    assert groups.startswith("2 of the 4 groups of 'g' are on both sides")
    assert copies.startswith("1 test row has an exact copy in train")
    assert 'duplicates="together"' in copies
    assert "train lacks 1 level ('z'" in train
    assert "test lacks 1 level ('y'" in test
