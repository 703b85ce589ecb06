"""The target, the levels that matter and huge numbers show alike in text, HTML and plots."""

import io
import re
import sys
from contextlib import nullcontext
from decimal import Decimal

import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import dfsplit.dask  # noqa: F401
from dfsplit._numeric import progress
from tests.numeric.test_progress import Stream
from tests.report.tables import DATA, MASK


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def names_of_bars(axes):
    return [name.get_text() for name in axes.get_yticklabels()]


def test_the_target_comes_first_and_is_marked():
    data, labels = DATA.drop(columns="id"), DATA["x"] > 1
    report = data.split.report(labels, target="flag")
    assert report.table["column"].tolist()[:2] == ["flag", "x"]
    assert repr(report).count("\nflag (target)") == 2
    assert re.findall('<b>(\\w+)</b><span class="target">', report.to_html()) == ["flag"]
    balance, _, first_marginal, *_ = report.plot().axes
    assert names_of_bars(balance)[:2] == ["flag (target)", "x"]
    assert first_marginal.get_title() == "flag (target)"
    assert report.plot("scatter", ["flag", "x"]).axes[0].get_xlabel() == "flag (target)"
    assert "(target)" not in repr(data.split.report(labels))


def test_a_target_beside_the_table_or_on_dask_comes_first():
    data = DATA[["x", "count"]]
    assert "\ntarget['y'] (target)" in repr(data.split(0.2, target=DATA["y"]).report())
    assert "\ncount (target)" in repr(dd.from_pandas(data, 2).split(0.2, target="count").report())


def countries():
    """One common level and forty rare ones. The rarest but one is all in test."""
    sizes = [900, *[8] * 39, 6]
    names = np.repeat(["home", *(f"land {at:02}" for at in range(39)), "worst"], sizes)
    is_test = (np.arange(len(names)) % 4 == 0) | (names == "worst")
    is_test[:900:75] = True
    return pd.DataFrame({"country": names}).split.report(is_test)


def test_the_commonest_level_and_the_worst_are_named_everywhere():
    report = countries()
    heading, distance = (line for line in repr(report).splitlines() if line.startswith("country"))
    assert {"home", "worst"} <= set(heading.split())
    assert f"worst: {report.table['level_gap'][0]:.1%}" in distance
    assert {"home", "worst"} <= {each["level"] for each in report.to_dict()["statistics"]}
    drawn = names_of_bars(report.plot("marginals").axes[0])
    assert drawn == ["home", "land 00", "land 01", "worst", "(37 others)"]
    assert re.findall('text-anchor="end">(.*?)<', report.to_html()) == drawn


def test_missing_values_do_not_shrink_the_levels_to_nothing():
    cabins = [f"C{row % 50}" if row < 100 else None for row in range(400)]
    report = pd.DataFrame({"cabin": cabins}).split.report(np.arange(400) % 4 == 0)
    (axes,) = report.plot("marginals").axes
    widths = np.array([[bar.get_width() for bar in bars] for bars in axes.containers])
    assert (widths.max(axis=0) > 0.2 * axes.get_xlim()[1]).all()
    assert [text.get_text() for text in axes.texts][-1] == "75%, 75%"
    assert "75%, 75%" in report.to_html()


@pytest.mark.parametrize("start", [2**62, -(2**62), 2**63 + 5, Decimal(2**62)])
def test_huge_numbers_that_lie_close_together_keep_their_digits(start):
    offsets = np.arange(400) * 3
    data = pd.DataFrame({"t": [start + int(at) for at in offsets], "few": [start, start + 1] * 200})
    report = data.split.report(MASK)
    tested = offsets[MASK]
    assert f"measured from {start:,}" in repr(report)
    assert f"measured from {start:,}" in report.to_html()
    assert f"{tested.min()} to {tested.max()}" in repr(report)
    values = {
        each["statistic"]: each["value"]
        for each in report.to_dict()["statistics"]
        if (each["column"], each["part"]) == ("t", "test")
    }
    assert values["max"] == start + int(tested.max())
    assert values["mean"] == pytest.approx(float(start))
    assert values["sd"] == pytest.approx(tested.std(ddof=1))
    histogram, bars = report.plot("marginals", ["t", "few"]).axes
    assert (histogram.patches[0].get_data().values > 0).all()
    assert names_of_bars(bars) == ["0", "1"]
    marks = report.plot("scatter", ["t", "few"]).axes[0].collections[1].get_offsets()
    assert sorted(marks[:, 0]) == tested.tolist()


def test_huge_integers_on_dask_and_as_times():
    data = pd.DataFrame({"t": 2**62 + np.arange(400), "x": DATA["x"]})
    spread = dd.from_pandas(data, 3).split.random(0.2).report()
    for report in (spread, data.split.by_time("t").report()):
        assert f"measured from {2**62:,}" in report.to_html()
        report.plot().savefig(io.BytesIO())


def test_large_numbers_get_the_digits_that_tell_them_apart():
    data = pd.DataFrame({"t": 10**13 + np.arange(400) * 10**4})
    assert "10,000,003,990,000" in repr(data.split.report(MASK))


@pytest.mark.parametrize(("asked", "shown"), [(None, True), (False, False)])
def test_a_slow_report_shows_a_bar_unless_its_split_was_told_not_to(monkeypatch, asked, shown):
    split = DATA.split(0.2, progress=asked)
    stream = Stream()
    stream.terminal = True
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "DELAY", 0)
    split.report()
    assert ("dfsplit:" in stream.getvalue()) == shown


def test_the_bar_of_a_report_moves_in_steps_to_near_its_end(monkeypatch):
    steps = []

    def counting(asked):
        return nullcontext(steps.append if asked is None else lambda share: None)

    monkeypatch.setattr(progress, "showing_progress", counting)
    DATA.split.report(MASK)
    assert len(steps) > 10
    assert 0.9 < sum(steps) <= 1
