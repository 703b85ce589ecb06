"""Ids and times are compared exactly, whatever holds them."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import dfsplit
from dfsplit._frames import adapt_in_memory
from dfsplit._frames.columns import as_categorical
from dfsplit._frames.stacked import StackedTable
from dfsplit.model_selection import train_test_split

#: Fifty keys with two rows each, in no order.
STEPS = (np.random.default_rng(0).permutation(100) // 2).tolist()


def objects(cells):
    return pd.DataFrame({"key": pd.Series(cells, dtype=object)})


def in_polars(dtype):
    return lambda cells: pl.DataFrame({"key": pl.Series(cells, dtype=dtype)})


def in_arrow(kind):
    return lambda cells: pa.table({"key": pa.array(cells, kind)})


def arrow_backed(kind):
    return lambda cells: in_arrow(kind)(cells).to_pandas(types_mapper=pd.ArrowDtype)


def long_fraction(step):
    return Decimal(f"1700000000.{step:09}")


#: By name: the key of a step, the table that holds such keys, and a gap of five steps.
ORDERED = {
    "Decimal": (lambda step: Decimal(2**60 + step), objects, 5),
    "Decimal past 64 bits": (lambda step: Decimal(10**30 + step), objects, 5),
    "long fractions": (long_fraction, objects, 5e-9),
    "Fraction": (lambda step: 1 + Fraction(step, 10**20), objects, Decimal("5e-20")),
    "ints far apart": (lambda step: 10**30 + step if step else 0, objects, 5),
    "ints past floats": (lambda step: 10**400 + step, objects, 5),
    "ints beside a float": (lambda step: 2**60 + step if step else 0.5, objects, 5),
    "both signs": (lambda step: np.uint64(2**63 + step) if step else np.int64(-1), objects, 5),
    "uint64": (lambda step: 2**62 + step, in_polars(pl.UInt64), 5),
    "Int128": (lambda step: 2**100 + step if step else -1, in_polars(pl.Int128), 5),
    "polars Decimal": (lambda step: Decimal(10**20 + step), in_polars(pl.Decimal(38, 0)), 5),
    "polars fractions": (long_fraction, in_polars(pl.Decimal(38, 9)), 5e-9),
    "Arrow decimal": (lambda step: Decimal(10**20 + step), in_arrow(pa.decimal128(38, 0)), 5),
    "Arrow fractions": (long_fraction, arrow_backed(pa.decimal256(50, 12)), 5e-9),
    "Timestamp": (lambda step: pd.Timestamp(17 * 10**17 + step, tz="UTC"), objects, "5ns"),
    "Timedelta": (lambda step: pd.Timedelta(step - 20), objects, "5ns"),
    "datetime64": (lambda step: np.datetime64(17 * 10**17 + step, "ns"), objects, "5ns"),
    "timedelta64": (lambda step: np.timedelta64(step, "D"), objects, "5d"),
}
PAIRS = {
    "tuples": (lambda step: (1, 2**60 + step), objects, None),
    "polars lists": (lambda step: [1, 2**60 + step], in_polars(pl.List(pl.Int64)), None),
    "Arrow lists": (lambda step: [1, 2**60 + step], in_arrow(pa.list_(pa.int64())), None),
}
KEYS = ORDERED | PAIRS


def table_of(name, steps=STEPS):
    key, build, _ = KEYS[name]
    return build([None if step is None else key(step) for step in steps])


def steps_in(split, part="test"):
    return sorted(np.array(STEPS)[np.asarray(split.labels, object) == part].tolist())


@pytest.mark.filterwarnings("ignore::dfsplit.SplitWarning")
@pytest.mark.parametrize("name", KEYS)
@pytest.mark.parametrize(
    "options", [{"groups": "key"}, {"disjoint": "key"}, {"duplicates": "together"}], ids=str
)
def test_only_equal_keys_stay_together(name, options):
    tested = steps_in(dfsplit.support(table_of(name), 0.2, **options))
    assert len(tested) == 20
    assert len(set(tested)) == 10


@pytest.mark.parametrize("name", ORDERED)
def test_each_key_is_a_stratum(name):
    split = dfsplit.support(table_of(name), 0.5, stratify="key", nominal="key")
    assert steps_in(split) == list(range(50))


@pytest.mark.parametrize("name", ORDERED)
def test_times_are_cut_exactly(name):
    split = dfsplit.by_time(table_of(name), "key", 0.2, gap=ORDERED[name][2], groups="key")
    assert set(steps_in(split)) == set(range(40, 50))
    assert set(steps_in(split, "train")) == set(range(35))


@pytest.mark.parametrize("name", [name for name in KEYS if name != "ints past floats"])
def test_a_report_finds_only_the_groups_that_two_tables_share(name):
    train, test = table_of(name, [*range(30), None]), table_of(name, range(27, 50))
    report = dfsplit.report(train, test, groups="key")
    assert any(each.startswith("3 of the 51 groups") for each in report.to_dict()["findings"])
    assert dfsplit.report(train, test).to_html()


@pytest.mark.parametrize("other", [np.array([-1, 2**60 + 1]), np.array([0.5, 2.0**60])], ids=str)
def test_tables_of_different_dtypes_stack_without_rounding(other, make):
    ids = np.array([2**60 + 2, 2**60 + 3], np.uint64)
    stacked = StackedTable([adapt_in_memory(make({"id": each})) for each in (ids, other)])
    assert as_categorical(stacked.column(0)).levels == [*other.tolist(), *ids.tolist()]


def test_a_date_past_the_reach_of_nanoseconds_stacks_beside_them(make):
    fine = np.array(["2024-01-01T00:00:00.000000001", "2024-01-01T00:00:00.000000002"], "M8[ns]")
    far = np.array(["9999-12-31", "NaT"], "M8[us]")
    stacked = StackedTable([adapt_in_memory(make({"t": each})) for each in (fine, far)])
    days = as_categorical(stacked.column(0))
    assert days.levels == [*map(str, fine), "9999-12-31"]
    assert days.codes.tolist() == [0, 1, 2, -1]


def test_a_level_is_named_by_its_own_value():
    data = objects([10**30, 10**30 + 1, Decimal("0.1")] * 10)
    split = data.split({10**30 + 1: 4, 0.1: 2}, stratify="key")
    assert split.test["key"].value_counts().to_dict() == {10**30 + 1: 4, Decimal("0.1"): 2}


def test_rounded_values_do_not_stand_for_the_column_of_their_name():
    data = pd.DataFrame({"id": 2**60 + np.arange(100)})
    with pytest.raises(ValueError, match="the table has 1"):
        data.assign(x=range(len(data))).split(groups=data["id"].astype(float))


def test_keys_that_round_alike_are_chosen_alike_in_any_order():
    data = table_of("ints far apart", range(50))
    assert set(data.split().test["key"]) == set(data[::-1].split().test["key"])


def test_arrays_of_no_dimensions_are_their_values():
    wrapped = [np.array(step) for step in STEPS]
    assert train_test_split(wrapped, random_state=0) == train_test_split(STEPS, random_state=0)
    data = pd.DataFrame({"x": np.arange(100.0)})
    assert data.split(groups=wrapped).mask.equals(data.split(groups=STEPS).mask)
    for plain in ([1.5, np.nan, 4.0, 2.0] * 5, ["a", "b"] * 10):
        cells = np.fromiter(map(np.array, plain), object, len(plain))
        assert objects(cells).split().mask.equals(objects(plain).split().mask)


def test_numpy_durations_of_any_unit_are_times():
    spellings = [
        lambda days: np.timedelta64(days, "D"),
        lambda days: np.timedelta64(days * 86_400 * 10**9, "ns"),
        dt.timedelta,
    ]
    cells = [spellings[at % 3](days) for at, days in enumerate(STEPS)]
    split = objects([*cells, np.timedelta64("NaT", "s")]).split()
    typed = pd.DataFrame({"key": pd.to_timedelta([*STEPS, None], "D")})
    assert split.encoding["key"].kind == "time"
    assert split.mask.equals(typed.split().mask)


def test_times_in_different_zones_are_compared_as_moments():
    noon = dt.datetime(2024, 1, 1, 12, tzinfo=dt.UTC)
    ahead = dt.timezone(dt.timedelta(hours=2))
    cells = np.array([[noon], [noon.astimezone(ahead)], [noon.replace(tzinfo=ahead)]], object)
    assert as_categorical(adapt_in_memory(cells).column(0)).codes.tolist() == [1, 1, 0]
