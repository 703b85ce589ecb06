"""Partitions whose dtypes differ from each other's, or from those that the frame declares."""

import datetime as dt
from decimal import Decimal

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import dfsplit.dask  # noqa: F401
from dfsplit._dask import plan, timeline

DAYS = pd.Series(pd.date_range("2024-01-01", periods=100))


@pytest.fixture(autouse=True)
def _small_jobs(monkeypatch):
    monkeypatch.setattr(plan, "JOB_ROWS", 50)
    monkeypatch.setattr(timeline, "EDGES", 4)
    with dask.config.set({"scheduler": "synchronous", "dataframe.convert-string": False}):
        yield


def frame_of(*columns, declared=None):
    """A partition for each column of keys, with the rows numbered through."""
    pieces, start = [], 0
    for keys in columns:
        rows = np.arange(start, start + len(keys))
        pieces.append(keys.reset_index(drop=True).to_frame("key").assign(row=rows))
        start += len(keys)
    meta = pieces[0][:0].astype({"key": declared or columns[0].dtype})
    return dd.from_delayed([dask.delayed(each) for each in pieces], meta, verify_meta=False)


def rows_of(part):
    return sorted(part["row"].compute())


def assert_pairs_are_whole(tested):
    """Rows n and n + 100 share a key. Each job may miss its share by a row."""
    assert {row % 100 for row in tested} == {row - 100 for row in tested if row >= 100}
    assert {row % 100 for row in tested} == {row for row in tested if row < 100}
    assert 36 <= len(tested) <= 44


def objects(cells):
    return pd.Series(list(cells), dtype=object)


def in_unit(unit, zone=None):
    return lambda days: days.dt.as_unit(unit).dt.tz_localize(zone)


TIMES = {
    "ns and us": (in_unit("ns"), in_unit("us")),
    "s and ns": (in_unit("s"), in_unit("ns")),
    "one zone": (in_unit("ns", "UTC"), in_unit("ms", "UTC")),
    "two zones": (in_unit("ns", "UTC"), lambda d: in_unit("s", "UTC")(d).dt.tz_convert("Japan")),
    "dates": (lambda d: d.dt.date, lambda d: d.dt.date),
    "dates and ns": (lambda d: d.dt.date, in_unit("ns")),
    "Arrow": (
        lambda d: d.astype("timestamp[ms][pyarrow]"),
        lambda d: d.astype("timestamp[ns][pyarrow]"),
    ),
    "Arrow dates and us": (lambda d: d.dt.date.astype("date32[pyarrow]"), in_unit("us")),
    "durations": (
        lambda d: (d - DAYS[0]).dt.as_unit("ns"),
        lambda d: (d - DAYS[0]).dt.as_unit("s"),
    ),
}


@pytest.mark.parametrize("name", TIMES)
def test_times_are_cut_as_in_memory(name):
    first, second = TIMES[name]
    source = frame_of(first(DAYS[:50]), second(DAYS[:0]), second(DAYS[50:]))
    split = source.split.by_time("key", 0.2, gap="7d")
    assert rows_of(split.train) == list(range(73))
    assert rows_of(split.test) == rows_of(source[split.mask]) == list(range(80, 100))


@pytest.mark.parametrize("name", TIMES)
def test_a_time_is_one_group_and_one_stratum_in_every_partition(name):
    first, second = TIMES[name]
    source = frame_of(first(DAYS), second(DAYS))
    assert_pairs_are_whole(rows_of(source.split(0.2, groups="key").test))
    tested = np.array(rows_of(source.split(0.5, stratify="key", nominal="key").test))
    assert sorted(tested % 100) == list(range(100))


@pytest.mark.parametrize("name", [name for name in TIMES if name != "durations"])
def test_the_report_reads_every_partition_in_its_own_unit(name):
    first, second = TIMES[name]
    report = frame_of(first(DAYS[:50]), second(DAYS[50:])).split.by_time("key").report()
    found = {
        (each["part"], each["statistic"]): pd.Timestamp(each["value"])
        for each in report.to_dict()["statistics"]
        if each["column"] == "key" and each["statistic"] in ("min", "max")
    }
    assert list(map(found.get, sorted(found))) == DAYS[[99, 80, 79, 0]].tolist()


