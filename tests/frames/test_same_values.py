"""A split depends on a table's values, and not on the dtype or the file that held them."""

import datetime as dt
import io
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import dfsplit
from tests.tables import quiet, values

X = np.random.default_rng(0).normal(size=100)
KEYS = {
    "integers": np.arange(100) * 7,
    "large integers": np.arange(100) + 2**60,
    "floats": np.arange(100) / 8,
    "times": pd.date_range("2025-01-01", periods=100, freq="h"),
    "dates": [dt.date(2025, 1, 1) + dt.timedelta(day) for day in range(100)],
    "decimals": [Decimal(at) / 4 for at in range(100)],
    "periods": pd.period_range("2001-01", periods=100, freq="M"),
}


def mask(table, call=dfsplit.split, **options):
    return values(call(table, **options).mask)


@pytest.mark.parametrize("kind", KEYS)
def test_a_key_is_its_values_also_as_a_category(kind):
    table = pd.DataFrame({"k": KEYS[kind], "x": X})
    np.testing.assert_array_equal(
        mask(table, key="k"), mask(table.astype({"k": "category"}), key="k")
    )


@pytest.mark.skipif(not hasattr(pa, "uuid"), reason="this pyarrow has no such type")
@pytest.mark.parametrize("call", [dfsplit.split, dfsplit.random])
def test_arrows_uuid_is_a_key_like_its_text(call):
    ids = [uuid.UUID(int=at * 3**70) for at in range(100)]
    typed = pa.table({"k": pa.array([each.bytes for each in ids], pa.uuid()), "x": X})
    text = pa.table({"k": list(map(str, ids)), "x": X})
    np.testing.assert_array_equal(mask(typed, call, key="k"), mask(text, call, key="k"))


@pytest.mark.parametrize("dtype", [object, "string[python]", "string[pyarrow]"])
def test_text_is_read_beyond_a_nul(dtype):
    columns = {"k": ["a"] + [f"a\0{at}" for at in range(99)], "x": X}
    ours, theirs = pd.DataFrame(columns).astype({"k": dtype}), pl.DataFrame(columns)
    for call, option in (dfsplit.random, "key"), (dfsplit.split, "key"), (dfsplit.split, "groups"):
        np.testing.assert_array_equal(
            mask(ours, call, **{option: "k"}), mask(theirs, call, **{option: "k"})
        )


def test_minus_zero_is_zero(make):
    zeros = np.where(np.arange(100) % 2, 0.0, X)
    signed = np.where(np.arange(100) % 2, -0.0, X)
    np.testing.assert_array_equal(*(mask(make({"a": each, "b": X})) for each in (zeros, signed)))


def passengers():
    """Many rows are equal in all but their id and name."""
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "passenger_id": np.arange(300) + 1,
            "name": [f"name {at}" for at in rng.permutation(300)],
            "deck": rng.choice(list("ABCDEFGHIJKL"), 300),
            "port": rng.choice([f"port {at}" for at in range(60)], 300),
            "age": rng.integers(3, size=300) * 20,
        }
    )


SAVED = {
    "a trailing comma": lambda table: table.to_csv(index=False).replace("\n", ",\n"),
    "a saved index": lambda table: table.to_csv(),
    "a padded header": lambda table: table.to_csv(index=False).replace("_id,", "_id ,", 1),
    "a constant column": lambda table: table.assign(ship="Titanic").to_csv(index=False),
}


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("options", [{}, {"duplicates": "together"}])
@pytest.mark.parametrize("dropped", [["port"], ["port", "passenger_id", "name"]])
def test_a_file_as_people_save_it_gives_the_same_rows(library, way, options, dropped):
    table = passengers().drop(columns=dropped)
    saved = library.read_csv(io.BytesIO(SAVED[way](table).encode()))
    with quiet():
        found = [table[mask(each, **options)] for each in (table, saved)]
    # Which of several identical rows is tested may differ.
    assert found[0].value_counts().to_dict() == found[1].value_counts().to_dict()


@pytest.mark.parametrize("call", [dfsplit.split, dfsplit.folds])
def test_the_order_of_the_columns_does_not_matter_with_cover(make, call):
    rng = np.random.default_rng(0)
    columns = {name: [f"level {at // 2}" for at in rng.permutation(100)] for name in "abc"} | {
        "x": X
    }
    for seed in range(4):
        tables = make(columns), make(dict(reversed(columns.items())))
        found = (call(each, cover=["a", "b", "c"], random_state=seed).labels for each in tables)
        np.testing.assert_array_equal(*map(values, found))
