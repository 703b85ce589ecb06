"""`at`, `step` and `known_at`, beside slow loops over days."""

import tracemalloc
from itertools import pairwise

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.linear_model import Ridge

import dfsplit
from dfsplit._time import route
from dfsplit._time.batches import BatchCut
from tests.tables import quiet
from tests.time import loops

DAYS = pd.DataFrame({"day": pd.date_range("2025-01-01", "2025-06-17")})


def listed(folds):
    return [(train.tolist(), test.tolist()) for train, test in folds.split()]


def spans(folds, column="day"):
    return [(str(min(test[column]))[:10], str(max(test[column]))[:10]) for _, test in folds]


def table_with_outcomes(rng):
    table = loops.random_table(rng)
    table["known"] = table["day"] + rng.choice([0, 0.5, 1, 3, 10, np.nan], len(table))
    table["closed"] = loops.as_date(0) + pd.to_timedelta(table["known"], "D")
    return table


def fold_of_series(rows, start, stop, cut, options):
    """The days from `start` to before `stop` are tested. Train ends at the `cut`."""
    end = cut - options["gap"]
    train = rows[(rows["day"] < end) & (rows["day"] >= end - (options["window"] or np.inf))]
    test = rows[(rows["day"] >= start) & (rows["day"] < stop)]
    return train, test


def expected_folds(table, options, starts, length, step):
    """With `starts`, the folds start on those days. Else they end at each series' last day."""
    count = len(starts) if starts else options["n_splits"]
    found = [([], []) for _ in range(count)]
    for _, rows in table.groupby(options["per"] or (lambda _: 0)):
        if starts:
            stops = [day + length for day in starts] if length else [*starts[1:], np.inf]
            cuts = own_starts = starts
        else:
            stops = [rows["day"].max() + 1 - step * later for later in reversed(range(count))]
            own_starts = [stop - length for stop in stops]
            cuts = [rows["day"][rows["day"] >= start].min() for start in own_starts]
        ends = zip(own_starts, stops, cuts, strict=True)
        folds = [fold_of_series(rows, *each, options) for each in ends]
        if not starts:
            overlap = any(len(a[1].index.intersection(b[1].index)) for a, b in pairwise(folds))
            for fold, (train, test) in enumerate(folds):
                needed = folds[fold:] if overlap else [(train, test)]
                if not all(len(each) for each, _ in needed):
                    folds[fold] = train, test[:0]
            if not any(len(test) for _, test in folds):
                folds, cuts = [(rows, rows[:0])] * count, [np.inf] * count
        for (all_train, all_test), (train, test), cut in zip(found, folds, cuts, strict=True):
            all_train += list(
                train.index[train["known"] < cut] if options["known_at"] else train.index
            )
            all_test += list(test.index)
    if all(train and test for train, test in found):
        return [(sorted(train), sorted(test)) for train, test in found]
    return None


@pytest.mark.parametrize("given_starts", [False, True])
def test_folds_are_those_of_a_slow_loop(given_starts, monkeypatch):
    monkeypatch.setattr(route, "BLOCK_PARTS", 6)
    made = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        table, options = table_with_outcomes(rng), loops.fold_options(rng)
        options |= {
            "known_at": loops.pick(rng, None, "closed"),
            "n_splits": loops.pick(rng, 1, 2, 3),
        }
        length, step, starts = loops.pick(rng, 2, 9), loops.pick(rng, 1, 2, 5), None
        call = loops.in_days(options) | {"test_size": f"{length}d", "step": f"{step}d"}
        if given_starts:
            starts = sorted(set(rng.integers(table["day"].median(), table["day"].max() + 1, 2)))
            length = loops.pick(rng, length, None)
            call |= {"at": loops.as_date(starts), "n_splits": len(starts), "step": None}
            call["test_size"] = length and f"{length}d"
        expected = expected_folds(table, options, starts, length, step)
        if expected is None:
            with pytest.raises(ValueError, match="runs from"):
                dfsplit.time_folds(table, "date", **call)
            continue
        made += 1
        folds = dfsplit.time_folds(table, "date", **call)
        assert listed(folds) == expected, seed
        last_fold = {row: fold for fold, (_, test) in enumerate(expected) for row in test}
        assert folds.labels.dropna().to_dict() == last_fold
        for line, (train, _) in zip(repr(folds).splitlines()[1:], expected, strict=False):
            assert f"{table['date'][train].max():%Y-%m-%d} ({len(train)} row" in line
    assert made > 80


def test_a_holdout_loses_just_the_train_rows_that_were_not_known_at_its_cut():
    purged = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        table, options = table_with_outcomes(rng), loops.holdout_options(rng)
        labels = loops.holdout(table, **options)
        if labels is None:
            continue
        labels = pd.Series(labels)
        held_out = table["day"].where(labels.isin(["valid", "test"]))
        cut = held_out.groupby(table["series"] * bool(options["per"])).transform("min")
        late = (labels == "train") & ~(table["known"] < cut.fillna(np.inf))
        with quiet():
            try:
                split = dfsplit.by_time(table, "date", **loops.in_days(options), known_at="closed")
            except ValueError:
                assert late[labels == "train"].all()
                continue
        assert split.labels.fillna("").tolist() == labels.mask(late, "").tolist(), seed
        assert f"  {late.sum()} row" in repr(split)
        purged += late.any()
    assert purged > 60