def test_parquet_files_in_different_units(tmp_path):
    data = pd.DataFrame({"key": DAYS, "row": range(100)})
    data[:50].astype({"key": "M8[ns]"}).to_parquet(tmp_path / "a.parquet")
    data[50:].astype({"key": "M8[us]"}).to_parquet(tmp_path / "b.parquet")
    split = dd.read_parquet(tmp_path).split.by_time("key", 0.2, gap="7d")
    assert rows_of(split.train) == list(range(73))
    assert split.test["key"].compute().tolist() == DAYS[80:].tolist()


@pytest.mark.parametrize(("held", "declared"), [("us", "ns"), ("ns", "us")])
def test_the_gap_is_in_the_unit_of_the_partitions(held, declared):
    days = DAYS.dt.as_unit(held)
    source = frame_of(days[:50], days[50:], declared=f"M8[{declared}]")
    assert rows_of(source.split.by_time("key", gap="7d").train) == list(range(73))


def test_a_date_past_the_reach_of_nanoseconds_comes_last():
    far = pd.Series(np.array(["9999-12-31"], "M8[us]"))
    test = frame_of(far, DAYS.dt.as_unit("ns")).split.by_time("key", 2).test.compute()
    assert test["key"].tolist() == [dt.datetime(9999, 12, 31), DAYS[99]]


def test_a_partition_without_any_time_is_balanced_as_missing():
    source = frame_of(DAYS.dt.as_unit("ns"), pd.Series([np.nan] * 50), DAYS.dt.as_unit("s"))
    assert source.split(0.2).test["key"].compute().isna().sum() == 10


def test_times_beside_numbers_are_refused_unless_the_column_is_left_out():
    source = frame_of(DAYS, pd.Series(range(100)))
    with pytest.raises(TypeError, match="dates in some partitions and numbers in others"):
        source.split.by_time("key")
    assert len(rows_of(source.split(exclude="key").test)) == 40


def test_dates_that_dask_made_text_are_refused_with_a_remedy():
    with dask.config.set({"dataframe.convert-string": True}):
        source = dd.from_pandas(pd.DataFrame({"key": DAYS.dt.date, "row": range(100)}), 2)
    with pytest.raises(TypeError, match=r"dd\.to_datetime"):
        source.split.by_time("key", gap="7d")
    source["key"] = dd.to_datetime(source["key"])
    assert rows_of(source.split.by_time("key", gap="7d").train) == list(range(73))


def steps(start, dtype):
    return pd.Series([start + step for step in range(100)], dtype=dtype)


#: The same hundred keys, in order, as two partitions hold them.
NUMBERS = {
    "uint64 and int64": (steps(2**60, np.uint64), steps(2**60, np.int64)),
    "Decimal and int64": (steps(Decimal(2**60), object), steps(2**60, np.int64)),
    "Decimal and huge ints": (steps(Decimal(10**20), object), steps(10**20, object)),
    "two scales": (steps(Decimal("0.5"), object), steps(Decimal("0.500"), object)),
    "long fractions": (steps(Decimal("1e17") + Decimal("0.5"), object),) * 2,
    "ints and floats": (steps(0, object), -steps(-99, float)[::-1]),
}


@pytest.mark.parametrize("name", NUMBERS)
def test_equal_numbers_are_one_key_and_come_through_unchanged(name):
    first, second = NUMBERS[name]
    source = frame_of(first, second)
    for split in (source.split(0.2, groups="key"), source.split.by_time("key", groups="key")):
        test = split.test.compute().sort_values("row")
        assert test["key"].tolist() == first.iloc[test["row"] % 100].tolist()
        assert_pairs_are_whole(test["row"])
        assert split.report().to_html()
    assert rows_of(source.split.by_time("key", gap=7).train) == [*range(73), *range(100, 173)]


def test_large_integers_are_not_rounded_beside_a_partition_of_floats():
    source = frame_of(steps(0.5, float), steps(2**60, np.int64))
    split = source.split.by_time("key", 10, gap=3, groups="key")
    assert sorted(split.test["key"].compute()) == list(range(2**60 + 90, 2**60 + 100))
    assert rows_of(split.train) == list(range(187))


def test_a_number_among_text_ids_meets_its_like():
    mixed = objects([*range(99), "x"])
    split = frame_of(mixed, objects(map(float, range(100)))).split.folds(2, groups="key")
    assert (
        split.with_labels("fold").compute().groupby("key", sort=False)["fold"].nunique().max() == 1
    )
