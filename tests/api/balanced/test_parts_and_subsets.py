import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from tests import naive
from tests.tables import mixed, skewed, values

SIZES = {"fit": 0.6, "tune": 0.1, "calibrate": 0.1, "test": 0.2}


def test_named_parts_cover_the_table_and_each_stands_for_it(make):
    data = make(mixed(400))
    parts = dfsplit.parts(data, SIZES, stratify="kind")
    ids = [values(part, "id").tolist() for part in parts]
    assert [len(some) for some in ids] == [240, 40, 40, 80]
    assert sorted(each for some in ids for each in some) == sorted(values(data, "id"))
    assert values(parts["tune"], "id").tolist() == values(parts[1], "id").tolist() == ids[1]
    assert values(data, "id")[values(parts.labels) == "calibrate"].tolist() == ids[2]
    report = parts.report().to_dict()
    assert [part["name"] for part in report["parts"]] == list(SIZES)
    assert [each["part"] for each in report["copies"]] == ["tune", "calibrate", "test"]
    assert report["relative_energy"] < 0.5
    again = dfsplit.parts(parts.with_labels(), SIZES, keep="split", random_state=5)
    assert values(again.labels).tolist() == values(parts.labels).tolist()


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([1 / 3] * 3, [33, 33, 34]),
        ([70, 20, 10], [10, 20, 70]),
        ([0.75, 25], [25, 75]),
        ([0.999, 0.001], [1, 99]),
    ],
)
def test_sizes_in_a_list(sizes, expected):
    assert sorted(map(len, dfsplit.parts(skewed(100, 2), sizes))) == expected


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ([0.6, 0.2], "add up to 0.8"),
        ([60, 20], "asks for 80 rows, and the table has 100"),
        (0.2, "two or more sizes"),
        ({1: 0.5, 2: 0.5}, "must be text"),
        ({"a": 100, "b": 0}, "leaves nothing to split"),
        ({"a": 101, "b": -1}, r"sizes\['b'\]=-1"),
    ],
)
def test_sizes_that_do_not_cover_the_table(sizes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        dfsplit.parts(skewed(100, 2), sizes)


def test_an_unknown_part_is_a_key_error():
    with pytest.raises(KeyError, match="Did you mean 'tune'"):
        dfsplit.parts(skewed(100, 2), SIZES)["tuen"]


def test_a_subset_is_the_test_part_of_least_energy(make):
    data = make(mixed(300))
    few = dfsplit.subset(data, 30)
    assert type(few) is type(data)
    z = naive.standardize(np.c_[values(data, "x"), values(data, "count")])
    few = dfsplit.subset(data, 30, columns=["x", "count"])
    assert naive.relative_energy(z, np.isin(values(data, "id"), values(few, "id"))) < 0.12
    assert len(values(dfsplit.subset(data, 300), "id")) == 300


@pytest.mark.parametrize(("rows", "n"), [(600, 40), (9000, 100), (12_000, 1500)])
def test_a_subset_like_another_table(rows, n):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(rows, 3)), columns=[*"aby"])
    other = pl.DataFrame(rng.normal([0.7, -0.3], 0.5, (500, 2)), schema=[*"ba"], orient="row")
    few = data.split.subset(n, like=other)
    assert few.index.is_unique
    assert len(few) == n
    pd.testing.assert_frame_equal(few, data.loc[few.index])
    goal = other.select("a", "b").to_numpy()
    draws = rng.normal([-0.3, 0.7], 0.5, (20, n, 2))
    chance = np.mean([dfsplit.energy_distance(draw, goal) for draw in draws])
    assert dfsplit.energy_distance(few[["a", "b"]], goal) < 0.5 * chance


def test_like_matches_levels_and_times_across_libraries():
    days = pd.date_range("2024-01-01", periods=60)
    data = pd.DataFrame({"kind": pd.Categorical([*"abc"] * 20), "day": days.as_unit("ns")})
    other = pl.DataFrame({"kind": ["c"] * 20, "day": days[40:].to_numpy("datetime64[D]")})
    few = data.split.subset(4, like=other.lazy())
    assert few["kind"].tolist() == ["c"] * 4
    assert few["day"].min() >= days[39]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 121}, "Ask for 120 at most"),
        ({"like": pd.DataFrame({"other": [1]})}, "like lacks 'id', 'x'"),
        ({"like": pd.DataFrame({"x": [1.0]}), "columns": ["x", "y"]}, "like lacks 'y'"),
        ({"like": pd.DataFrame({"x": ["text"]})}, "'x' holds another kind"),
        ({"like": pd.DataFrame({"x": []})}, "no rows"),
        ({"like": pd.DataFrame({"x": [1]}), "groups": "kind"}, "cannot be combined with groups"),
    ],
)
def test_subsets_that_cannot_be_had(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pd.DataFrame(mixed()).split.subset(**{"n": 5} | options)
