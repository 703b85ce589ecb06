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
from dfsplit._frames.columns import Categorical, Numbers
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


def test_numbers_and_few_levels_get_the_published_coding(make):
    letters = [*"jihgfedcba", *"aabc"]
    x, flags = np.arange(14.0) ** 2, np.arange(14) % 3 == 0
    assert_coded_as(make({"x": x, "flag": flags, "a": letters}), [x, flags, naive.helmert(letters)])


def test_a_missing_value_is_the_mean_and_a_mark_or_else_a_level(make):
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


def test_columns_are_chosen_and_coded_as_the_options_ask(make):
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


def test_sum_and_polynomial_contrasts_have_their_known_values():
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


def test_vectors_and_structs_are_coded_piece_by_piece(make):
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
    parts = [Categorical(np.array([0, 1, -1]), ["a", "b"]), Categorical(np.array([0, 0]), ["b"])]
    assert merge([summarize(part) for part in parts]).counts == {"a": 1, "b": 3}


def test_levels_of_one_row_are_pooled_when_they_fill_much_of_the_table():
    data = pd.DataFrame(
        {"x": range(50), "a": [f"v{at}" for at in range(33)] + [*"pq"] * 8 + [None]}
    )
    split = data.split.support()
    assert "the rarest 33 pooled" in split.encoding["a"].detail
    assert split.report().relative_energy < 0.3


def test_a_weight_multiplies_a_number_and_its_mark_for_missing_values(make):
    data = make({"x": [1.0, None, 5.0, 6.0], "y": [3, 1, 2, 9]})
    expected = [[1, 4, 5, 6], [0, 1, 0, 0], [3, 1, 2, 9]]
    assert_coded_as(data, expected, [0.25, 0.25, 1], weights={"x": 0.25})
    assert_coded_as(data, expected, [1, 1, 0.5], weights={"x": 2})


def test_a_column_loses_the_weight_of_its_pooled_rows():
    cells = [f"common {number}" for number in range(20)] * 3 + [f"lone {n}" for n in range(40)]
    variances = coordinates(pd.DataFrame({"a": cells})).var(axis=0, ddof=1)
    assert variances.sum() == pytest.approx(9 * 0.6, abs=1e-3)


def test_a_few_distinct_notes_among_missing_values_are_not_ids():
    data = pd.DataFrame({"note": ["late", "lost", "torn"] + [None] * 17})
    detail = dfsplit.support(data).encoding["note"].detail
    assert detail == "3 levels and missing values, Helmert contrasts"


def test_the_record_says_how_missing_values_are_coded():
    data = pd.DataFrame({"x": [1, 2, None] * 5, "one": [1, None, 1] * 5, "a": [*"p-q"] * 5})
    assert [column.detail for column in dfsplit.support(data).encoding] == [
        "standardized, missing values marked",
        "missing values marked",
        "2 levels and '-', Helmert contrasts",
    ]
