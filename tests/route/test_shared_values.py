"""An inner list in `disjoint` names columns that hold the same kind of thing."""

import re

import numpy as np
import pandas as pd
import pytest

import dfsplit
from tests.tables import values


def interactions():
    """Sixty families of three drugs. Each drug is in `a` in one row, and in `b` in another."""
    first = np.arange(180)
    second = first // 3 * 3 + (first + 1) % 3
    return {
        "a": [f"drug {number}" for number in first],
        "b": [f"drug {number}" for number in second],
        "effect": np.random.default_rng(0).normal(size=180),
    }


def on_both_sides(split):
    train, test = ({*values(part, "a"), *values(part, "b")} for part in split)
    return train & test


@pytest.mark.parametrize("disjoint", [[["a", "b"]], [("b", "a")], (["a", "b"], "effect")])
def test_a_value_is_in_one_part_whichever_column_it_is_in(make, disjoint):
    split = dfsplit.support(make(interactions() | {"dose": np.arange(180) % 7}), disjoint=disjoint)
    assert not on_both_sides(split)
    assert values(split.mask).sum() == 36


def test_the_flat_form_warns_and_both_its_remedies_work(make):
    data = make(interactions())
    with pytest.warns(dfsplit.SplitWarning, match="'a' and 'b' share 180 values") as caught:
        assert on_both_sides(dfsplit.support(data, disjoint=["a", "b"]))
    together, apart = map(eval, re.findall(r"disjoint=(\[.*?\]\])", str(caught[0].message)))
    assert not on_both_sides(dfsplit.support(data, disjoint=together))
    assert on_both_sides(dfsplit.support(data, disjoint=apart))


@pytest.mark.parametrize(
    "second",
    [["other", "unknown", *(f"protein {number}" for number in range(178))], np.arange(180)],
    ids=["a few stray texts", "numbers"],
)
def test_the_flat_form_is_silent_for_different_kinds_of_thing(second, recwarn):
    data = pd.DataFrame(interactions()).assign(b=second)
    data.loc[:1, "a"] = ["other", "unknown"]
    assert data.split(disjoint=["a", "b"]).mask.sum() == 36
    assert not recwarn


@pytest.mark.parametrize(
    "dtypes",
    [("int8", "float64"), ("category", "int64"), ("category", "category"), ("Int64", "object")],
)
def test_values_are_compared_across_dtypes(dtypes):
    # Each pair of rows is linked only by a value that is in `b` of one and `a` of the other.
    rows = np.arange(60)
    data = pd.DataFrame({"a": rows + rows // 2, "b": rows + rows // 2 + 1, "x": np.sin(rows)})
    split = data.astype(dict(zip("ab", dtypes, strict=True))).split(disjoint=[["a", "b"]])
    assert not on_both_sides(split)
    assert len(split.test) == 12


def test_large_ids_are_compared_exactly():
    ids = 2**60 + 2 * np.arange(50)
    data = pd.DataFrame({"a": ids, "b": ids + 1, "x": np.sin(np.arange(50))})
    assert data.split(disjoint=[["a", "b"]]).mask.sum() == 10


def test_missing_values_link_nothing(make):
    columns = interactions() | {"b": [None] * 179 + ["drug 0"]}
    assert values(dfsplit.support(make(columns), disjoint=[["a", "b"]]).mask).sum() == 36


def test_an_inner_list_takes_index_levels_and_series():
    data = pd.DataFrame(interactions())
    expected = data.split(disjoint=[["a", "b"]]).mask.tolist()
    assert data.set_index(["a", "b"]).split(disjoint=[["a", "b"]]).mask.tolist() == expected
    assert data.split(disjoint=[[data["a"], data["b"]]]).mask.tolist() == expected


def test_a_tuple_that_names_a_column_is_no_inner_list():
    data = pd.DataFrame({("id", "x"): np.arange(60) // 3, ("size", "x"): np.sin(np.arange(60))})
    train, test = data.split(disjoint=[("id", "x")])
    assert not set(train["id", "x"]) & set(test["id", "x"])


@pytest.mark.parametrize(
    ("disjoint", "error", "message"),
    [
        ([["a", "b"], "a"], ValueError, "names a column twice"),
        ([["a", "c"]], ValueError, "no column 'c'"),
        ([["a", "effect"]], TypeError, "cannot be compared. Cast them to one dtype"),
    ],
)
def test_a_wrong_inner_list_is_refused(disjoint, error, message):
    with pytest.raises(error, match=message):
        pd.DataFrame(interactions()).assign(dose=np.arange(180) % 7).split(disjoint=disjoint)
