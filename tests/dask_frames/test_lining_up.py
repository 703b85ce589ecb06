"""Masks and labels line up with the Dask frame that they were made from."""

import datetime as dt
from decimal import Decimal
from uuid import UUID

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import dfsplit.dask  # noqa: F401

TABLE = pd.DataFrame({"id": np.arange(300), "x": np.random.default_rng(0).normal(size=300)})


def from_parquet(folder):
    dd.from_pandas(TABLE, 3).to_parquet(folder, write_index=False)
    return dd.read_parquet(folder)


def merged(_):
    other = dd.from_pandas(pd.DataFrame({"id": np.arange(300)[::-1], "z": np.arange(300) % 7}), 2)
    return dd.from_pandas(TABLE, 3).merge(other, on="id")


SOURCES = {
    "plain": lambda _: dd.from_pandas(TABLE, 3),
    "reset": lambda _: dd.from_pandas(TABLE, 3).reset_index(drop=True),
    "reset, with a column": lambda _: dd.from_pandas(TABLE, 3).reset_index(),
    "one partition": lambda _: dd.from_pandas(TABLE[::-1], 1, sort=False).reset_index(drop=True),
    "unsorted": lambda _: dd.from_pandas(TABLE.sample(frac=1, random_state=0), 3, sort=False),
    "repartitioned": lambda _: (
        dd.from_pandas(TABLE, 6).reset_index(drop=True).repartition(npartitions=2)
    ),
    "parquet": from_parquet,
    "merged": merged,
}
CALLS = {
    "key": lambda frame: frame.split.random(0.3, key="id"),
    "balanced": lambda frame: frame.split(0.3),
    "time": lambda frame: frame.split.by_time("x", 0.3),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("source", SOURCES)
def test_a_mask_and_labels_mark_the_test_rows(source, call, tmp_path):
    frame = SOURCES[source](tmp_path)
    split = CALLS[call](frame)
    expected = sorted(split.test.compute()["id"])
    assert sorted(frame[split.mask].compute()["id"]) == expected
    assert sorted(frame[split.mask]["id"].compute()) == expected
    assert len(frame[~split.mask]) == 300 - len(expected)
    labelled = frame.assign(part=split.labels).compute()
    assert sorted(labelled["id"][labelled["part"] == "test"]) == expected


OBJECTS = {
    "dates": [dt.date(2025, 1, 1) + dt.timedelta(day) for day in range(299)] + [None],
    "decimals": [Decimal(at) / 4 for at in range(300)],
    "integers": list(range(300)),
    "times": [dt.time(at // 60, at % 60) for at in range(300)],
    "text that looks like dates": [
        str(dt.date(2025, 1, 1) + dt.timedelta(day)) for day in range(300)
    ],
}


@pytest.mark.filterwarnings("ignore:The key is missing")
@pytest.mark.parametrize("kind", OBJECTS)
def test_a_key_of_objects_gives_the_rows_that_it_gives_in_memory(kind):
    table = TABLE.assign(k=pd.Series(OBJECTS[kind], dtype=object))
    expected = table.split.random(0.3, key="k").test["id"].tolist()
    frame = dd.from_pandas(table, 3)
    for each in frame, frame[frame["id"] >= 0][["id", "k"]].assign(more=1):
        split = each.split.random(0.3, key="k")
        assert split.test.compute()["id"].tolist() == expected
        assert split.report().to_dict()["parts"][1]["rows"] == len(expected)


@pytest.mark.filterwarnings("ignore:The key is missing")
@pytest.mark.parametrize("kind", OBJECTS)
def test_where_their_type_is_lost_the_key_is_refused_and_the_remedies_work(kind):
    table = TABLE.assign(k=pd.Series(OBJECTS[kind], dtype=object))
    expected = table.split.random(0.3, key="k").test["id"].tolist()

    def tested(frame):
        return frame.split.random(0.3, key="k").test.compute()["id"].tolist()

    lost = dd.from_pandas(table, 3).persist()
    with pytest.raises(TypeError, match=r"dd\.to_datetime.*convert-string.*'k': object"):
        tested(lost)
    if kind == "dates":
        assert tested(lost.assign(k=dd.to_datetime(lost["k"]))) == expected
    if kind.startswith("text"):
        assert tested(lost.astype({"k": object})) == expected
    with dask.config.set({"dataframe.convert-string": False}):
        assert tested(dd.from_pandas(table, 3).persist()) == expected


def test_objects_that_cannot_be_restored_are_refused_at_the_call():
    table = TABLE.assign(k=pd.Series(["a", *range(299)], dtype=object))
    with pytest.raises(TypeError, match="cannot be restored"):
        dd.from_pandas(table, 3).split.random(key="k")


def test_uuids_are_one_key_with_their_text():
    table = TABLE.assign(k=[UUID(int=at) for at in range(300)])
    expected, frame = table.split.random(key="k").test["id"].tolist(), dd.from_pandas(table, 3)
    for each in frame, frame.persist():
        assert each.split.random(key="k").test.compute()["id"].tolist() == expected


def test_text_from_a_file_and_ordinary_text_are_keys(tmp_path):
    table = TABLE[["id"]].assign(digits=TABLE["id"].astype(str), word="w" + TABLE["id"].astype(str))
    table.to_csv(tmp_path / "table.csv", index=False)
    frame = dd.read_csv(tmp_path / "table.csv", dtype={"digits": str})
    for source, key in (frame, "digits"), (frame.persist(), "word"):
        found = source.split.random(key=key).test.compute()["id"].tolist()
        assert found == table.split.random(key=key).test["id"].tolist()
