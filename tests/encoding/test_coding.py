import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.spatial.distance import pdist

import dfsplit
from dfsplit._encoding.contrasts import CONTRASTS
from dfsplit._encoding.settings import CodingOptions, read_settings
from dfsplit._encoding.summary import merge, summarize
from dfsplit._encoding.table import encode
from dfsplit._frames import adapt_in_memory
from dfsplit._frames.columns import Labels, Numbers
from tests import naive

SIZES = ["S", "L", "M", "S", "L", "S"]


def coordinates(data, **options):
    frame = adapt_in_memory(data)
    encoded = encode(frame, read_settings(frame, CodingOptions(**options)), 0)
    return encoded.points.take(np.argsort(encoded.order))


def assert_coded_as(data, expected, factors=1, **options):
    """The coordinates may come in any order."""
    found, expected = (
        coordinates(data, **options),
        naive.standardize(np.column_stack(expected)) * factors,
    )
    assert found.shape == expected.shape
    for column in expected.T:
        assert np.abs(found - column[:, None]).max(axis=0).min() < 1e-4


def test_the_published_coding(make):
    labels = [*"jihgfedcba", *"aabc"]
    x, flags = np.arange(14.0) ** 2, np.arange(14) % 3 == 0
    assert_coded_as(make({"x": x, "flag": flags, "a": labels}), [x, flags, naive.helmert(labels)])


def test_a_gap_is_the_mean_and_a_mark_or_else_a_level(make):
    data = make({"x": [1.0, None, 5.0, float("nan"), 6.0], "a": ["b", None, "a", "a", "b"]})
    assert_coded_as(data, [[1, 4, 5, 4, 6], [0, 1, 0, 1, 0], naive.helmert("bzaab")])


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"a": pd.Categorical(SIZES, ["S", "M", "unused", "L"], ordered=True)}),
        pl.DataFrame({"a": pl.Series(SIZES, dtype=pl.Enum(["S", "M", "unused", "L"]))}),
        pa.table(
            {"a": pa.DictionaryArray.from_arrays([0, 3, 1, 0, 3, 0], [*"SMuL"], ordered=True)}
        ),
    ],
)
def test_declared_orders_become_scores_unless_overridden(data):
    assert_coded_as(data, [[1, 4, 2, 1, 4, 1]])
    assert_coded_as(data, [naive.helmert(SIZES)], nominal="a")


def test_options(make):
    data = make({"a": SIZES, "n": [3, 1, 2, 3, 1, 1]})
    assert_coded_as(data, [[1, 3, 2, 1, 3, 1]], columns="a", ordinal={"a": ["S", "M", "L"]})
    assert_coded_as(
        data, [[0, 9, 1, 0, 9, 0]], exclude=["n"], ordinal={"a": {"S": 0, "M": 1, "L": 9}}
    )
    assert_coded_as(data, [naive.helmert("312311")], columns=["n"], nominal=["n"])
    assert_coded_as(
        data, [naive.helmert(SIZES), [3, 1, 2, 3, 1, 1]], [0.25, 0.25, 1], weights={"n": 4}
    )
    assert_coded_as(data, [[0, 0, 1, 0, 0, 0], [1, 0, 0, 1, 0, 1]], columns="a", coding="treatment")


def test_contrasts():
    np.testing.assert_array_equal(CONTRASTS["sum"](3), [[1, 0], [0, 1], [-1, -1]])
    expected = np.array([[-3, 1, -1], [-1, -1, 3], [1, -1, -3], [3, 1, 1]]) / np.sqrt([20, 4, 20])
    np.testing.assert_allclose(CONTRASTS["polynomial"](4), expected)
    np.testing.assert_allclose(pdist(CONTRASTS["polynomial"](50)), np.sqrt(2))


@pytest.mark.parametrize("levels", [11, 40, 3000])
def test_many_levels_weigh_no_more_than_nine_columns(levels):
    ranks = np.random.default_rng(0).zipf(1.2, 20_000) % levels
    found = coordinates(pd.DataFrame({"a": [f"v{rank}" for rank in ranks]}))
    assert found.shape[1] <= 49
    assert (8.99 if levels < 50 else 4) < found.var(axis=0, ddof=1).sum() < 9.01


def test_vectors_and_structs(make):
    data = make(
        {
            "v": [[1.0, 2.0], None, [3.0, 0.0], [5.0, 7.0]],
            "s": [{"n": 1, "a": "x"}, {"n": 2, "a": "y"}, {"n": 9, "a": "x"}, {"n": 4, "a": "x"}],
        }
    )
    assert_coded_as(data, [[1, 3, 3, 5], [2, 3, 0, 7], [0, 1, 0, 0], [1, 2, 9, 4], [0, 1, 0, 0]])
    assert [column.kind for column in dfsplit.support(data).encoding] == ["vector", "struct"]


@pytest.mark.parametrize(
    "column",
    [
        np.array([0, 1, 5, 2]) + 2**62,
        np.array([0, 1, 5, 2], np.uint64) + np.uint64(2**64 - 9),
        np.array([cell + 10**30 for cell in (0, 1, 5, 2)], object),
        np.array([-125, -75, 125, -25], np.int8),
        np.array([-2.5, -1.5, 2.5, -0.5]) * 7e307,
        np.array([0, 1, 5, 2]) * 1e-320,
    ],
)
def test_extreme_values_keep_their_spread(column):
    assert_coded_as(pd.DataFrame({"x": column}), [[0, 1, 5, 2]])


def test_infinities_sit_at_the_extremes():
    data = pd.DataFrame({"x": [1, np.inf, 2, -np.inf, 7]})
    assert_coded_as(data, [[1, 7, 2, 1, 7]])
    with pytest.warns(dfsplit.SplitWarning, match="'x' holds infinite"):
        dfsplit.support(data)


def test_the_record_says_why_columns_are_left_out():
    data = pd.DataFrame(
        {"x": range(20), "same": "a", "none": None, "id": [*"abcdefghijklmnopqrst"], "y": 1}
    )
    encoding = pickle.loads(pickle.dumps(data.split.support(exclude="y").encoding))
    assert encoding.left_out == {
        "same": "constant",
        "none": "all missing",
        "id": "nearly all distinct, like ids or free text",
        "y": "in exclude=",
    }
    assert "5 columns as 1 coordinate" in repr(encoding)


def test_summaries_of_partitions_merge_into_that_of_the_whole():
    x = np.random.default_rng(0).exponential(size=100)
    x[:20] = np.nan
    whole, merged = (
        summarize(Numbers(x)),
        merge([summarize(Numbers(part)) for part in np.split(x, [20, 21, 70])]),
    )
    assert vars(merged) == pytest.approx(vars(whole))
    parts = [Labels(np.array([0, 1, -1]), ["a", "b"]), Labels(np.array([0, 0]), ["b"])]
    assert merge([summarize(part) for part in parts]).counts == {"a": 1, "b": 3}


def test_levels_of_one_row_are_pooled_when_they_fill_much_of_the_table():
    data = pd.DataFrame(
        {"x": range(50), "a": [f"v{at}" for at in range(33)] + [*"pq"] * 8 + [None]}
    )
    split = data.split.support()
    assert "the rarest 33 pooled" in split.encoding["a"].detail
    assert split.report().relative_energy < 0.3
