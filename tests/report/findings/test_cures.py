"""Each finding appears with its fault and not without, and the call that it names cures it."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest

from dfsplit._report.findings import closeness

RNG = np.random.default_rng(0)
PLAIN = pd.DataFrame(RNG.normal(size=(500, 4)), columns=[*"abcd"])
DAYS = pd.date_range("2024-01-01", periods=500)
IDS = RNG.permutation(500) // 5


def findings(split):
    return split.report().findings


@pytest.mark.parametrize(
    ("data", "said", "cure"),
    [
        (pd.concat([PLAIN, PLAIN[:200] + 0.003]), "have a near copy", r'(duplicates="near")'),
        (PLAIN.assign(day=DAYS, a=PLAIN.a + np.arange(500) / 250), "'a' drifts along 'day'", None),
        (PLAIN.assign(day=DAYS, b=PLAIN.b + PLAIN.b.shift()), "'b' follows itself", None),
        (PLAIN.assign(k=IDS, c=PLAIN.c + 2 * PLAIN.c.to_numpy()[IDS]), "'k' looks", "(groups=.*)."),
        (PLAIN.assign(patient_id=IDS), "of its 100 values are on both sides", "(groups=.*)."),
    ],
)
def test_a_fault_is_found_and_its_cure_works(data, said, cure):
    (finding,) = findings(data.split(0.2))
    assert said in finding
    call = f"df.split({re.search(cure, finding)[1]})" if cure else re.search("`(.*)`", finding)[1]
    assert findings(eval(call, {"df": data})) == []


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.assign(day=DAYS, month=DAYS.month, weekday=DAYS.day_of_week, number=range(500)),
        PLAIN.assign(start=DAYS, end=DAYS + pd.to_timedelta(IDS, "D")),
        PLAIN.assign(age=IDS, a=PLAIN.a + IDS / 10),
        PLAIN.assign(user_id=range(500)),
    ],
    ids=["plain", "calendar", "two dates", "a measurement", "an id for each row"],
)
def test_no_finding_without_a_fault(data):
    assert findings(data.split(0.2)) == findings(data.split.random(0.2)) == []


def test_test_rows_that_lie_close_to_train():
    (finding,) = findings(PLAIN.split.kennard_stone(0.2))
    split = PLAIN.split.kennard_stone(0.2)
    z = ((PLAIN - PLAIN.mean()) / PLAIN.std()).to_numpy()
    between = np.linalg.norm(z[:, None] - z[~split.mask], axis=-1)
    nearest = np.where(between > 0, between, np.inf).min(axis=1)
    ratio = nearest[split.mask].mean() / nearest[~split.mask].mean()
    assert int(re.search(r"on average (\d+)%", finding)[1]) == pytest.approx(100 * ratio, abs=1)


def test_closeness_is_judged_where_blocks_outnumber_their_rows(monkeypatch):
    """As on a table of ten million rows, the padding is then longer than a block."""
    monkeypatch.setattr(closeness, "BLOCK_ROWS", 16)
    monkeypatch.setattr(closeness, "MOST_BLOCKS", 1024)
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(2100, 3)))
    assert findings(data.split.random(0.2)) == []
    assert "nearest train row" in findings(data.split.kennard_stone(0.2))[0]


@pytest.mark.parametrize("library", [pd, pl])
def test_a_row_that_is_wild_only_beside_its_other_values(library):
    data = PLAIN.assign(b=PLAIN.a + 0.05 * PLAIN.b + 3 * (PLAIN.index == 77))
    (finding,) = findings(library.DataFrame(data.to_dict("list")).split(0.2))
    assert "the row at position 77" in finding
    assert findings(data.drop(index=77).split(0.2)) == []
    assert findings(data.split(0.2, target="c")) == []


def test_values_that_cross_are_counted_for_each_group_column():
    data = PLAIN.assign(speaker=np.arange(500) // 50, sentence=np.arange(500) % 25)
    split = data.split(0.2, groups=["speaker", "sentence"])
    for column, finding in zip(("speaker", "sentence"), findings(split), strict=True):
        crossing = len(set(split.train[column]) & set(split.test[column]))
        assert finding.startswith(
            f"{crossing} of the {data[column].nunique()} groups of '{column}'"
        )
        assert "disjoint=['speaker', 'sentence']" in finding


def test_an_id_that_starts_anew_in_each_centre_is_no_leak():
    data = PLAIN.assign(centre=np.arange(500) // 250, patient=np.arange(500) // 5 % 50)
    assert findings(data.split(0.2, groups=["centre", "patient"])) == []


def test_patterns_are_sought_from_fifty_rows():
    data = PLAIN.assign(a=PLAIN.a + 100 * (PLAIN.index == 7))
    assert findings(data[:49].split(0.2)) == []
    assert "the row at position 7" in findings(data[:50].split(0.2))[0]


def test_drift_is_no_fault_if_the_test_rows_are_the_latest():
    data = PLAIN.assign(day=DAYS, a=PLAIN.a + np.arange(500) / 250)
    assert data.split.report(data.index >= 400).findings == []


def test_an_exact_copy_is_not_counted_again_as_a_near_one():
    data = pd.concat([PLAIN, PLAIN[:100]])
    said = " ".join(data.split.report(np.arange(600) >= 500).findings)
    assert "100 test rows have an exact copy" in said
    assert "near copy" not in said


@pytest.mark.parametrize(
    ("name", "is_id"),
    [("Order ID", True), ("id_shop", True), ("shopId", True), ("paid", False), ("idea", False)],
)
def test_names_that_look_like_ids(name, is_id):
    said = findings(PLAIN.assign(**{name: IDS}).split(0.2))
    assert len(said) == is_id


def test_a_row_in_no_part_divides_no_group():
    data = pd.DataFrame({"x": range(6), "shop": [1, 1, 1, 2, 2, 2]})
    report = data.split.report(["train", "train", None, "test", "test", "test"], groups="shop")
    assert report.findings == []


@pytest.mark.parametrize(
    "data",
    [pd.concat([PLAIN, PLAIN[:200]], ignore_index=True), PLAIN.assign(patient_id=IDS)],
    ids=["copies", "an entity"],
)
def test_the_cure_for_stored_labels_that_leak_drops_them(data):
    stored = data.split.random(0.2).with_labels("part")
    (finding,) = findings(stored.split(0.2, keep="part"))
    option = re.search(r"split with (\S+), and drop keep", finding)[1]
    with pytest.raises(ValueError, match="keep has rows in different parts"):
        eval(f"df.split(0.2, keep='part', {option})", {"df": stored})
    assert findings(eval(f"df.split(0.2, {option})", {"df": stored})) == []


@pytest.mark.parametrize("as_array", [False, True])
def test_a_cure_names_no_column_for_values_that_were_given_beside_the_table(as_array):
    data = pd.DataFrame({"x": np.linspace(0, 1, 500), "id": np.arange(500) // 5})
    is_rare, groups = data["x"] > 0.98, data["id"] + 1
    if as_array:
        is_rare, groups = is_rare.to_numpy(), groups.to_numpy()
    data = data[["x"]]
    findings = data.split(0.2, stratify=is_rare).report().findings
    assert any("folds(stratify=<the same values>)" in finding for finding in findings)
    findings = data.split.report(data.index % 5 == 0, groups=groups).findings
    assert any("Split with groups=<the same values> to" in finding for finding in findings)
