"""Each finding appears with its fault and not without, and the call that it names cures it."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest

from dfsplit._report import threats

RNG = np.random.default_rng(0)
PLAIN = pd.DataFrame(RNG.normal(size=(500, 4)), columns=[*"abcd"])
DAYS = pd.date_range("2024-01-01", periods=500)
IDS = RNG.permutation(500) // 5


def findings(split):
    return split.report().to_dict()["findings"]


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
    monkeypatch.setattr(threats, "BLOCK", 16)
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(2100, 3)))
    assert findings(data.split.random(0.2)) == []
    assert "nearest train row" in findings(data.split.kennard_stone(0.2))[0]


@pytest.mark.parametrize("library", [pd, pl])
def test_a_row_that_is_wild_only_beside_its_other_values(library):
    data = PLAIN.assign(b=PLAIN.a + 0.05 * PLAIN.b + 3 * (PLAIN.index == 77))
    names = {"df": library.DataFrame(data.to_dict("list")), "np": np, "pl": pl}
    (finding,) = findings(names["df"].split(0.2))
    assert "the row at position 77" in finding
    exec(re.search(f"in {library.__name__} `(.*?)`", finding)[1], names)
    assert findings(names["df"].split(0.2)) == []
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
