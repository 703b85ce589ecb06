"""Every time is read in nanoseconds, whichever unit held it and however far it lies."""

import datetime as dt

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import dfsplit
import dfsplit.dask
from dfsplit._encoding.row_hashes import hash_groups
from dfsplit._frames import adapt_in_memory
from tests.tables import quiet, values

EPOCH = dt.date(1970, 1, 1)
NEAR = [dt.date(2024, 1, 1) + dt.timedelta(day * day % 59) for day in range(58)]
#: Within int64, across most of it, within uint64, and beyond both.
SPANS = {
    "near": NEAR,
    "wide": [dt.date(1680, 1, 1), *NEAR, dt.date(2260, 1, 1)],
    "late": [*NEAR, dt.date(2400, 1, 1)],
    "far": [dt.date(1, 1, 1), *NEAR, dt.date(9999, 12, 31)],
}


def holders(days):
    array = np.array(days, "M8[D]")
    yield pd.DataFrame({"t": pd.Series(days, dtype=object)})
    yield pl.DataFrame({"t": array})
    yield pa.table({"t": array})
    for unit in ("ms", "us"):
        yield pd.DataFrame({"t": array.astype(f"M8[{unit}]")})
        yield pl.DataFrame({"t": array.astype(f"M8[{unit}]")})


@pytest.mark.parametrize("span", SPANS)
def test_keys_are_exact_nanoseconds(span):
    expected = [(day - EPOCH).days * 86_400 * 10**9 for day in SPANS[span]]
    for table in holders([None, *SPANS[span]]):
        column = adapt_in_memory(table).column(0)
        assert column.is_missing().tolist() == [True] + [False] * len(expected)
        assert column.keys[1:].tolist() == expected
        assert column.microseconds()[1:].tolist() == [each // 1000 for each in expected]


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize("options", [{}, {"nominal": "t"}], ids=str)
def test_the_rows_and_the_report_do_not_depend_on_the_unit(span, options):
    found = set()
    for table in holders(SPANS[span]):
        with quiet():
            split = dfsplit.support(table, **options)
        statistics = split.report().to_dict()["statistics"]
        named = [(each["level"], each["value"]) for each in statistics if each["statistic"] != "sd"]
        found.add((tuple(values(split.mask)), tuple(named)))
    assert len(found) == 1


def test_a_report_gives_far_extremes_to_the_second():
    times = np.array(["0001-01-01T00:00:01", "9999-12-31T23:59:59"] * 10, "M8[s]")
    statistics = pd.DataFrame({"t": times}).split(0.5).report().to_dict()["statistics"]
    extremes = {each["value"] for each in statistics if each["statistic"] in ("min", "max")}
    assert extremes == {"0001-01-01T00:00:01.000000", "9999-12-31T23:59:59.000000"}


def test_old_monthly_dates_stand_for_their_months():
    firsts = np.arange("1659-01", "1661-01", dtype="M8[M]").astype("M8[s]")
    table = pd.DataFrame({"t": firsts + (np.arange(24) * 2 % 5).astype("m8[D]")})
    folds = table.split.time_folds("t", 6, test_size="1mo", window="3mo")
    assert {(len(train), len(test)) for train, test in folds.split()} == {(3, 1)}


@pytest.mark.parametrize("never", ["2400-01-01", "9999-12-31"])
@pytest.mark.parametrize("as_objects", [False, True])
def test_known_at_is_compared_to_the_nanosecond_beside_a_far_date(never, as_objects):
    times = np.datetime64("2024-01-01", "ns") + np.arange(10).astype("m8[ns]") * 1000 + 1
    known = times.astype("M8[us]") + np.timedelta64(2, "us")
    known[0] = never
    table = pd.DataFrame(
        {"t": times, "k": pd.Series(known.tolist(), dtype=object if as_objects else "M8[us]")}
    )
    # Row 6 is known one nanosecond before the first test row, and row 7 after it.
    assert table.split.by_time("t", 2, known_at="k").train.index.tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("dtype", [pl.Date, pl.Datetime("ms"), pl.Datetime("ns")], ids=str)
@pytest.mark.parametrize("at", ["2024-01-20", "2024-01-20 00:00:00.000001"])
def test_a_lazy_scan_is_bounded_in_its_own_unit(dtype, at):
    table = pl.DataFrame({"t": NEAR}).cast(dtype)
    lazy, eager = (dfsplit.by_time(each, "t", at=at) for each in (table.lazy(), table))
    assert lazy.train.collect().equals(eager.train)
    assert lazy.test.collect().equals(eager.test)


@pytest.mark.parametrize("span", ["late", "far"])
def test_only_some_partitions_have_far_dates(span):
    table = pd.DataFrame({"t": np.array(SPANS[span], "M8[us]")})
    with dask.config.set(scheduler="synchronous"):
        split = dd.from_pandas(table, 3).split.by_time("t", gap="3d")
        found = split.train.compute(), split.report().to_dict()["statistics"]
    expected = table.split.by_time("t", gap="3d")
    assert found[0].equals(expected.train)
    for ours, theirs in zip(found[1], expected.report().to_dict()["statistics"], strict=True):
        assert ours["statistic"] not in ("min", "max") or ours["value"] == theirs["value"]


@pytest.mark.parametrize(
    ("value", "neighbours"),
    [
        (dt.datetime(2024, 1, 1, 0, 0, 0, 1), [dt.datetime(9999, 1, 1), dt.datetime(2000, 1, 1)]),
        (2**60 + 1, [1, 0.5, "text"]),
        ("a", ["b", 1]),
    ],
)
def test_a_group_hashes_alike_whatever_else_its_partition_holds(value, neighbours):
    hashes = [
        hash_groups(adapt_in_memory(pd.DataFrame([value, other], dtype=object)), [0]).tolist()
        for other in neighbours
    ]
    assert len({own for own, _ in hashes}) == 1
    assert all(own != other for own, other in hashes)
