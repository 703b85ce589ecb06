"""Periods of several units, and instants that are given as text."""

import pandas as pd
import polars as pl
import pytest

import dfsplit


def periods(freq, start="2023-01-01"):
    return pd.DataFrame({"t": pd.period_range(start, periods=40, freq=freq)})


@pytest.mark.parametrize("freq", ["15min", "6h", "3M", "2W", "D"])
def test_a_number_counts_the_columns_own_periods(freq):
    assert len(periods(freq).split.by_time("t", 10, gap=2).train) == 28
    folds = periods(freq).split.time_folds("t", 2, test_size=5, window=6, gap=1)
    assert [train.tolist() for train, _ in folds.split()] == [[*range(23, 29)], [*range(28, 34)]]


@pytest.mark.parametrize("at", ["2023-Q1", "2023Q1", "2023q1", "1Q2023"])
@pytest.mark.parametrize("freq", ["Q-MAR", "Q-DEC"])
def test_a_quarter_is_read_as_pandas_compares_it(freq, at):
    table = periods(freq, "2018-01-01")
    assert table.split.by_time("t", at=at).mask.tolist() == (table["t"] >= at).tolist()


@pytest.mark.parametrize("at", ["01/02/2025", "1.2.2025", "01-02-25"])
def test_a_date_that_could_be_two_is_refused(at):
    with pytest.raises(ValueError, match="is no time of column 't'"):
        periods("M").split.by_time("t", at=at)


@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas])
@pytest.mark.parametrize(
    "at", ["01:00:00.000000025+01:00", "00:00:00.000000025Z", "00:00:00.000000025"]
)
def test_text_keeps_its_nanoseconds(library, at):
    table = pd.DataFrame({"t": pd.date_range("2025-01-01", periods=40, freq="ns", tz="UTC")})
    assert len(library(table).split.by_time("t", at=f"2025-01-01T{at}").train) == 25


def test_so_it_does_among_periods():
    assert len(periods("ns").split.by_time("t", at="2023-01-01 00:00:00.000000025").train) == 25


def test_periods_as_strata_are_named_and_sized_by_their_text():
    table = pd.DataFrame(
        {"t": pd.PeriodIndex(["2025-01", "2025-02"] * 10, freq="M"), "x": range(20)}
    )
    test = table.split({"2025-01": 2, "2025-02": 5}, stratify="t").test
    assert test["t"].astype(str).value_counts().to_dict() == {"2025-01": 2, "2025-02": 5}


def test_periods_of_two_lengths_are_not_compared_by_their_ordinals():
    train, test = (periods(freq).assign(x=range(40)) for freq in ("M", "D"))
    assert "different kinds of values" in str(dfsplit.report(train, test))
