"""The hash of `random(key=)` is a stored format. If a test here fails, mend the code."""

import datetime as dt
import hashlib
import math
import struct
from decimal import Decimal
from pathlib import Path
from uuid import UUID

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfsplit
from dfsplit._frames import adapt
from dfsplit._frames.key_hash import key_numbers
from tests.tables import quiet


def mix(z):
    z = (z + 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB % 2**64
    return z ^ (z >> 31)


def word(value):
    """The table of docs/rules.md, line by line."""
    if isinstance(value, str | UUID):
        return int.from_bytes(hashlib.sha256(str(value).encode()).digest()[:8], "big")
    if isinstance(value, dt.datetime):
        aware = value if value.tzinfo else value.replace(tzinfo=dt.UTC)
        return word(aware - dt.datetime(1970, 1, 1, tzinfo=dt.UTC))
    if isinstance(value, dt.date):
        return word(dt.datetime.combine(value, dt.time()))
    if isinstance(value, dt.time):
        return word(dt.datetime.combine(dt.date(1970, 1, 1), value))
    if isinstance(value, dt.timedelta):
        return value // dt.timedelta(microseconds=1) * 1000 % 2**64
    if value not in (math.inf, -math.inf) and value == int(value):
        return int(value) % 2**64 if -(2**63) <= value < 2**64 else word(str(int(value)))
    if float(value).is_integer():
        return word(float(value))
    return int.from_bytes(struct.pack(">d", float(value)), "big")


def slow_number(key, seed=0):
    words = [word(value) for value in key if value is not None and value == value]
    if not words:
        return 1.0
    return (mix(sum(mix(each ^ mix(seed)) for each in words) % 2**64) >> 11) / 2**53


def numbers(table, seed=0):
    frame = adapt(table)
    return key_numbers(frame, range(len(frame.names)), seed).tolist()


def objects(rows):
    return np.array(rows, object)


PINNED = [
    ((42,), 6348411512978845),
    ((-1,), 4275635301391878),
    ((2**64,), 2894050908570877),
    ((0.5,), 6043447276118200),
    (("alice",), 6825488163940261),
    ((dt.date(2025, 1, 1),), 1940110354304099),
    ((42, "alice"), 1821212049606119),
]


@pytest.mark.parametrize(("key", "bits"), PINNED)
def test_the_numbers_of_these_keys_never_change(key, bits):
    assert numbers(objects([key])) == [slow_number(key)] == [bits / 2**53]
    assert f"| {bits} |" in (Path(__file__).parents[3] / "docs/rules.md").read_text("utf-8")


def test_the_parts_of_these_keys_never_change():
    split = dfsplit.random(np.arange(20)[:, None], 0.2, valid_size=0.3, key=0, random_state=1)
    assert np.flatnonzero(split.labels == "test").tolist() == [5, 6, 11, 14, 15, 17]
    assert np.flatnonzero(split.labels == "valid").tolist() == [1, 4, 8, 9, 10, 18]


def test_mix_is_splitmix64():
    assert mix(0) == 0xE220A8397B1DCDAF


KINDS = [
    st.integers(-(2**63), 2**63 - 1),
    st.integers(-(2**70), 2**70),
    st.floats(),
    st.booleans(),
    st.decimals(-(10**25), 10**25, places=3),
    st.text(),
    st.uuids(),
    st.dates(),
    st.datetimes(),
    st.times(),
    st.timedeltas(dt.timedelta(-(10**6)), dt.timedelta(10**6)),
]
ANY_KIND = st.sampled_from([*KINDS, st.one_of(KINDS)])


@given(st.data(), st.lists(ANY_KIND, min_size=1, max_size=3), st.integers(0, 2**64 - 1))
def test_any_key_gets_the_number_that_the_manual_defines(data, kinds, seed):
    rows = data.draw(st.lists(st.tuples(*(st.none() | kind for kind in kinds)), min_size=1))
    assert numbers(objects(rows), seed) == [slow_number(row, seed) for row in rows]


@given(st.lists(st.floats(), min_size=1), st.floats(0.01, 0.49), st.floats(0.01, 0.49))
def test_the_part_follows_from_the_number(keys, test, valid):
    with quiet():
        split = dfsplit.random(np.array(keys)[:, None] / 7, test, valid_size=valid, key=0)
    for key, label in zip(keys, split.labels, strict=True):
        number = slow_number([key / 7])
        assert label == ("test" if number < test else "valid" if number < test + valid else "train")


def in_pandas(*dtypes):
    return [
        lambda v, dtype=dtype: pd.DataFrame({"k": pd.Series(v, dtype=dtype)}) for dtype in dtypes
    ]


def in_polars(*dtypes):
    return [lambda v, dtype=dtype: pl.DataFrame({"k": v}).cast(dtype) for dtype in dtypes]


def in_arrow(*kinds):
    typed = [lambda v, kind=kind: pa.table({"k": pa.array(v, kind)}) for kind in kinds]
    return [*typed, lambda v: pa.table({"k": pa.array(v).dictionary_encode()})]


def in_numpy(*dtypes):
    return [lambda v, dtype=dtype: np.array(v, dtype)[:, None] for dtype in dtypes]


ZONED = dt.datetime(2024, 3, 1, 12, 30, 5, tzinfo=dt.UTC)
HOLDERS = {
    "small integers": (
        [0, 5, 127, None],
        in_pandas("Int8", "UInt64", "float32", "float64", "category", "int16[pyarrow]", object)
        + in_polars(pl.UInt8, pl.Int64, pl.Int128, pl.Float64, pl.Decimal(10, 2))
        + in_arrow(pa.uint16(), pa.decimal128(20, 4)),
    ),
    "negative integers": ([-1, -128], in_numpy("i1", "i4", "f2", "f8") + in_polars(pl.Int16)),
    "large integers": (
        [2**63 + 1, 2**53 + 1, 3],
        in_numpy("u8", object) + in_pandas("UInt64") + in_arrow(pa.decimal128(38, 2))[:1],
    ),
    "large floats": ([2.0**63, 2.0**64, -(2.0**63), -1e30, -0.0, math.inf], in_numpy("f8", object)),
    "decimals": (
        [Decimal("0.10"), Decimal("2.00"), None],
        in_pandas(object, float) + in_polars(pl.Decimal(30, 20)) + in_arrow(pa.decimal128(5, 2)),
    ),
    "booleans": ([True, False], in_numpy(bool) + in_pandas("boolean") + in_polars(pl.Boolean)),
    "text": (
        ["a", "A ", "", "é", "NA", None],
        in_pandas(object, "string", "string[pyarrow]", "category")
        + in_polars(pl.String, pl.Categorical, pl.Enum(["z", "NA", "é", "", "A ", "a"]))
        + in_arrow(pa.string(), pa.large_string()),
    ),
    "days": (
        [dt.date(1960, 1, 1), dt.date(2024, 3, 1), None],
        in_numpy("M8[M]", "M8[D]", "M8[s]", "M8[ns]")
        + in_pandas(object, "category", "datetime64[ms]")
        + in_polars(pl.Date, pl.Datetime("us"))
        + in_arrow(pa.date32(), pa.date64()),
    ),
    "far days": ([dt.date(1, 1, 1), dt.date(9999, 1, 1)], in_numpy("M8[D]", "M8[us]")),
    "instants": (
        [ZONED, None],
        in_pandas("datetime64[ns, Asia/Tokyo]", "category")
        + in_polars(pl.Datetime("ms", "Europe/Paris"))
        + in_arrow(pa.timestamp("s", "UTC")),
    ),
    "durations": (
        [dt.timedelta(seconds=-90), None],
        in_numpy("m8[s]") + in_pandas("timedelta64[ns]") + in_polars(pl.Duration("ms")),
    ),
    "times of day": ([dt.time(9, 30)], in_polars(pl.Time) + in_arrow(pa.time32("s"))),
}


@pytest.mark.parametrize("kind", HOLDERS)
def test_the_number_does_not_depend_on_the_library_or_dtype(kind):
    keys, holders = HOLDERS[kind]
    for position, hold in enumerate(holders):
        assert numbers(hold(keys)) == [slow_number([key]) for key in keys], position


def test_nanoseconds_count_in_any_holder():
    keys = [pd.Timestamp(1), pd.Timestamp(-1001)]
    for hold in in_pandas("datetime64[ns]", object, "category"):
        assert numbers(hold(keys)) == [slow_number([1]), slow_number([-1001])]


def test_the_fields_of_a_struct_count_as_columns():
    table = pl.DataFrame({"k": [{"a": 1, "b": "x"}, {"a": None, "b": "y"}, None]})
    assert numbers(table) == [slow_number(key) for key in [(1, "x"), ("y",), ()]]
