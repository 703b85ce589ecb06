"""Whole numbers that identify rows are left out of the balance, and measurements are not."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import dfsplit
from tests.tables import skewed

ROWS = 200
PLAIN = pd.DataFrame(skewed(ROWS, 2), columns=["a", "b"])
NUMBERS = np.random.default_rng(0).permutation(10 * ROWS)[:ROWS]


def left_out(data, **options):
    return list(dfsplit.support(data, **options).encoding.left_out)


@pytest.mark.parametrize(
    "name",
    ["id", "ID", "order_id", "PassengerId", "userid", "Unnamed: 0", "", "rownames", "row_nr"],
)
def test_distinct_whole_numbers_under_the_name_of_an_id_are_left_out(name):
    split = PLAIN.assign(**{name: NUMBERS}).split(0.2)
    assert f"not balanced: {name!r}" in repr(split)
    assert "ids or row numbers" in split.encoding[name].detail


@pytest.mark.parametrize(
    "name", ["x", "year", "paid", "lipid", "cost_per_customer", "price_index", "row", "rows"]
)
def test_a_measurement_that_is_distinct_stays(name):
    assert left_out(PLAIN.assign(**{name: np.arange(ROWS)})) == []


@pytest.mark.parametrize(
    "values",
    [NUMBERS + 0.5, np.arange(ROWS) // 2, pd.to_datetime(NUMBERS, unit="D")],
    ids=["fractions", "repeats", "dates"],
)
def test_the_name_alone_is_not_enough(values):
    assert left_out(PLAIN.assign(id=values)) == []


@pytest.mark.parametrize(
    "values", [np.where(NUMBERS % 9, NUMBERS, np.nan), NUMBERS + 2**62], ids=["missing", "huge"]
)
def test_ids_with_missing_values_or_beyond_floats(values):
    assert left_out(PLAIN.assign(id=values)) == ["id"]


@pytest.mark.parametrize(
    "options", [{"columns": ["id", "a", "b"]}, {"target": "id"}, {"weights": {"id": 2}}]
)
def test_an_id_that_is_asked_for_is_balanced(options):
    assert left_out(PLAIN.assign(id=NUMBERS), **options) == []


def test_the_columns_of_an_array_are_measurements():
    assert left_out(np.column_stack([np.arange(ROWS), PLAIN])) == []


def test_every_library_leaves_ids_out(make):
    assert left_out(make({"id": NUMBERS, "a": PLAIN["a"].to_numpy()})) == ["id"]


def test_other_row_numbers_give_the_same_rows():
    expected = PLAIN.split(0.2).mask.tolist()
    for numbers in (np.arange(ROWS), NUMBERS):
        assert PLAIN.assign(rownames=numbers).split(0.2).mask.tolist() == expected


def test_rows_that_differ_only_in_their_ids_are_chosen_alike_in_any_order():
    data = pd.DataFrame({"id": NUMBERS, "flag": np.arange(ROWS) % 2})
    shuffled = data.sample(frac=1, random_state=0)
    assert set(data.split(0.2).test["id"]) == set(shuffled.split(0.2).test["id"])


def test_dask_judges_the_whole_column_and_not_each_partition():
    # Each of the three partitions has every shop once.
    rows = np.arange(4500)
    data = pd.DataFrame({"id": rows, "shop_id": rows % 1500 * 7, "x": skewed(4500, 1)[:, 0]})
    assert list(dd.from_pandas(data, 3).split.random(0.2).encoding.left_out) == ["id"]
    assert list(data.split.random(0.2).encoding.left_out) == ["id"]