@pytest.mark.parametrize("library", [pd.DataFrame, pl.from_pandas])
def test_whole_months_from_dates_or_from_a_first_date_and_a_step(library):
    months = [("2025-04-01", "2025-04-30"), ("2025-05-01", "2025-05-31")]
    folds = library(DAYS).split.time_folds
    assert spans(folds("day", at=["2025-04-01", "2025-05-01"], test_size="1mo")) == months
    assert spans(folds("day", 2, at="2025-04-01", step="1mo")) == months
    assert spans(folds("day", at=["2025-04-01", "2025-05-01"]))[1] == ("2025-05-01", "2025-06-17")
    assert spans(folds("day", at=["2025-04-01"], test_size=3)) == [("2025-04-01", "2025-04-03")]


@pytest.mark.parametrize(("size", "step"), [(10, 3), (4, 9), (5, 5)])
def test_a_step_in_rows(size, step):
    folds = dfsplit.time_folds(DAYS, "day", 4, test_size=size, step=step)
    stops = [len(DAYS) - step * later for later in (3, 2, 1, 0)]
    assert listed(folds) == [([*range(stop - size)], [*range(stop - size, stop)]) for stop in stops]


def test_a_step_in_the_units_of_a_numeric_column():
    years = pd.DataFrame({"year": np.repeat(np.arange(2010, 2020), 3)})
    expected = [("2016", "2017"), ("2018", "2019")]
    assert spans(dfsplit.time_folds(years, "year", 2, step=2), "year") == expected
    assert spans(dfsplit.time_folds(years, "year", 2, at=2016, step=2), "year") == expected


