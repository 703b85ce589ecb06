"""Every option on a Dask frame that is solved in several jobs, beside the split in memory."""

import io
import pickle
from itertools import pairwise

import dask
import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import dfsplit.dask
from dfsplit._dask import pilot, plan, timeline
from tests.tables import mixed, overlapping_shops, quiet

RNG = np.random.default_rng(0)
DATA = pd.DataFrame(mixed(4000)).assign(
    user=RNG.integers(700, size=4000),
    day=pd.Timestamp("2024-01-01") + pd.to_timedelta(RNG.integers(9000, size=4000), "h"),
)


@pytest.fixture(autouse=True)
def _small_jobs(monkeypatch):
    monkeypatch.setattr(plan, "JOB_ROWS", 1000)
    monkeypatch.setattr(pilot, "SAMPLE_ROWS", 2000)
    monkeypatch.setattr(timeline, "EDGES", 4)
    with dask.config.set({"scheduler": "synchronous", "dataframe.convert-string": False}):
        yield


def spread(data=DATA):
    """In partitions of unequal size, two of them empty."""
    cuts = [0, 0, 300, 1000, 1000, 1900, 2800, 3100, len(data)]
    pieces = [dask.delayed(data.iloc[a:b]) for a, b in pairwise(cuts)]
    return dd.from_delayed(pieces, meta=data.iloc[:0])


def labelled(result, data=DATA):
    """Each row's label, after checking that every row came through once and unchanged."""
    found = result.with_labels("label").compute().loc[data.index]
    pd.testing.assert_frame_equal(found.drop(columns="label"), data, check_index_type=False)
    return found["label"]


def within_a_row(strata, labels):
    counts = pd.crosstab(np.asarray(strata), labels.to_numpy())
    return (
        np.abs(counts - np.outer(counts.sum(axis=1), counts.sum()) / len(labels)).max().max() <= 1
    )


def test_folds_and_named_parts():
    folds = labelled(spread().split.folds(6, stratify="kind", target="y"))
    assert sorted(set(folds.value_counts())) == [666, 667]
    assert within_a_row(DATA["kind"], folds)
    parts = spread().split.parts({"fit": 3000, "tune": 2, "test": 998})
    assert labelled(parts).value_counts().to_dict() == {"fit": 3000, "test": 998, "tune": 2}
    assert len(parts["tune"]) == 2


def test_many_groups_stay_whole_and_are_balanced():
    split = spread().split(0.2, valid_size=0.1, groups="user", stratify="kind")
    labels = labelled(split)
    assert labels.groupby(DATA["user"]).nunique().max() == 1
    assert labels.value_counts().to_dict() == {"train": 2800, "test": 800, "valid": 400}
    assert within_a_row(DATA["kind"], labels)
    assert dfsplit.report(DATA, labels, groups="user").relative_energy < 0.7


def test_groups_as_large_as_a_job_are_placed_together():
    data = DATA.assign(site=np.arange(4000) % 10)
    split = spread(data).split(0.2, groups="site")
    labels = labelled(split, data)
    assert labels.groupby(data["site"]).nunique().max() == 1
    assert (labels == "test").sum() == 800
    with pytest.warns(dfsplit.SplitWarning, match="test has 400 rows where 300 were asked"):
        assert "test 400" in repr(spread(data).split(300, groups="site"))


def test_grouped_labels_that_cannot_line_up_are_refused():
    split = spread(DATA.set_axis(np.arange(4000) % 500)).split(groups="user")
    with pytest.raises(ValueError, match="with_labels"):
        _ = split.mask


@pytest.mark.parametrize("groups", [None, "user"])
def test_kept_rows_stay_and_the_sizes_are_met(groups):
    old = labelled(spread().split(groups=groups)).where(DATA.index < 1500)
    data = DATA.assign(old=old)
    labels = labelled(spread(data).split(keep="old", groups=groups, random_state=1), data)
    assert labels[:1500].tolist() == old[:1500].tolist()
    assert (labels == "test").sum() == 800
    assert not groups or labels.groupby(DATA["user"]).nunique().max() == 1


def test_strata_by_quantile_and_sizes_by_level(monkeypatch):
    monkeypatch.setattr(pilot, "SAMPLE_ROWS", 4000)
    split = spread().split(stratify="x")
    tested = labelled(split) == "test"
    assert "stratified by 10 quantiles" in split.encoding["x"].detail
    assert (tested.groupby(pd.qcut(DATA["x"], 10, False)).sum() - 80).abs().max() <= 1
    test = spread().split({"a": 50, "c": 70}, stratify="kind").test.compute()
    assert test["kind"].value_counts().to_dict() == {"c": 70, "a": 50}


