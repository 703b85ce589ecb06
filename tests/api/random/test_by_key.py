"""`random(key=)`: a row's key alone decides its part."""

import pickle

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import polars.selectors as cs
import pytest

import dfsplit
import dfsplit.dask
from tests.tables import quiet, values

RNG = np.random.default_rng(0)
COLUMNS = {
    "user": RNG.integers(300, size=900),
    "shop": RNG.choice([*"abc"], 900).tolist(),
    "x": RNG.normal(size=900),
}
DF = pd.DataFrame(COLUMNS)
OPTIONS = {"test_size": 0.2, "valid_size": 0.1, "key": ["user", "shop"], "random_state": 3}
LABELS = DF.split.random(**OPTIONS).labels.to_numpy(object)


def test_every_output_agrees_in_every_library_and_column_order(make):
    split = dfsplit.random(make(dict(reversed(COLUMNS.items()))), **OPTIONS)
    assert values(split.labels).tolist() == LABELS.tolist()
    assert values(split.with_labels("part"), "part").tolist() == LABELS.tolist()
    assert values(split.mask).tolist() == (LABELS == "test").tolist()
    reported = {part["name"]: part["rows"] for part in split.report().to_dict()["parts"]}
    for name, part in zip(["train", "valid", "test"], split, strict=True):
        assert values(part, "x").tolist() == DF["x"][name == LABELS].tolist()
        assert reported[name] == (name == LABELS).sum()
    assert "random by key" in repr(split)
    assert split.encoding["user"].detail == "the key"


@pytest.mark.parametrize("rows", [0, 1, 2, 400])
def test_a_row_has_its_part_in_a_table_of_any_size(make, rows):
    with quiet():
        split = dfsplit.random(
            make({name: np.array(COLUMNS[name])[:rows] for name in DF}), **OPTIONS
        )
    assert values(split.labels).tolist() == LABELS[:rows].tolist()
    assert "Split" in repr(split)


def test_equal_keys_stay_together_and_the_key_may_be_values():
    labels = DF.split.random(key="user").labels
    assert labels.groupby(DF["user"]).nunique().max() == 1
    assert DF[["x"]].split.random(key=DF["user"].to_numpy()).labels.equals(labels)


def test_test_ignores_valid_and_a_larger_share_holds_a_smaller():
    small = DF.split.random(0.1, key="user").mask
    assert DF.split.random(0.1, valid_size=0.4, key="user").mask.equals(small)
    assert DF.split.random(0.3, key="user").mask[small].all()


def test_ids_that_count_up_get_their_shares_and_seeds_are_independent():
    ids = np.arange(100_000)[:, None]
    one, other = (dfsplit.random(ids, 0.2, key=0, random_state=seed).mask for seed in (0, 1))
    assert one.mean() == pytest.approx(0.2, abs=0.005)
    assert (one & other).mean() == pytest.approx(0.04, abs=0.003)
    assert (one[1:] & one[:-1]).mean() == pytest.approx(0.04, abs=0.003)


def test_rows_without_a_key_go_to_train_and_move_no_other():
    holed = DF.assign(user=DF["user"].where(DF.index >= 50))
    with pytest.warns(dfsplit.SplitWarning, match="missing in 50 rows"):
        mask = holed.split.random(0.9, key="user").mask
    assert not mask[:50].any()
    assert mask[50:].equals(DF.split.random(0.9, key="user").mask[50:])


def test_rows_without_a_key_get_a_warning_wherever_they_are_read():
    holed = DF.assign(user=DF["user"].where(DF.index >= 50))
    lazy, spread = pl.from_pandas(holed).lazy(), dd.from_pandas(holed, 3)
    for read in (
        lazy.split.random(key="user").train.collect,
        lazy.split.random(key="user").with_labels().collect,
        lazy.select(pl.col("user").split.random(key="user")).collect,
        spread.split.random(key="user").test.compute,
    ):
        with pytest.warns(dfsplit.SplitWarning, match="key is missing in some rows"):
            read()


def test_a_file_without_statistics_gets_no_such_warning(tmp_path):
    pl.DataFrame(COLUMNS).write_parquet(tmp_path / "table.parquet", statistics=False)
    source, expected = pl.scan_parquet(tmp_path / "table.parquet"), DF.split.random(key="user").test
    assert len(source.split.random(key="user").test.collect()) == len(expected)
    assert len(source.filter(pl.col("user").split.random(key="user")).collect()) == len(expected)


def test_an_empty_part_is_a_warning_and_cannot_be_reported_on():
    data = DF.assign(user=1)
    with pytest.warns(dfsplit.SplitWarning, match="which is empty"):
        split = data.split.random(key="user")
    for each in (split, dd.from_pandas(data, 2).split.random(key="user")):
        with pytest.raises(ValueError, match="No key falls in"):
            each.report()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test_size": 100}, "test_size=100.*Give a share"),
        ({"valid_size": 100}, "valid_size=100.*Give a share"),
        ({"test_size": "auto"}, "'auto'.*Give a share"),
        ({"test_size": {"a": 0.1}}, "each level.*Give a share"),
        ({"stratify": "shop"}, "with stratify.*drop key"),
        ({"groups": "shop"}, "with groups.*as the key"),
        ({"disjoint": "shop"}, "with disjoint.*as the key"),
        ({"key": []}, "key names no column"),
        ({"key": "usr"}, "Did you mean 'user'"),
    ],
)
def test_options_under_which_a_row_could_move_are_refused_at_the_call(options, message):
    for data in (DF, pl.LazyFrame(COLUMNS), dd.from_pandas(DF, 2)):
        with pytest.raises(ValueError, match=message):
            data.split.random(**{"key": "user"} | options)


