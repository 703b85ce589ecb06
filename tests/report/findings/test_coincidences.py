"""Copies are a finding only where a table of such columns would not have them by chance."""

import numpy as np
import pandas as pd
import pytest

import dfsplit

RNG = np.random.default_rng(0)
ROWS = 500
ANSWERS = pd.DataFrame(RNG.integers(3, size=(ROWS, 4)), columns=[*"abcd"])
TOWN = RNG.integers(40, size=ROWS)
COARSE = {
    "answers": ANSWERS,
    "dummies": ANSWERS.join(pd.get_dummies(ANSWERS[["a", "b"]].astype(str))),
    "one column": pd.DataFrame({"rain": RNG.exponential(size=ROWS).round(1)}),
    "places": pd.DataFrame(RNG.normal(size=(40, 2))[TOWN], columns=["lat", "lon"]).join(ANSWERS.a),
}


def copies_found(data):
    return [text for text in dfsplit.random(data, 0.2).report().findings if " copy " in text]


@pytest.mark.parametrize("name", COARSE)
def test_rows_that_are_alike_by_coincidence_are_no_finding(name):
    data = COARSE[name]
    assert dfsplit.random(data, 0.2).report().to_dict()["copies"][0]["rows"] > 50
    assert copies_found(data) == copies_found(data.assign(id=range(ROWS))) == []
    assert copies_found(data.reset_index()) == []


def test_rows_that_agree_in_their_ids_too_are_no_coincidence():
    data = ANSWERS.assign(id=[f"person {row}" for row in range(ROWS)])
    (finding,) = copies_found(pd.concat([data, data[:30]]))
    assert "exact copy" in finding


@pytest.mark.parametrize("width", [4, 200])
@pytest.mark.parametrize("noise", [0, 0.003])
def test_an_id_does_not_hide_near_copies(make, width, noise):
    values = np.random.default_rng(1).normal(size=(300, width))
    values = np.vstack([values, values[:60] + noise])
    columns = {f"x{at}": values[:, at] for at in range(width)}
    data = make({"passenger_id": np.arange(360), **columns})
    (finding,) = copies_found(data)
    assert finding.endswith('`df.split(duplicates="near")`.')
    assert dfsplit.support(data, duplicates="near").report().findings == []


def test_copies_in_a_wide_table_of_flags_are_found():
    flags = np.random.default_rng(2).random((300, 60)) < 0.5
    assert "exact copy" in copies_found(np.vstack([flags, flags[:30]]))[0]


@pytest.mark.parametrize(
    ("tested", "in_one_region"), [(12_000, False), (12_000, True), (2500, True)]
)
def test_the_sample_of_a_long_table_does_not_hide_near_copies(tested, in_one_region):
    values = np.random.default_rng(2).normal(size=(64_000, 5))
    train = values[tested:]
    copied = np.argsort(train[:, 0]) if in_one_region else np.arange(len(train))
    values[: tested // 10] = train[copied[: tested // 10]] + 0.002
    labels = np.where(np.arange(len(values)) < tested, "test", "train")
    findings = dfsplit.report(pd.DataFrame(values), labels).findings
    assert any("have a near copy" in finding for finding in findings)
