import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, wait

import dfsplit
import dfsplit.dask
from dfsplit._dask import balanced, plan
from tests.tables import mixed

pytestmark = [
    pytest.mark.xdist_group("cluster"),
    pytest.mark.filterwarnings(
        "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
    ),
]
DATA = pd.DataFrame(mixed(3000))


@pytest.fixture(scope="module")
def cluster():
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        # Else the timer of one restart closes that worker for good if it fires during the next.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(n_workers=2, threads_per_worker=1, **where) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(autouse=True)
def client(cluster, monkeypatch):
    monkeypatch.setattr(plan, "JOB_ROWS", 1000)
    with dask.config.set(scheduler=cluster), cluster.as_current():
        yield cluster


def cut(data, at):
    pieces = [data.iloc[start:stop] for start, stop in zip([0, *at], [*at, len(data)], strict=True)]
    return dd.from_delayed([dask.delayed(piece) for piece in pieces], meta=data.iloc[:0])


def ids(parts):
    return [sorted(part["id"].compute()) for part in parts]


SOURCES = {
    "even": lambda: dd.from_pandas(DATA, 6),
    "sorted": lambda: dd.from_pandas(DATA.sort_values(["kind", "x"]), 6, sort=False),
    "uneven and empty": lambda: cut(DATA, [0, 1, 1, 1700, 1703, 3000]),
    "shuffled": lambda: dd.from_pandas(DATA, 5).shuffle("count"),
    "unknown categories": lambda: cut(DATA.sort_values("kind"), [1000, 2000]).astype(
        {"kind": "category"}
    ),
}


@pytest.mark.parametrize("source", SOURCES)
def test_parts_are_exact_stratified_and_balanced(source):
    split = SOURCES[source]().split.support(0.2, valid_size=0.1, stratify="kind")
    assert all(isinstance(part, dd.DataFrame) for part in split)
    train, valid, test = ids(split)
    assert (len(valid), len(test)) == (300, 600)
    assert sorted(train + valid + test) == sorted(DATA["id"])
    labelled = split.with_labels().compute()
    assert sorted(labelled["id"][split.mask.compute().to_numpy()]) == test
    found = pd.crosstab(labelled["kind"].to_numpy(), labelled["split"].to_numpy())
    assert np.abs(found - np.outer(found.sum(axis=1), found.sum()) / 3000).max().max() <= 1
    assert labelled.split.report("split").relative_energy < 0.4
    assert split.encoding == DATA.split.random().encoding
    assert "valid 300" in repr(split)


def test_later_steps_see_the_same_parts():
    split = dd.from_pandas(DATA, 6).split.support()
    test = split.test.compute()
    assert split.test.known_divisions
    assert split.test.tail(3)["id"].tolist() == test["id"].tail(3).tolist()
    assert (
        split.test.partitions[1][["id"]].compute()["id"].tolist()
        == test.loc[500:999, "id"].tolist()
    )


@pytest.mark.parametrize("groups", [None, "user"])
@pytest.mark.slow
def test_a_restarted_worker_changes_nothing(client, groups):
    source = dd.from_pandas(DATA.assign(user=np.arange(3000) % 400), 8).shuffle("x")
    expected = ids(source.split.support(groups=groups, random_state=1))
    for settle in (False, True):
        split = source.split.support(groups=groups, random_state=1)
        if settle:
            wait(split._run._assigned)
        busiest = max(client.has_what().items(), key=lambda held: len(held[1]))[0]
        client.restart_workers([busiest])
        assert ids(split) == expected


@pytest.mark.slow
def test_a_worker_restarted_during_the_call_changes_nothing(client, monkeypatch):
    source = dd.from_pandas(DATA.assign(user=np.arange(3000) % 400), 8).shuffle("x")
    expected = ids(source.split.support(groups="user", stratify="kind"))
    make_plan = balanced.make_plan

    def restart_first(*args):
        client.restart_workers([max(client.has_what().items(), key=lambda held: len(held[1]))[0]])
        return make_plan(*args)

    monkeypatch.setattr(balanced, "make_plan", restart_first)
    assert ids(source.split.support(groups="user", stratify="kind")) == expected
    assert sorted(expected[0] + expected[1]) == sorted(DATA["id"])


def test_a_column_named_split_still_works():
    data = dd.from_pandas(DATA.assign(split=["a", "b"] * 1500), 2)
    assert len(data[data.split == "a"]) == 1500
    assert len(data.split.support(10).test) == 10


def test_copies_in_different_partitions_stay_together():
    train, test = cut(pd.concat([DATA, DATA[:500]]), [0, 1200, 2400]).split(0.2)
    train, test = ids([train, test])
    assert not set(train) & set(test)
    assert len(test) == (len(DATA) + 500) // 5


@pytest.mark.parametrize(
    "options",
    [
        {"disjoint": "kind"},
        {"duplicates": "near"},
        {"duplicates": "together", "groups": "kind"},
        {"method": "ccp"},
        {"test_size": "auto"},
    ],
)
def test_options_that_need_all_the_rows_are_refused(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))}=.* not available on a Dask frame"):
        dd.from_pandas(DATA, 2).split.support(**options)


def test_other_methods_are_refused():
    data = dd.from_pandas(DATA, 2)
    with pytest.raises(AttributeError, match="and not 'duplex'"):
        data.split.duplex()
    with pytest.raises(TypeError, match="Loop over folds"):
        next(data.split.folds().split())
    with pytest.raises(TypeError, match=r"import dfsplit\.dask"):
        dfsplit.support(data)


def test_a_warning_from_the_sample_on_a_worker_reaches_the_client():
    data = dd.from_pandas(pd.DataFrame({"y": np.arange(50_005) % 10_001}), 2)
    with pytest.warns(dfsplit.SplitWarning, match="over 10,000 values") as caught:
        data.split.random(stratify="y")
    assert [each.filename for each in caught] == [__file__]


def test_a_split_by_key_gives_the_rows_of_the_table_in_memory():
    split = dd.from_pandas(DATA, 4).shuffle("count").split.random(key="id")
    assert ids(split) == [sorted(part["id"]) for part in DATA.split.random(key="id")]
