import io
import os
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import dfsplit
from tests.tables import mixed, skewed

MARKUP, MATHS = "<img src=x onerror=alert(1)>", "$a_b^$"
HOSTILE = pd.DataFrame({MARKUP: skewed(60, 1)[:, 0], "$\\k$": [MATHS] + ["_b"] * 59, "<b>": 1})
BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_users_text_stays_text_in_html_and_the_terminal():
    report = HOSTILE.split.report([MARKUP, "train", MATHS] * 20)
    for html in (report.to_html(), report._repr_html_()):
        page = Page(html)
        assert not page.tags & {"img", "script", "link"}
        assert not page.attributes & {"src", "href", "onerror"}
        assert MARKUP in page.text
        assert MATHS in page.text
    assert "'<b>'" in Page(HOSTILE.split.support()._repr_html_()).text
    assert "\x1b" not in repr(HOSTILE.rename(columns={MARKUP: "\x1b[2J"}).split.support().report())


@pytest.mark.parametrize("kind", ["overview", "marginals", "scatter", "balance"])
def test_users_text_stays_text_in_plots(kind):
    figure = HOSTILE.split.report(["_train", MATHS] * 30).plot(kind, [MARKUP, "$\\k$"])
    # Read as mathematics, these names would make the drawing fail.
    figure.savefig(io.BytesIO())
    texts = {text.get_text() for text in figure.findobj(plt.Text)}
    assert {MARKUP, "$\\k$"} <= texts
    assert kind == "balance" or {MATHS, "_train"} <= texts


@pytest.mark.parametrize("columns", [None, ["when", "kind"], ["span", "flag"], ["huge", "y"]])
def test_every_kind_of_column_can_be_drawn(columns):
    data = pd.DataFrame(mixed()).assign(
        when=pd.date_range("2020", periods=120, tz="UTC").where(np.arange(120) > 3),
        span=pd.to_timedelta(range(120), "h"),
        huge=skewed(120, 1) * 1e300,
    )
    for report in (data.split.support(valid_size=0.1).report(), data.split.folds().report()):
        figure = report.plot(columns=columns)
        figure.savefig(io.BytesIO())
        assert len(figure.axes) == 2 + len(columns or range(4))


def test_the_scatter_marks_the_test_rows_and_thins_large_tables():
    data = skewed(100, 2)
    split = dfsplit.support(data)
    marked = split.plot("scatter", [0, 1]).axes[0].collections[1].get_offsets()
    assert sorted(marked.tolist()) == sorted(split.test.tolist())
    drawn = dfsplit.random(skewed(30_000, 1)).plot("scatter").axes[0].collections
    assert [len(each.get_offsets()) for each in drawn] == [2400, 600]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["scater"], "Did you mean 'scatter'"),
        (["scatter", "x"], "two columns"),
        (["marginals", "id"], "left out"),
    ],
)
def test_plot_errors(arguments, message):
    with pytest.raises(ValueError, match=message):
        pd.DataFrame(mixed()).split.support().plot(*arguments)