KINDS = {
    "zone": lambda days: days.dt.tz_localize("Europe/Paris"),
    "periods": lambda days: days.dt.to_period("D"),
    "objects": lambda days: days.dt.date,
    "seconds": lambda days: days.dt.as_unit("s"),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", [{"at": "2025-03-01", "step": "1mo"}, {"step": "9d"}], ids=str)
def test_every_kind_of_time_gives_the_same_folds(kind, options):
    table = DAYS.assign(closed=(DAYS["day"] + pd.Timedelta(days=9)).mask(DAYS.index % 7 == 0))
    options = options | {"test_size": "20d", "gap": "2d", "window": "40d", "known_at": "closed"}
    expected = listed(dfsplit.time_folds(table, "day", 3, **options))
    assert listed(dfsplit.time_folds(table.apply(KINDS[kind]), "day", 3, **options)) == expected


@pytest.mark.parametrize("dates_in", ["day", "closed"])
def test_dates_are_compared_exactly_with_finer_times(dates_in):
    table = pl.from_pandas(DAYS + pd.Timedelta(hours=12)).with_columns(
        closed=pl.col("day") + pl.duration(days=3)
    )
    train, test = table.cast({dates_in: pl.Date}).split.by_time("day", 10, known_at="closed")
    assert len(table) - len(train) - len(test) == (3 if dates_in == "day" else 2)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"at": ["2025-05-01", "2025-04-01"]}, "in order of time"),
        ({"at": ["2025-04-01", "2025-04-01"]}, "each once"),
        ({"at": ["2025-04-01", "2026-04-01"]}, "'2026-04-01' leaves no row for test in fold 1"),
        ({"at": ["2024-04-01", "2025-04-01"]}, "no row for train in fold 0"),
        ({"at": ["2025-04-01", "2025-05-01"], "n_splits": 5}, "contradicts at"),
        ({"at": ["2025-04-01", "2025-05-01"], "step": "7d"}, "Drop step"),
        ({"at": []}, "holds no time"),
        ({"at": ["soon"]}, "is no time of column"),
        ({"step": 0}, "above 0"),
        ({"step": 7}, "step='7d'"),
        ({"at": "2025-02-01", "step": "1mo"}, "how many folds"),
        ({"step": "7d", "test_size": 7}, "must be rows"),
        ({"step": 7, "test_size": "7d"}, "must be a duration"),
        ({"known_at": "number"}, "same dtype"),
        ({"known_at": "zoned"}, "time zone"),
        ({"known_at": "never"}, "No row of train has a known_at"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_remedy(options, said):
    day = DAYS["day"]
    table = DAYS.assign(number=1, zoned=day.dt.tz_localize("UTC"), never=day.mask(day.notna()))
    with pytest.raises((ValueError, TypeError), match=said):
        dfsplit.time_folds(table, "day", **options)


def test_overlapping_folds_are_scored_reported_and_drawn():
    table = DAYS.assign(
        y=np.sin(DAYS.index), x=np.cos(DAYS.index), closed=DAYS["day"] + pd.Timedelta(days=5)
    )
    folds = table.split.time_folds("day", 4, test_size="28d", step="7d", known_at="closed")
    assert "5 rows left out of each train part" in repr(folds)
    errors = [Ridge().fit(a[["x"]], a["y"]).predict(b[["x"]]) - b["y"] for a, b in folds]
    score = folds.score(Ridge(), target="y", inputs="x")
    assert score.value == pytest.approx(np.sqrt(np.mean(np.concatenate(errors) ** 2)))
    assert [part["rows"] for part in folds.report().to_dict()["parts"]] == [114, 7, 7, 7, 28, 5]
    train_bars, test_bars = folds.plot().axes[0].containers
    assert [bar.get_width() for bar in test_bars] == [27] * 4
    assert train_bars[0].get_width() == 113


@pytest.mark.parametrize("last", ["2024-08-30", "2025-02-28", "2023-09-29", "2024-03-29"])
def test_last_working_days_stand_for_their_months(last):
    table = pd.DataFrame({"day": pd.date_range(end=last, periods=48, freq="BME")})
    assert [len(table.split.by_time("day", size).test) for size in ("3mo", "1y")] == [3, 12]
    folds = table.split.time_folds("day", 12, test_size="1mo", window="6mo", gap="1mo")
    assert {(len(train), len(test)) for train, test in folds} == {(6, 1)}


@pytest.mark.parametrize("dtype", [pl.Date, pl.Datetime("ms", "Asia/Tokyo"), pl.Datetime("ns")])
def test_a_lazy_cut_at_an_instant_is_a_filter_in_the_scan(dtype, tmp_path):
    table = pl.from_pandas(DAYS).cast(dtype).with_row_index()
    table.write_parquet(tmp_path / "days.parquet")
    options = {"at": ("2025-03-01", "2025-05-01 12:00"), "gap": "3d"}
    lazy = pl.scan_parquet(tmp_path / "days.parquet").split.by_time("day", **options)
    for part, expected in zip(lazy, table.split.by_time("day", **options), strict=True):
        assert "SELECTION" in part.explain()
        assert part.collect().equals(expected)


def test_a_lazy_filter_loses_no_row_and_leaves_no_part_empty_without_a_word():
    split = pl.LazyFrame({"year": [1, 2, None, 4], "x": range(4)}).split.by_time("year", at=3)
    with pytest.raises(Exception, match="has no time for some rows"):
        split.test.select("x").collect()
    with pytest.raises(Exception, match="no row for test"):
        pl.LazyFrame({"year": [1, 2]}).split.by_time("year", at=3).test.collect()
    with pytest.raises(Exception, match="no row for train"):
        pl.LazyFrame({"year": [4, 5]}).split.by_time("year", at=3).with_labels().collect()


@pytest.mark.parametrize(
    ("column", "options"),
    [
        ("day", {"at": "2025-04-01"}),
        ("day", {"at": "2025-04-01", "valid_size": 0}),
        ("day", {"at": ("2025-03-01", "2025-05-01"), "gap": "1mo"}),
        ("day", {"at": "2025-04-01", "known_at": "closed", "per": "shop"}),
        ("number", {"at": 20.3, "gap": 1.5}),
        ("level", {"at": "b"}),
        ("shop", {"at": 1.5}),
    ],
)
def test_a_lazy_cut_at_an_instant_goes_batch_by_batch(column, options, monkeypatch, tmp_path):
    row = pl.int_range(pl.len())
    table = pl.from_pandas(DAYS).with_columns(
        closed=pl.col("day") + pl.duration(days=row % 9),
        shop=row % 3,
        number=row / 3,
        level=pl.when(row < 50).then(pl.lit("a")).otherwise(pl.lit("b")).cast(pl.Enum(["a", "b"])),
    )
    eager, seen, assign = (
        pl.concat([table] * 4).split.by_time(column, **options),
        [],
        BatchCut.assign,
    )
    monkeypatch.setattr(
        BatchCut, "assign", lambda cut, batch: seen.append(batch.n_rows) or assign(cut, batch)
    )
    table.write_parquet(tmp_path / "days.parquet")
    lazy = pl.scan_parquet([tmp_path / "days.parquet"] * 4).split.by_time(column, **options)
    for found, expected in zip(
        [*lazy, lazy.with_labels(), lazy.mask],
        [*eager, eager.with_labels(), eager.mask.to_frame()],
        strict=True,
    ):
        assert found.collect(engine="streaming").equals(expected)
    assert 0 < max(seen) <= len(table)
    assert "streams" in repr(lazy)


def test_memory_does_not_grow_with_folds_times_rows():
    rng = np.random.default_rng(0)
    day = rng.permutation(20_000) // 4
    table = pd.DataFrame({"day": day, "known": day + rng.integers(50, size=len(day))})
    table["shop"] = rng.integers(500, size=len(day))
    peaks = []
    for n_folds in (100, 800):
        tracemalloc.start()
        table.split.time_folds("day", at=range(4000, 4000 + n_folds), per="shop", known_at="known")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]