@pytest.mark.parametrize(
    "data",
    [
        pl.LazyFrame({"k": [[1], [2]]}),
        pl.DataFrame({"k": [b"a", b"b"]}),
        pd.DataFrame({"k": pd.period_range("2020", periods=2, freq="D")}),
        pd.DataFrame({"k": pd.cut([1, 2], 2)}),
    ],
)
def test_values_that_the_hash_does_not_cover_are_refused(data):
    with pytest.raises(TypeError, match="key names column 'k'"):
        dfsplit.random(data, key="k")


def test_a_table_that_streams_takes_no_values_as_its_key():
    for data in (pl.LazyFrame(COLUMNS), dd.from_pandas(DF, 2)):
        with pytest.raises(TypeError, match="key takes column names"):
            data.split.random(key=COLUMNS["user"])


def test_a_lazy_frame_is_not_run_until_a_part_is_and_then_goes_batch_by_batch(monkeypatch):
    runs, batches, hashed = [], [], dfsplit._route.key.key_numbers

    def source():
        runs.append(1)
        return pl.DataFrame(COLUMNS)

    def counting(table, *rest):
        batches.append(table.n_rows)
        return hashed(table, *rest)

    monkeypatch.setattr(dfsplit._route.key, "key_numbers", counting)
    plan = pl.concat([pl.defer(source, schema=pl.DataFrame(COLUMNS).schema)] * 3)
    split = plan.split.random(**OPTIONS)
    test, _, _ = split.test, split.with_labels(), repr(split)
    assert not runs
    assert len(test.collect(engine="streaming")) == 3 * (LABELS == "test").sum()
    assert 0 < max(batches) <= 900


def test_later_steps_are_not_moved_ahead_of_the_split():
    expected = DF["x"][LABELS == "test"].tolist()
    lazy = pl.LazyFrame(COLUMNS).split.random(**OPTIONS).test
    assert lazy.select("x").head(5).collect()["x"].to_list() == expected[:5]
    assert lazy.select(pl.len()).collect().item() == len(expected)
    spread = dd.from_pandas(DF, 3).split.random(**OPTIONS).test
    assert spread[["x"]].head(5)["x"].tolist() == expected[:5]
    assert len(spread) == len(expected)


def test_a_lazy_key_may_be_a_selector_or_look_like_a_pattern():
    plan = pl.LazyFrame({"^u.*$": COLUMNS["user"], "x": COLUMNS["x"]})
    expected = DF.split.random(key="user").mask.tolist()
    assert values(plan.split.random(key="^u.*$").mask).tolist() == expected
    split = pickle.loads(pickle.dumps(pl.LazyFrame(COLUMNS).split.random(key=cs.integer())))
    assert values(split.mask).tolist() == expected


def test_as_an_expression():
    found = pl.DataFrame(COLUMNS).select(
        pair=pl.struct("x", "shop", "user").split.random(key=["user", "shop"], random_state=3),
        alone=pl.col("user").split.random(key="user"),
        grouped=pl.col("user").split.random(key="user").over("x"),
    )
    assert found["pair"].to_list() == (LABELS == "test").tolist()
    assert found["alone"].to_list() == DF.split.random(key="user").mask.tolist()
    assert found["grouped"].to_list() == found["alone"].to_list()
    with pytest.raises(ValueError, match=r"split\.random\(\.\.\.\)\.with_labels"):
        pl.col("user").split.random(valid_size=0.1, key="user")


def test_dask_computes_nothing_at_the_call_and_gives_the_rows_that_pandas_does():
    def refuse(*_, **__):
        raise AssertionError("computed")

    # The index repeats, one partition is empty, and another holds the ids as floats.
    pieces = [DF[:300], DF[:0], DF[300:].astype({"user": float}).reset_index(drop=True)]
    source = dd.from_delayed([*map(dask.delayed, pieces)], DF[:0], verify_meta=False)
    with dask.config.set(scheduler=refuse):
        split = source.split.random(**OPTIONS)
        test, labelled, beside = split.test, split.with_labels(), source.assign(p=split.labels)
        masked = source[split.mask]
        assert "lazy" in repr(split)
    assert labelled["split"].compute().tolist() == beside["p"].compute().tolist() == list(LABELS)
    expected = DF["x"][LABELS == "test"].tolist()
    assert test["x"].compute().tolist() == masked["x"].compute().tolist() == expected
    assert split.report().to_dict()["parts"][-1]["rows"] == len(expected)
    assert split.encoding["user"].detail == "the key"
