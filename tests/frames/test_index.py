"""A level of a pandas index counts as a column wherever an option names it."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import dfsplit
import dfsplit.dask
from tests.tables import mixed


@pytest.fixture
def table():
    return pd.DataFrame(mixed()).assign(
        date=pd.date_range("2025-01-01", periods=120, tz="Europe/Paris"),
        shop=np.arange(120) % 30,
        earlier=["train"] * 8 + ["test"] * 2 + [None] * 110,
    )


CALLS = [
    ("date", lambda df: df.split.by_time("date", gap="3d")),
    ("shop", lambda df: df.split(groups="shop")),
    ("shop", lambda df: df.split.folds(3, groups=["shop", "flag"])),
    ("shop", lambda df: df.split(disjoint="shop")),
    ("shop", lambda df: df.split(cover="shop")),
    ("kind", lambda df: df.split(stratify="kind")),
    ("kind", lambda df: df.split({"a": 5, "b": 5}, stratify="kind")),
    ("earlier", lambda df: df.split(keep="earlier")),
    ("id", lambda df: df.split(key="id")),
    ("id", lambda df: df.split.random(key="id")),
    ("x", lambda df: df.split(target="x")),
    ("x", lambda df: df.split(columns=["x", "count"])),
    ("x", lambda df: df.split(exclude="x")),
    ("x", lambda df: df.split(weights={"x": 3})),
    ("count", lambda df: df.split(nominal="count")),
    ("kind", lambda df: df.split(ordinal={"kind": ["c", "a", "b"]})),
]


@pytest.mark.parametrize(("name", "call"), CALLS)
def test_a_named_level_gives_the_split_that_the_column_gives(table, name, call):
    expected = call(table)
    alone = table.set_index(name)
    among_others = table.assign(unused=np.arange(120) ** 2).set_index(["unused", name])
    for indexed in (alone, among_others):
        split = call(indexed)
        assert split.labels.tolist() == expected.labels.tolist()
        labelled = split.with_labels("part")
        pd.testing.assert_frame_equal(labelled.drop(columns="part"), indexed)
    energy = split.report().relative_energy
    assert energy == pytest.approx(expected.report().relative_energy, rel=1e-3)


def test_a_level_that_no_option_names_is_not_balanced(table):
    split = table.set_index("x").split()
    assert split.labels.tolist() == table.drop(columns="x").split().labels.tolist()
    assert "x" not in [column.name for column in split.encoding]


def test_a_column_comes_before_a_level_of_the_same_name(table):
    shadowed = table.set_axis(pd.Index(np.arange(120) // 60, name="shop"))
    assert shadowed.split(groups="shop").mask.tolist() == table.split(groups="shop").mask.tolist()


def test_a_misspelt_level_is_suggested(table):
    with pytest.raises(ValueError, match="Did you mean 'date'"):
        table.set_index("date").split.by_time("dates")


def test_a_subset_is_like_a_level_of_the_other_table(table):
    indexed = table.set_index("x")
    chosen = indexed.split.subset(5, like=indexed[indexed.index > 1], columns="x")
    assert chosen.index.min() > 1


def test_a_report_reads_labels_and_groups_from_the_index(table):
    labelled = table.split().with_labels()
    expected = dfsplit.report(labelled, "split", groups="shop").to_dict()["findings"]
    assert any("groups of 'shop'" in finding for finding in expected)
    indexed = labelled.set_index(["split", "shop"])
    assert dfsplit.report(indexed, "split", groups="shop").to_dict()["findings"] == expected
    parts = indexed.loc["train"], indexed.loc["test"]
    assert dfsplit.report(*parts, groups="shop").to_dict()["findings"] == expected


def test_a_report_finds_drift_along_the_index_and_its_cure_works():
    rng = np.random.default_rng(0)
    days = pd.date_range("2025-01-01", periods=400, name="date")
    sales = pd.DataFrame({"sales": np.arange(400) / 100 + rng.normal(size=400)}, days)
    (finding,) = sales.split().report().to_dict()["findings"]
    assert "drifts along 'date'" in finding
    assert "df.split.by_time('date')" in finding
    assert sales.split.by_time("date").test.index.equals(days[320:])


@pytest.mark.parametrize(
    "call", [lambda df: df.split.support(groups="shop"), lambda df: df.split.random(key="shop")]
)
def test_dask_says_to_reset_the_index(table, call):
    partitioned = dd.from_pandas(table.set_index("shop"), 2)
    with pytest.raises(ValueError, match=r"'shop' is in the index.*reset_index"):
        call(partitioned)
    train, test = call(partitioned.reset_index())
    assert not set(train["shop"].compute()) & set(test["shop"].compute())
