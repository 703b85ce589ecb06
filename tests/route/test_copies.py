"""`duplicates="auto"`, the default."""

import warnings

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
import dfsplit.dask
from dfsplit._dask import plan
from dfsplit._encoding import coincidences
from dfsplit.model_selection import SupportKFold, SupportShuffleSplit, train_test_split
from tests.encoding.test_copies import messages

RNG = np.random.default_rng(0)
PLAIN = pd.DataFrame(RNG.normal(size=(400, 3)), columns=[*"abc"]).assign(
    y=RNG.integers(3, size=400)
)
COPIED = pd.concat([PLAIN, PLAIN[:100]], ignore_index=True)
ANSWERS = pd.DataFrame(RNG.integers(3, size=(500, 4)), columns=[*"abcd"])
ZEROS = pd.concat([PLAIN, 0 * PLAIN[:200]], ignore_index=True)


def divided(labels):
    labels = np.asarray(labels)
    return np.count_nonzero(labels[:100] != labels[400:500])


@pytest.fixture
def on_dask(monkeypatch):
    """In several jobs, and with an index that repeats."""
    monkeypatch.setattr(plan, "JOB_ROWS", 250)
    with dask.config.set(scheduler="synchronous"):
        yield lambda table: dd.from_pandas(table, 4).reset_index(drop=True)


@pytest.mark.parametrize("library", [pd, pl])
def test_copies_stay_together_in_exact_parts_and_the_split_says_so(library):
    table = library.DataFrame(COPIED.to_dict("list"))
    split = dfsplit.support(table, 0.2, stratify="y")
    assert (divided(split.mask), len(split.test)) == (0, 100)
    in_test = np.bincount(COPIED.y[np.asarray(split.mask)])
    assert np.abs(in_test - 0.2 * np.bincount(COPIED.y)).max() < 1
    assert "200 rows kept with their copies" in repr(split)
    assert split.report().findings == []
    assert divided(split._run.outcome()[1].groups) == 0
    assert divided(dfsplit.folds(table).labels) == 0
    assert divided(dfsplit.parts(table, [0.5, 0.3, 0.2]).labels) == 0
    free = dfsplit.support(table, 0.2, duplicates="free")
    assert divided(free.mask) > 10
    assert "exact copy" in free.report().findings[0]


@pytest.mark.parametrize("table", [PLAIN, ANSWERS, ZEROS], ids=["none", "chance", "a crowd"])
def test_other_tables_are_split_as_with_free(table, on_dask):
    split = table.split(0.2)
    assert split.mask.equals(table.split(0.2, duplicates="free").mask)
    assert "copies" not in repr(split)
    auto, free = (on_dask(table).split(0.2, duplicates=each) for each in ("auto", "free"))
    assert auto.mask.compute().equals(free.mask.compute())


def test_the_coincidences_are_those_that_shuffles_make():
    table = np.random.default_rng(1).integers(8, size=(300, 4))
    rows, others = (
        np.unique(x, axis=0, return_inverse=True)[1].ravel() for x in (table, table[:, 1:])
    )
    near_miss = (others[:, None] == others) & (rows[:, None] != rows)
    shuffles = (np.random.default_rng(seed).permutation(table[:, 0]) for seed in range(200))
    slow = np.mean([(near_miss & (each[:, None] == each)).any(axis=1) for each in shuffles])
    fast = coincidences._share_by_chance(np.array([others, rows]), 1 / 8, 1)
    assert fast == pytest.approx(slow, rel=0.1)


@pytest.mark.parametrize(
    ("table", "has_copies"),
    [
        (pd.concat([PLAIN, PLAIN]), True),
        (pd.concat([PLAIN[:30]] * 30), True),
        (pd.DataFrame(np.random.default_rng(0).integers(6, size=(2000, 5))), False),
        (pd.DataFrame({"x": np.random.default_rng(0).integers(900, size=2000)}), False),
    ],
)
def test_samples_of_a_large_table_give_its_verdict(table, has_copies, monkeypatch, on_dask):
    monkeypatch.setattr(coincidences, "SAMPLE_ROWS", 250)
    assert ("copies" in repr(table.split(0.2))) == has_copies
    assert ("copies" in repr(on_dask(table.reset_index(drop=True)).split(0.2))) == has_copies


def test_a_crowd_is_shared_out_beside_copies(on_dask):
    table = pd.concat([COPIED, ZEROS[400:]], ignore_index=True)
    for mask in table.split(0.2).mask, on_dask(table).split(0.2).mask.compute():
        assert divided(mask) == 0
        assert 30 < mask.to_numpy()[500:].sum() < 50


def test_stored_labels_stay_and_new_copies_follow_them(on_dask):
    stored = COPIED.split.random(0.2).with_labels("part")
    assert divided(stored.part) > 10
    grown = pd.concat([stored, PLAIN[100:]], ignore_index=True)
    for labels in (
        grown.split(keep="part").labels,
        on_dask(grown).split(keep="part").labels.compute(),
    ):
        assert list(labels)[:500] == list(stored.part)
        assert list(labels)[500:] == list(stored.part)[100:400]