def test_a_missing_matplotlib_gives_the_install_hint(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.delitem(sys.modules, "dfsplit._report.plots", raising=False)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        dfsplit.support(skewed(20, 2)).plot()


@pytest.mark.skipif(not BROWSER and not os.environ.get("CI"), reason="needs Chromium")
@pytest.mark.parametrize("dark", [False, True])
def test_a_browser_shows_a_wide_report_legibly(tmp_path, dark):
    data = pd.concat([HOSTILE, pd.DataFrame(skewed(60, 197))], axis=1)
    page, picture = tmp_path / "report.html", tmp_path / "report.png"
    page.write_text(data.split.support().report().to_html())
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [
        f"--user-data-dir={tmp_path / 'profile'}",
        f"--blink-settings=preferredColorScheme={int(not dark)}",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += ["--window-size=1100,800", f"--screenshot={picture}", "--dump-dom", page.as_uri()]
    shown = subprocess.run([BROWSER, *flags], capture_output=True, text=True, timeout=120).stdout
    assert shown.count("<svg") == 199
    assert "img" not in Page(shown).tags
    assert MARKUP in Page(shown).text
    headline = plt.imread(picture)[20:50, 20:250, :3].mean(axis=-1)
    assert (np.median(headline) < 0.5) == dark
    assert np.ptp(headline) > 0.7


def texts_of(figure):
    figure.savefig(io.BytesIO())
    return [text for text in figure.findobj(plt.Text) if text.get_visible() and text.get_text()]


def said_by(figure):
    return " ".join(" ".join(text.get_text() for text in texts_of(figure)).split())


def test_missing_values_get_their_own_bar():
    data = pd.DataFrame(mixed()).assign(kind=lambda d: d["kind"].where(d["count"] > 1))
    split = data.split(0.2)
    numbers, levels = split.plot("marginals", ["y", "kind"]).axes
    shares = [part[name].isna().mean() for name in ("y", "kind") for part in split]
    drawn = [bar.get_height() for bar in numbers.child_axes[0].patches]
    drawn += [bars[-1].get_width() for bars in levels.containers]
    assert drawn == pytest.approx(shares)
    assert f"{data['y'].isna().sum()} rows with a missing" in said_by(
        split.plot("scatter", ["x", "y"])
    )


def test_what_is_clipped_or_not_drawn_is_said():
    data = pd.DataFrame(skewed(400, 22))
    data.loc[0, 0] = 5000
    report = data.split.folds(9).report()
    assert "clipped: rows go up to 5000" in said_by(report.plot("marginals", 0))
    assert "10 of 22 columns are not drawn: choose them with" in said_by(report.plot("marginals"))
    assert '15 of 22: see plot("balance")' in said_by(report.plot())
    assert "7 of 9 parts are drawn" in said_by(report.plot())


def test_long_and_many_labels_neither_collide_nor_become_alike():
    levels = [f"a rather long name that all the levels share, number {at:02}" for at in range(40)]
    figure = (
        pd.DataFrame({"level": levels * 10, "x": range(400)}).split(0.2).plot("marginals", "level")
    )
    texts_of(figure)
    labels = figure.axes[0].get_yticklabels()
    assert len({label.get_text() for label in labels}) == 12
    assert labels[-1].get_text() == "(29 others)"
    boxes = [label.get_window_extent() for label in labels]
    assert not any(one.overlaps(other) for one, other in pairwise(boxes))


@pytest.mark.parametrize("last", [3, 60])
def test_the_last_day_of_the_calendar(last):
    days = np.datetime64("2020-01-01") + np.arange(120)
    days[-last:] = np.datetime64("9999-12-31")
    data = pd.DataFrame({"until": days.astype("datetime64[s]"), "x": skewed(120, 1)[:, 0]})
    for split in (data.split(0.2), data.split.by_time("until", 0.5)):
        assert "9999-12-31" in split.report().to_html()
        for columns in (None, ["until", "x"]):
            assert texts_of(split.plot(columns=columns))


def test_a_split_by_time_shows_its_cuts_and_gaps():
    data = pd.DataFrame({"t": np.arange(100.0), "x": skewed(100, 1)[:, 0]})
    split = data.split.by_time("t", 0.2, valid_size=0.1, gap=5)
    timeline = split.plot().axes[1]
    starts = [split.valid["t"].min(), split.test["t"].min()]
    assert [line.get_xdata()[0] for line in timeline.lines] == starts
    gaps = [patch.get_width() for patch in timeline.patches if isinstance(patch, plt.Rectangle)]
    assert gaps == [6, 6]
    assert "test 80 to 99" in split.report().to_html()


def test_the_page_can_be_saved(tmp_path):
    report = HOSTILE.split.parts([30, 20, 10]).report()
    assert report.to_html(tmp_path / "report.html") is None
    assert (tmp_path / "report.html").read_text() == report.to_html()
