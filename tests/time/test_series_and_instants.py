"""`at=`, `per=`, and what is refused."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from tests.tables import values

#: One shop is open throughout, one closes early, and one has only the last day.
DAY = np.array([*range(30), *range(10), 29])
SHOPS = {
    "shop": ["open"] * 30 + ["closed"] * 10 + ["new"],
    "day": DAY,
    "date": np.datetime64("2025-01-01", "us") + DAY.astype("timedelta64[D]"),
}


def days_of(part, shop):
    return values(part, "day")[values(part, "shop") == shop].tolist()


def test_a_pair_of_instants_starts_valid_and_test(make):
    split = dfsplit.by_time(make(SHOPS), "date", at=("2025-01-21", "2025-01-26"), gap="2d")
    days = [days_of(part, "open") for part in split]
    assert days == [list(range(18)), [20, 21, 22], list(range(25, 30))]


def test_valid_may_be_a_size_before_the_instant(make):
    for size in (4, "4d"):
        split = dfsplit.by_time(make(SHOPS), "date", at="2025-01-26", valid_size=size)
        assert days_of(split.valid, "open") == [21, 22, 23, 24]


def test_the_gap_ends_at_the_instant_even_if_that_has_no_row():
    table = pd.DataFrame({"day": [1, 2, 3, 4, 20]})
    assert table.split.by_time("day", at=6, gap=3).train["day"].tolist() == [1, 2]


@pytest.mark.parametrize("size", [3, "3d"])
def test_a_series_that_ends_early_is_cut_at_its_own_end(make, size):
    split = dfsplit.by_time(make(SHOPS), "date", size, per="shop")
    tested = [days_of(split.test, shop) for shop in ("open", "closed", "new")]
    assert tested == [[27, 28, 29], [7, 8, 9], []]
    assert days_of(split.train, "new") == [29]
    assert "2 of 3 series tested; 1 too short, and left in train" in repr(split)


def test_an_instant_cuts_all_series_alike_and_counts_those_it_misses():
    split = dfsplit.by_time(pd.DataFrame(SHOPS), "date", at="2025-01-21", per="shop")
    assert split.mask.tolist() == (DAY >= 20).tolist()
    assert "1 over before test starts; 1 tested without a row in train" in repr(split)


def test_a_fold_tests_only_the_series_that_it_trains_on(make):
    folds = dfsplit.time_folds(make(SHOPS), "date", 3, test_size="4d", per="shop")
    assert [days_of(test, "closed") for _, test in folds] == [[], [2, 3, 4, 5], [6, 7, 8, 9]]
    assert [days_of(train, "new") for train, _ in folds] == [[29]] * 3
    assert "2 of 3 series tested, at least 1 in each fold; 1 too short" in repr(folds)


def test_series_may_be_named_by_several_columns_or_given_as_values():
    table = pd.DataFrame({"a": [0, 0, 1, 1] * 3, "b": [*"xy"] * 6, "t": range(12)})
    for per in (["a", "b"], table["t"] % 4, (table["t"] % 4 / 2).to_numpy()):
        assert table.split.by_time("t", 1, per=per).test["t"].tolist() == [8, 9, 10, 11]


def test_a_row_without_a_series_stays_in_train(make):
    table = make({"user": ["a", None, "a", None], "t": [1, 2, 3, 4]})
    assert values(dfsplit.by_time(table, "t", 1, per="user").test, "t").tolist() == [3]


RANGE = "runs from 2025-01-01 to 2025-01-30"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": "2026-01-01"}, f"no row for test.*{RANGE}"),
        ({"at": "2025-01-01"}, f"no row for train.*{RANGE}"),
        (
            {"at": ("2025-01-05", "2025-01-07"), "gap": "3d"},
            f"gap leaves no row for valid.*{RANGE}",
        ),
        ({"test_size": "1y"}, f"no row for train.*{RANGE}"),
        ({"test_size": "99999999999999999999y"}, f"no row for train.*{RANGE}"),
        ({"test_size": 35, "per": "shop"}, f"longest has 30 rows.*{RANGE}"),
        ({"at": ("2025-01-20", "2025-01-10")}, "in order of time"),
        ({"at": "01/02/2025"}, "such as at='2025-01-31'"),
        ({"at": 2025}, "holds dates"),
        ({"at": pd.NaT}, "holds dates"),
        ({"at": "2025-01-10T00:00Z"}, "Leave the zone out"),
        ({"at": []}, "or a pair"),
        ({"at": "2025-01-10", "test_size": 5}, "both say where test starts"),
        ({"at": ("2025-01-10", "2025-01-20"), "valid_size": 5}, "both say where valid starts"),
        ({"at": "2025-01-10", "valid_size": 2, "per": "shop"}, "one instant too"),
        ({"test_size": "2025-01-10"}, "as at="),
        ({"test_size": "0d"}, "above 0"),
        ({"test_size": {"open": 1}}, "with per="),
        ({"per": "shop", "groups": "shop"}, "Drop one"),
    ],
)
def test_errors_of_by_time(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pd.DataFrame(SHOPS).split.by_time("date", **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_splits": 30}, f"need 31 distinct times.*{RANGE}"),
        ({"test_size": "10d"}, f"no row for train.*{RANGE}.*fewer folds"),
        ({"test_size": 20}, f"no row for train.*{RANGE}.*fewer folds"),
        ({"test_size": "6h"}, f"has no test row.*{RANGE}.*longer test_size"),
        ({"gap": "20d"}, f"{RANGE}.*shorter gap"),
        ({"window": "1h"}, f"{RANGE}.*longer window"),
        ({"test_size": 8, "per": "shop"}, f"None of the 3 series.*{RANGE}"),
        ({"window": 7}, "window='7d'"),
        ({"window": "0d"}, "would leave train empty"),
        ({"n_splits": 0}, "n_splits"),
        ({"n_splits": 10**9}, "too many folds"),
    ],
)
def test_errors_of_time_folds(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pd.DataFrame(SHOPS).split.time_folds("date", **options)


@pytest.mark.parametrize(
    ("column", "options", "message"),
    [
        ("day", {"test_size": "3d"}, "cannot be a duration"),
        ("day", {"at": "2025-01-10"}, "holds numbers"),
        ("date", {"at": "soon"}, "holds dates"),
        ("shop", {}, "str.to_datetime"),
    ],
)
def test_a_lazy_frame_is_refused_at_the_call_for_what_its_schema_shows(column, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pl.LazyFrame(SHOPS).split.by_time(column, **options)