def test_copies_give_way_where_they_would_stop_the_split(on_dask):
    table = COPIED.assign(kind=np.where(COPIED.a == COPIED.a[0], "rare", "usual"))
    with pytest.warns(dfsplit.SplitWarning, match="could not be kept together"):
        table.split.folds(5, cover="kind")
    with pytest.warns(dfsplit.SplitWarning, match="could not be kept together"):
        dd.from_pandas(table, 1).split.folds(5, cover="kind")
    assert len(table.split.folds(5, cover="kind", duplicates="free")) == 5


def test_groups_that_hold_the_copies_are_split_as_before():
    table = COPIED.assign(g=(COPIED.a * 10).round())
    split = table.split(groups="g")
    assert split.mask.equals(table.split(groups="g", duplicates="free").mask)
    assert "copies" not in repr(split)


def test_the_other_methods_leave_copies_free():
    assert divided(COPIED.split.random(0.2).mask) > 10
    ccp = [COPIED.split(method="ccp", max_iter=5, duplicates=each) for each in ("auto", "free")]
    assert ccp[0].mask.equals(ccp[1].mask)
    assert divided(COPIED.index.isin(COPIED.split.subset(100).index)) > 10


def test_scikit_learn_and_polars_expressions():
    x, y = COPIED[[*"abc"]], COPIED.y
    tests = [test for cv in (SupportKFold(3), SupportShuffleSplit(2)) for _, test in cv.split(x, y)]
    tests.append(train_test_split(x, y, stratify=y, random_state=0)[1].index)
    assert [divided(COPIED.index.isin(test)) for test in tests] == [0] * 6
    free = train_test_split(x, y, duplicates="free", random_state=0)[1].index
    assert divided(COPIED.index.isin(free)) > 10
    with pytest.raises(ValueError, match="divides duplicates"):
        train_test_split(x, shuffle=False, duplicates="together")
    table = pl.DataFrame(COPIED.to_dict("list"))
    assert divided(table.select(pl.struct(pl.all()).split.support(0.2)).to_series()) == 0


@pytest.mark.parametrize("duplicates", ["auto", "together"])
def test_on_dask_the_rows_stay_where_they_are(on_dask, duplicates):
    frame = on_dask(COPIED)
    split = frame.split(0.2, stratify="y", duplicates=duplicates)
    labelled = split.with_labels("part").compute()
    assert np.array_equal(labelled[[*"abcy"]], COPIED)
    assert (divided(labelled.part), len(frame[split.mask].compute())) == (0, 100)
    assert ("200 rows kept with their copies" in repr(split)) == (duplicates == "auto")
    assert split.report().relative_energy < 1
    assert divided(frame.split.folds(duplicates=duplicates).labels.compute()) == 0
    by_level = frame.split({0: 10, 1: 30}, stratify="y", duplicates=duplicates)
    assert divided(by_level.mask.compute()) == 0
    assert by_level.test.compute().y.value_counts().to_dict() == {0: 10, 1: 30}


def test_on_dask_with_an_empty_partition(on_dask):
    table = pd.concat([COPIED[:150], PLAIN.assign(y=9), COPIED[150:]], ignore_index=True)
    frame = on_dask(table)
    assert divided(frame[frame.y < 9].split(0.2).with_labels("part").compute().part) == 0


def test_on_dask_together_follows_one_free_text(on_dask):
    texts = messages(400)
    table = pd.DataFrame({"text": texts + texts[:100], "x": np.arange(500.0)})
    assert divided(on_dask(table).split(duplicates="together").mask.compute()) == 0
    two = on_dask(table.assign(more=messages(500, seed=1)))
    with pytest.raises(ValueError, match="all but one in exclude="):
        two.split(duplicates="together")
    assert divided(two.split(duplicates="together", exclude="more").mask.compute()) == 0


def spread_of_sizes(seed):
    rng = np.random.default_rng(seed)
    plain = pd.DataFrame({"x": rng.normal(size=100), "y": rng.geometric(0.4, 100).clip(1, 7)})
    table = pd.concat([plain, plain.sample(25, replace=True, random_state=seed)]).assign(
        z=lambda t: t.x**2
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "stratify='y'")
        labels = table.split.folds(5, stratify="y").labels
    assert labels.groupby(level=0).nunique().max() == 1
    return np.ptp(labels.value_counts())


def test_single_rows_make_up_the_sizes_where_copies_fill_a_rare_stratum():
    """In one table, no single row can move without taking a stratum off its share."""
    assert sorted(map(spread_of_sizes, range(12))) == [0] * 11 + [2]


def test_copies_join_groups_unless_they_chain_them_all():
    assert divided(COPIED.split(groups=np.arange(500) // 2).mask) == 0
    groups = np.random.default_rng(0).integers(40, size=500)
    with pytest.warns(dfsplit.SplitWarning, match="chain the groups"):
        split = COPIED.split(groups=groups)
    assert split.mask.equals(COPIED.split(groups=groups, duplicates="free").mask)
