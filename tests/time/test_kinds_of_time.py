"""Every kind of time, and the calendar's irregularities."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import dfsplit
from dfsplit._time import calendar
from tests.tables import values

DAYS = pd.date_range("2024-01-01", periods=60)
SINGLE_DAYS = DAYS.to_numpy().astype("datetime64[D]")
DATES = {
    **{unit: pd.DataFrame({"t": DAYS.as_unit(unit)}) for unit in ("s", "ms", "us", "ns")},
    "zone": pd.DataFrame({"t": DAYS.tz_localize("Pacific/Auckland")}),
    "date objects": pd.DataFrame({"t": DAYS.date}),
    "zoned objects": pd.DataFrame({"t": DAYS.tz_localize("America/Lima").astype(object)}),
    "periods": pd.DataFrame({"t": DAYS.to_period("D")}),
    "polars dates": pl.DataFrame({"t": SINGLE_DAYS}),
    "polars zone": pl.DataFrame({"t": SINGLE_DAYS}).select(
        pl.col("t").cast(pl.Datetime("ms")).dt.replace_time_zone("Asia/Kolkata")
    ),
    "arrow dates": pa.table({"t": SINGLE_DAYS}),
    "arrow date64": pa.table({"t": pa.array(SINGLE_DAYS).cast(pa.date64())}),
    "arrow offset": pa.table({"t": DAYS.tz_localize(dt.timezone(-dt.timedelta(hours=3.5)))}),
}


def sizes(split):
    return [len(part) for part in split]


def fold_sizes(folds):
    return [(len(train), len(test)) for train, test in folds.split()]


@pytest.mark.parametrize("kind", DATES)
def test_dates_of_any_unit_and_zone(kind):
    table = DATES[kind]
    for at in ("2024-02-01", "2024-02", "2024-01-31 00:01", dt.date(2024, 2, 1), DAYS[31]):
        assert sizes(dfsplit.by_time(table, "t", at=at)) == [31, 29]
    assert sizes(dfsplit.by_time(table, "t", "1mo", valid_size="1w", gap="2d")) == [20, 7, 29]
    folds = dfsplit.time_folds(table, "t", 2, test_size="10d", window="3w", gap="1d")
    first = "train 2024-01-19 to 2024-02-08 (21 rows), test 2024-02-10 to 2024-02-19 (10 rows)"
    assert first in repr(folds)


@pytest.mark.parametrize("number", [int, float, np.uint16, np.float32, Decimal])
def test_numbers_such_as_years(number):
    table = pd.DataFrame({"year": [number(year) for year in range(2000, 2020)]})
    assert sizes(table.split.by_time("year", at=(2010, 2014.5), gap=1)) == [9, 4, 5]
    assert fold_sizes(table.split.time_folds("year", 2, test_size=2, window=5)) == [(5, 2)] * 2


def test_a_nanosecond_and_a_large_integer_are_told_from_the_next():
    ticks = 1_700_000_000 * 10**9 + np.arange(10)
    table = pd.DataFrame({"n": ticks, "t": ticks.astype("datetime64[ns]")})
    assert sizes(table.split.by_time("n", at=ticks[7], gap=2)) == [5, 3]
    assert sizes(table.split.by_time("t", at=table["t"][7], gap="2ns")) == [5, 3]
    assert sizes(table.split.by_time("t", at="2023-11-14 22:13:20.000000007")) == [7, 3]


def test_periods_take_durations_or_numbers_of_periods():
    table = pd.DataFrame({"t": pd.period_range("2020Q1", periods=16, freq="Q-MAR")})
    for at in ("2023Q1", table["t"][12], "2022-04-01", "2022-01-02"):
        assert sizes(table.split.by_time("t", at=at)) == [12, 4]
    for lengths in ({"window": 4, "gap": 1}, {"window": "1y", "gap": "1q"}):
        folds = table.split.time_folds("t", 2, test_size="6mo", **lengths)
        assert "train 2021Q4 to 2022Q3 (4 rows), test 2023Q1 to 2023Q2" in repr(folds)


def test_numpys_months_are_their_first_days():
    months = np.arange("2020-01", "2022-01", dtype="datetime64[M]")[:, None]
    assert sizes(dfsplit.by_time(months, 0, "1q", gap="2mo")) == [19, 3]
    assert sizes(dfsplit.by_time(months, 0, at="2021-01-02")) == [13, 11]


def test_durations_and_ordered_categories():
    table = pd.DataFrame({"age": pd.to_timedelta(range(8), "D")})
    table["term"] = pd.Categorical([*"zzyyxxww"], [*"zyxw"], ordered=True)
    assert sizes(table.split.by_time("age", at="5d", gap="1d")) == [4, 3]
    assert sizes(table.split.by_time("age", "2d")) == [6, 2]
    assert sizes(table.split.by_time("term", at="x")) == [4, 4]
    assert "train z to x (6 rows), test w (2 rows)" in repr(table.split.time_folds("term", 3))


@pytest.mark.parametrize(("step", "rows"), [("D", [31, 29, 31, 30]), ("MS", 1), ("ME", 1)])
def test_calendar_months_are_whole_however_they_are_stamped(step, rows):
    table = pd.DataFrame({"t": pd.date_range("2023-01-01", "2024-04-30", freq=step)})
    folds = table.split.time_folds("t", 4, test_size="1mo", window="2mo")
    assert [set(test["t"].dt.month) for _, test in folds] == [{1}, {2}, {3}, {4}]
    assert [set(train["t"].dt.month) for train, _ in folds] == [{11, 12}, {12, 1}, {1, 2}, {2, 3}]
    assert np.all(np.array([len(test) for _, test in folds]) == rows)


@pytest.mark.parametrize(("last", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_a_day_follows_the_clocks_and_hours_do_not(make, last, hours):
    end = pd.Timestamp(f"{last} 23:00", tz="Europe/Paris")
    table = make({"t": pd.Series(pd.date_range(end=end, periods=100, freq="h"))})
    tested = [
        values(dfsplit.by_time(table, "t", **options).mask).sum()
        for options in ({"test_size": "1d"}, {"at": last}, {"test_size": "24h"})
    ]
    assert tested == [hours, hours, 24]


def test_daily_folds_keep_their_lengths_when_the_clocks_change():
    table = pd.DataFrame({"t": pd.date_range("2024-01-01", "2024-12-31", tz="America/New_York")})
    folds = table.split.time_folds("t", 45, test_size="7d", window="28d", gap="3d")
    assert set(fold_sizes(folds)) == {(28, 7)}
    assert {test[0] - train[-1] for train, test in folds.split()} == {4}


@pytest.mark.parametrize(("last", "train"), [("2024-03-31", 76), ("2024-10-27", 74)])
def test_a_day_of_a_gap_follows_the_clocks_in_a_holdout_as_in_folds(make, last, train):
    end = pd.Timestamp(f"{last} 23:00", tz="Europe/Paris")
    table = make({"t": pd.Series(pd.date_range(end=end, periods=100, freq="h"))})
    for options in ({"test_size": 1}, {"at": end}):
        holdout = dfsplit.by_time(table, "t", gap="1d", **options)
        (fold,) = dfsplit.time_folds(table, "t", 1, gap="1d", **options)
        assert len(values(holdout.train, "t")) == len(values(fold.train, "t")) == train


def test_a_time_that_the_clocks_skip_or_show_twice():
    hours = pd.date_range("2024-03-01", "2024-11-01", freq="30min", tz="Europe/Paris")
    for at, first in {
        "2024-03-31 02:30": "2024-03-31 03:30:00+02:00",
        "2024-10-27 02:30": "2024-10-27 02:30:00+02:00",
        "2024-10-27 02:30+01:00": "2024-10-27 02:30:00+01:00",
        "2024-10-27T00:00Z": "2024-10-27 02:00:00+02:00",
    }.items():
        assert str(pd.DataFrame({"t": hours}).split.by_time("t", at=at).test["t"].min()) == first


@pytest.mark.parametrize("zone", ["Europe/London", "Australia/Lord_Howe", "America/Sao_Paulo"])
def test_the_calendar_agrees_with_pandas(zone):
    utc = np.random.default_rng(0).integers(-(10**8), 2 * 10**9, 3000)
    clock = pd.to_datetime(utc, unit="s", utc=True).tz_convert(zone).tz_localize(None)
    local = calendar.to_local(utc, calendar.read_zone(zone))
    assert local.tolist() == clock.as_unit("s").asi8.tolist()
    earlier = calendar.go_back(local, 13, 3, keep_month_end=False)
    assert earlier.tolist() == (clock - pd.DateOffset(months=13, days=3)).as_unit("s").asi8.tolist()


def test_with_uneven_spacing_a_duration_counts_time_and_a_count_counts_rows():
    table = pd.DataFrame({"t": DAYS[[0, 1, 2, 30, 41, 42, 43, 44, 59]]})
    assert fold_sizes(table.split.time_folds("t", 3, test_size="10d")) == [(3, 1), (4, 4), (8, 1)]
    assert fold_sizes(table.split.time_folds("t", 3, test_size=2)) == [(3, 2), (5, 2), (7, 2)]


def test_ties_at_a_cut_stay_together():
    table = pd.DataFrame({"t": DAYS[:10].repeat(7)})
    assert fold_sizes(table.split.time_folds("t", 3)) == [(21, 14), (35, 21), (56, 14)]
    with pytest.warns(dfsplit.SplitWarning, match="fold 2 has 7 rows where 2 were asked for"):
        table.split.time_folds("t", 3, test_size=2)


@pytest.mark.parametrize("per", [None, "shop"])
@pytest.mark.parametrize("function", [dfsplit.by_time, dfsplit.time_folds])
def test_missing_times_are_refused(make, function, per):
    times = DAYS.to_numpy().copy()
    times[[4, 9]] = np.datetime64("NaT")
    with pytest.raises(ValueError, match="no time for 2 rows, at position 4, 9"):
        function(make({"t": times, "shop": [1, 2] * 30}), "t", per=per).report()
