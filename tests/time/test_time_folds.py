"""What `time_folds` returns: parts, labels, repr, plot and report."""

import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit, cross_val_score

import dfsplit
from tests.tables import values

RNG = np.random.default_rng(0)
DAY = RNG.permutation(100)
#: Sales grow with time. The rows are in no order.
SALES = {
    "day": DAY,
    "date": np.datetime64("2025-01-01", "us") + DAY.astype("timedelta64[D]"),
    "sales": DAY + RNG.normal(size=100),
}
OPTIONS = {"n_splits": 3, "test_size": "10d", "window": "30d", "gap": "5d"}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_each_fold_is_a_split_in_the_tables_order(make):
    table = make(SALES)
    folds = dfsplit.time_folds(table, "date", **OPTIONS)
    for start, (train, test) in zip([70, 80, 90], folds, strict=True):
        assert type(train) is type(test) is type(table)
        assert values(train, "day").tolist() == [d for d in DAY if start - 35 <= d < start - 5]
        assert values(test, "day").tolist() == [d for d in DAY if start <= d < start + 10]
    assert values(folds[-1].mask).tolist() == (DAY >= 90).tolist()
    assert "train 30 (30%), test 10 (10%), in no part 60 (60%)" in repr(folds[0])
    with pytest.raises(IndexError, match="from 0 to 2"):
        folds[3]


def test_rows_in_no_part_have_missing_labels_that_report_reads(make):
    folds = dfsplit.time_folds(make(SALES), "date", **OPTIONS)
    stored = folds.with_labels()
    labels = pd.Series(values(stored, "fold")).astype("Float64").fillna(-1)
    assert labels.tolist() == np.where(DAY < 70, -1, DAY // 10 - 7).tolist()
    assert "fold 2: 10 (10%" in str(dfsplit.report(stored, "fold"))
    assert "in no part: 70" in " ".join(str(dfsplit.report(stored, "fold")).split())

    of_one_fold = dfsplit.report(folds[1].with_labels(), "split").to_dict()["parts"]
    assert of_one_fold == folds[1].report().to_dict()["parts"]


def test_it_is_a_cv_in_any_row_order():
    table = pd.DataFrame(SALES)
    folds, ordered = table.split.time_folds("date"), table.sort_values("date")
    ours = cross_val_score(LinearRegression(), table[["day"]], table["sales"], cv=folds)
    theirs = cross_val_score(
        LinearRegression(), ordered[["day"]], ordered["sales"], cv=TimeSeriesSplit()
    )
    assert ours == pytest.approx(theirs)
    search = GridSearchCV(Ridge(), {"alpha": [1e6, 1]}, cv=pickle.loads(pickle.dumps(folds)))
    assert search.fit(table[["day"]], table["sales"]).best_params_ == {"alpha": 1}
    with pytest.raises(ValueError, match="X has 99 rows"):
        next(folds.split(table[1:]))
    with pytest.raises(ValueError, match="another index"):
        next(folds.split(ordered))


def test_the_repr_gives_each_folds_times_and_rows():
    assert repr(pd.DataFrame(SALES).split.time_folds("day", 2, test_size=1)).splitlines() == [
        "TimeFolds of 100 rows along 'day'",
        "  fold 0: train 0 to 97 (98 rows), test 98 (1 row)",
        "  fold 1: train 0 to 98 (99 rows), test 99 (1 row)",
    ]
    many = repr(pd.DataFrame(SALES).split.time_folds("day", 99))
    assert len(many.splitlines()) == 12
    assert "89 more folds" in many


def test_lazy_folds_run_their_source_once_and_not_for_the_repr():
    runs = []
    table = pl.DataFrame(SALES)
    source = pl.defer(lambda: runs.append(1) or table, schema=table.schema)
    folds = source.split.time_folds("date", **OPTIONS)
    assert "lazy" in repr(folds)
    assert "lazy" in repr(folds[0])
    assert not runs
    folds.plot()
    assert [len(train.collect()) for train, _ in folds] == [30] * 3
    assert repr(folds) == repr(table.split.time_folds("date", **OPTIONS))
    assert runs == [1]


def test_the_plot_has_a_bar_for_each_part():
    folds = pd.DataFrame(SALES).split.time_folds("day", 2, test_size=10, window=30, gap=5)
    bars = folds.plot().axes[0].patches
    ends = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in bars]
    assert ends == [(45, 74), (55, 84), (80, 89), (90, 99)]
    with pytest.raises(ValueError, match="marginals"):
        folds.plot(columns="sales")


@pytest.mark.slow
@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2025-03-29", periods=60, freq="h", tz="Europe/Paris"),
        pd.period_range("2020-01", periods=60, freq="M"),
        pd.to_timedelta(range(60), "min"),
        pd.Categorical([f"${n}^$" for n in range(10, 70)], ordered=True),
        [*range(59), np.inf],
    ],
    ids=["zone", "periods", "durations", "levels", "infinite"],
)
def test_every_kind_of_time_is_drawn_and_reported(times):
    folds = pd.DataFrame({"$t^$": times, "x": range(60)}).split.time_folds("$t^$", 3)
    assert folds.plot().axes[0].get_xlabel() == "$t^$"
    for kind in ("folds", "overview"):
        folds.plot(kind).savefig(io.BytesIO())
    assert "<svg" in folds.report().to_html()


def test_the_report_does_not_call_the_drift_a_fault(make):
    table = make(SALES)
    assert "mixed in time" in str(dfsplit.folds(table).report().to_dict()["findings"])
    folds = dfsplit.time_folds(table, "date", **OPTIONS)
    for report in (folds.report(), folds[0].report()):
        assert report.to_dict()["findings"] == []
        assert "by time" in " ".join(str(report).split())
    assert "first train: 30 " in str(folds.report())


def test_the_report_expects_each_series_on_both_sides():
    table = pd.DataFrame(SALES).assign(user=DAY % 10)
    assert "id of an entity" in str(table.split.random().report().findings)
    for per in (None, "user"):
        assert table.split.by_time("date", per=per).report().findings == []
    split = table.split.by_time("date", per="user")
    assert "series ids" in str(split.encoding)
    assert "left out" not in repr(split)


def test_the_report_expects_ordered_categories_of_time_in_one_part_each():
    table = pd.DataFrame({"term": pd.Categorical(DAY // 10, ordered=True), "x": SALES["sales"]})
    assert table.split.time_folds("term", 4).report().to_dict()["findings"] == []


def test_a_reordered_table_is_not_advised_to_match_by_position():
    table = pd.DataFrame({"day": np.arange(30)[::-1]})
    with pytest.raises(ValueError, match="same rows in another order") as caught:
        next(dfsplit.time_folds(table, "day", 3).split(table.sort_values("day")))
    assert "to_numpy" not in str(caught.value)