@pytest.mark.parametrize("as_lists", [False, True])
def test_a_tag_that_is_rare_in_every_job_reaches_every_fold(as_lists):
    rng = np.random.default_rng(1)
    marks = pd.DataFrame(rng.random((4000, 12)) < 0.3).add_prefix("t")
    marks["rare"] = marks.index % 800 == 5
    data = marks
    if as_lists:
        data = pd.DataFrame({"tags": [list(marks.columns[row]) for row in marks.to_numpy()]})
    data = data.assign(x=DATA["x"])
    folds = labelled(spread(data).split.folds(5, stratify=list(data.columns[:-1])), data)
    counts = marks.groupby(folds).sum()
    assert counts["rare"].tolist() == [1] * 5
    assert (counts - counts.mean()).abs().max().max() <= 2


@pytest.mark.parametrize(
    "options", [{}, {"valid_size": 0.1, "gap": "10d"}, {"groups": "user", "gap": "1d"}]
)
def test_by_time_gives_the_rows_that_it_gives_in_memory(options):
    with quiet():
        labels = labelled(spread().split.by_time("day", 0.2, **options))
        expected = DATA.split.by_time("day", 0.2, **options).labels
    assert labels.fillna("").tolist() == expected.fillna("").tolist()


def test_groups_that_overlap_in_time_lose_the_rows_that_they_lose_in_memory():
    data = pd.DataFrame(overlapping_shops())
    source = dd.from_pandas(data, 30)
    ours, theirs = (
        table.split.by_time("day", 0.05, gap=1, groups="shop") for table in (source, data)
    )
    assert "left out" in repr(ours)
    assert repr(ours) == repr(theirs)
    assert sorted(ours.train.compute().index) == list(theirs.train.index)
    one_shop = source[source["shop"] == 3].split.by_time("day", 0.2)
    assert one_shop.test["day"].compute().tolist() == list(range(43, 53))


def test_the_report_agrees_with_the_one_in_memory():
    rng = np.random.default_rng(1)
    data = DATA.assign(size=pd.Categorical(rng.choice([*"SML"], 4000), [*"SML"], ordered=True))
    split = dd.from_pandas(data, 7).split.random(0.2, valid_size=0.1)
    ours, theirs = (r.to_dict() for r in (split.report(), data.split.report(labelled(split, data))))
    assert ours["relative_energy"] == pytest.approx(theirs["relative_energy"], rel=0.15)

    def statistics(report):
        keys = ("column", "part", "statistic", "level")
        return {tuple(map(each.get, keys)): each for each in report["statistics"]}

    assert statistics(ours).keys() == statistics(theirs).keys()
    for key, each in statistics(theirs).items():
        assert key[0] == "day" or statistics(ours)[key] == pytest.approx(each)
    distances = [
        {each["column"]: each["ks_distance"] for each in r["columns"]} for r in (ours, theirs)
    ]
    assert distances[0] == pytest.approx(distances[1], abs=0.006)


@pytest.mark.slow
def test_every_kind_of_result_can_be_plotted():
    data = spread().split
    for result in (data.folds(3), data.folds(3)[1], data.by_time("day", gap="30d")):
        report = result.report()
        assert "<svg" in report.to_html()
        for kind in ("overview", "marginals"):
            report.plot(kind).savefig(io.BytesIO())
    plt.close("all")


def test_what_reaches_the_client_does_not_grow_with_the_groups(monkeypatch):
    rng = np.random.default_rng(1)

    def received(rows):
        sizes = []

        def counting(graph, keys, **options):
            results = dask.get(graph, keys, **options)
            # Here `persist` returns the partitions, which on a cluster stay with the workers.
            if b"pandas" not in (message := pickle.dumps(results)):
                sizes.append(len(message))
            return results

        monkeypatch.setattr(plan, "JOB_ROWS", rows // 2)
        data = pd.DataFrame({"x": rng.normal(size=rows), "g": np.arange(rows) // 2})
        with dask.config.set(scheduler=counting), quiet():
            dd.from_pandas(data, 4).split(groups="g", stratify="x")
        return sum(sizes)

    assert 0 < received(40_000) < 1.2 * received(4000)


def test_a_lone_level_goes_to_train_and_its_absence_from_test_is_a_warning():
    data = DATA.assign(kind=["lone", *DATA["kind"][1:]])
    with pytest.warns(dfsplit.SplitWarning, match="test has no row of 'lone'"):
        split = spread(data).split.random(0.9, stratify="kind")
    assert labelled(split, data)[0] == "train"
