"""Splits by time on a Dask frame, beside those in memory."""

import pickle
import warnings

import dask
import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from dask.callbacks import Callback

import dfsplit.dask
from dfsplit._dask import timeline
from tests.time import loops


@pytest.fixture(autouse=True)
def _coarse_histograms(monkeypatch):
    monkeypatch.setattr(timeline, "EDGES", 2)
    with dask.config.set({"scheduler": "synchronous"}):
        yield


def hours(rows):
    rng = np.random.default_rng(0)
    times = pd.date_range("2024-01-01", periods=rows, freq="h", tz="Europe/Paris")
    return pd.DataFrame({"t": times[rng.permutation(rows)], "shop": np.arange(rows) // 20})


def labels_of(split):
    table = split.with_labels()
    table = table.compute() if isinstance(table, dd.DataFrame) else table
    return table["split"].sort_index().fillna("").tolist()


def outcome(table, method, *args, **options):
    """All that a caller sees: the error, or else the warnings, the repr and the labels."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", dfsplit.SplitWarning)
        try:
            result = getattr(table.split, method)(*args, **options)
        except ValueError as error:
            return str(error)
    splits = [result] if method == "by_time" else list(result)
    return [str(each.message) for each in caught], repr(result), list(map(labels_of, splits))


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize(
    ("method", "draw"), [("by_time", loops.holdout_options), ("time_folds", loops.fold_options)]
)
def test_random_calls_end_as_in_memory(method, draw, seed):
    rng = np.random.default_rng(seed)
    table, options = loops.random_table(rng), loops.in_days(draw(rng))
    found = outcome(dd.from_pandas(table, 3), method, "date", **options)
    assert found == outcome(table, method, "date", **options)


@pytest.mark.parametrize("per", [None, "shop"])
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("by_time", {"test_size": "2d"}),
        ("by_time", {"at": "2024-01-10"}),
        ("time_folds", {"n_splits": 3, "test_size": "3d", "step": "1d", "window": "5d"}),
        ("time_folds", {"n_splits": 3, "test_size": 6, "step": 2}),
        ("time_folds", {"at": ["2024-01-08", "2024-01-11"], "test_size": "4d", "gap": "5h"}),
    ],
)
def test_backtests_end_as_in_memory(method, options, per):
    table = hours(400)
    table["known"] = (table["t"] + pd.Timedelta(hours=30)).mask(table.index % 9 == 0)
    options = options | {"per": per, "known_at": "known"}
    found = outcome(dd.from_pandas(table, 3), method, "t", **options)
    assert found == outcome(table, method, "t", **options)
    assert "not yet known" in found[1]


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("by_time", {"at": ("2024-03-01", "2024-04-01"), "gap": "2d"}),
        ("by_time", {"at": "2024-04-01", "per": "shop"}),
        ("by_time", {"at": "2030-01-01"}),
        ("time_folds", {"n_splits": 2, "test_size": "1mo", "window": "5w", "gap": "1d"}),
    ],
)
def test_instants_and_months_in_a_zone(method, options):
    table = hours(3000)
    found = outcome(dd.from_pandas(table, 4), method, "t", **options)
    assert found == outcome(table, method, "t", **options)


@pytest.mark.parametrize("per", [None, "shop"])
def test_folds_are_labelled_reported_and_drawn(per):
    table = hours(600)
    ours, theirs = (
        each.split.time_folds("t", 2, gap="1h", per=per)
        for each in (dd.from_pandas(table, 3), table)
    )
    pd.testing.assert_series_equal(ours.labels.compute().sort_index(), theirs.labels)
    for pair in ((ours, theirs), (ours[1], theirs[1])):
        found, expected = (
            [(part["name"], part["rows"]) for part in each.report().to_dict()["parts"]]
            for each in pair
        )
        assert found == expected
    assert len(ours.plot().axes[0].patches) == 4
    plt.close("all")


@pytest.mark.parametrize("per", [None, "shop"])
def test_what_reaches_the_client_does_not_grow_with_the_rows(monkeypatch, per):
    monkeypatch.setattr(timeline, "EDGES", 32)
    compute, largest = dask.compute, []

    def measured(*tasks):
        results = compute(*tasks)
        largest[-1] = max(largest[-1], len(pickle.dumps(results)))
        return results

    monkeypatch.setattr(dask, "compute", measured)
    for rows in (4000, 40_000):
        largest.append(0)
        dd.from_pandas(hours(rows), 4).split.time_folds("t", 3, window="9d", per=per)
    assert 0 < largest[1] < 1.5 * largest[0]


def test_what_dask_cannot_do_is_refused():
    table = hours(100)
    source = dd.from_pandas(table, 2)
    with pytest.raises(TypeError, match="for train, test in folds"):
        next(source.split.time_folds("t").split())
    with pytest.raises(TypeError, match="per takes column names"):
        source.split.by_time("t", per=table["shop"].to_numpy())

    table.loc[70, "t"] = pd.NaT
    source = dd.from_pandas(table, 2)
    with pytest.raises(ValueError, match=r"no time for some rows.*dropna\(subset=\['t'\]\)"):
        source.split.time_folds("t")
    assert len(source.dropna(subset=["t"]).split.by_time("t", 9).train) == 90


def test_an_option_that_does_not_suit_the_dtype_is_refused_before_any_work():
    source, tasks = dd.from_pandas(hours(100), 2), []
    with Callback(pretask=lambda *task: tasks.append(task)):
        with pytest.raises(TypeError, match="window='7d'"):
            source.split.time_folds("t", window=7)
        assert not tasks
        source.split.time_folds("t", window="7d")
    assert tasks


def test_the_report_expects_ordered_categories_of_time_in_one_part_each():
    table = pd.DataFrame({"term": pd.Categorical(np.arange(100) // 10, ordered=True)})
    report = dd.from_pandas(table, 2).split.time_folds("term", 4).report()
    assert "level" not in str(report.to_dict()["findings"])
