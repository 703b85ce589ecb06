import io
import sys
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num

import dfsplit
from tests.report.tables import HOSTILE, MARKUP, MATHS
from tests.tables import mixed, skewed


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def texts_of(figure):
    figure.savefig(io.BytesIO())
    return [text for text in figure.findobj(plt.Text) if text.get_visible() and text.get_text()]


def said_by(figure):
    return " ".join(" ".join(text.get_text() for text in texts_of(figure)).split())


@pytest.mark.parametrize("kind", ["overview", "marginals", "scatter", "balance"])
def test_users_text_stays_text_in_plots(kind):
    figure = HOSTILE.split.report(["_train", MATHS] * 30).plot(kind, [MARKUP, "$\\k$"])
    # Read as mathematics, these names would make the drawing fail.
    figure.savefig(io.BytesIO())
    texts = {text.get_text() for text in figure.findobj(plt.Text)}
    assert {MARKUP, "$\\k$"} <= texts
    assert kind == "balance" or {MATHS, "_train"} <= texts


@pytest.mark.parametrize("columns", [None, ["when", "kind"], ["span", "flag"], ["huge", "y"]])
@pytest.mark.slow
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
    plotting = ("dfsplit._report.plots", "dfsplit._display.figures")
    for name in [name for name in sys.modules if name.startswith(plotting)]:
        monkeypatch.delitem(sys.modules, name)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        dfsplit.support(skewed(20, 2)).plot()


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


@pytest.mark.slow
def test_what_is_clipped_or_not_drawn_is_said():
    data = pd.DataFrame(skewed(400, 22))
    data.loc[0, 0] = 5000
    report = data.split.folds(9).report()
    assert "clipped: rows go up to 5000" in said_by(report.plot("marginals", 0))
    assert "10 of 22 columns are not drawn: choose them with" in said_by(report.plot("marginals"))
    assert '15 of 22: see plot("balance")' in said_by(report.plot())
    assert "7 of 9 parts are drawn" in said_by(report.plot())


def test_long_and_many_levels_neither_collide_nor_become_alike():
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
@pytest.mark.slow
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


def test_a_histogram_of_integers_has_even_bins_and_marks_its_clipped_end():
    data = pd.DataFrame({"n": [*np.arange(399) % 50, 5000]})
    (axes,) = data.split.report(data.index % 4 == 0).plot("marginals").axes
    shares, edges, _ = axes.patches[0].get_data()
    assert shares.sum() == pytest.approx(1)
    assert set(edges % 1) == {0.5}
    assert edges[-1] < 100
    assert axes.get_xlabel() == "clipped: rows go up to 5000"


def test_the_balance_puts_each_columns_difference_beside_its_name():
    report = pd.DataFrame(mixed())[["x", "count"]].split.report(np.arange(120) < 30)
    (axes,) = report.plot("balance").axes
    _, random, observed = (marks.get_offsets()[:, 0].tolist() for marks in axes.collections)
    assert [name.get_text() for name in axes.get_yticklabels()] == report.table["column"].tolist()
    assert observed == pytest.approx(report.table["ks_distance"].tolist())
    assert random == pytest.approx(report.table["ks_distance_random"].tolist())


def test_a_scatter_takes_moments_and_ordinal_levels_and_says_what_it_leaves_out():
    sizes = pd.Categorical([*"MLS"] * 10, categories=[*"SML"], ordered=True)
    data = pd.DataFrame({"day": pd.date_range("2020", periods=30), "size": sizes, "same": 1})
    figure = data.split.report(data.index % 5 == 0).plot("scatter", ["day", "size"])
    (axes,) = figure.axes
    assert [name.get_text() for name in axes.get_yticklabels()] == [*"SML"]
    days = axes.collections[1].get_offsets()[:, 0]
    assert sorted(days) == pytest.approx(date2num(data["day"][::5]))
    assert "leaves out 1 column" in said_by(figure)


@pytest.mark.slow
def test_a_notebook_shows_a_figure_once_however_it_is_asked_for():
    from nbclient import NotebookClient
    from nbformat.v4 import new_code_cell, new_notebook

    start = """
import dfsplit, pandas as pd, matplotlib.pyplot as plt
%matplotlib inline
df = pd.DataFrame({"x": range(60), "y": [0, 1, 5] * 20})
split, folds = df.split(target="y"), df.split.time_folds("x")
scores = split.score({"a": [0] * 12, "b": [2] * 12})
"""
    calls = ["split.plot('balance')", "folds.plot()", "scores.plot()"]
    cells = [
        form.format(call) for call in calls for form in ("{}", "{}; plt.show()", "figure = {}")
    ]
    notebook = new_notebook(cells=[new_code_cell(code) for code in (start, *cells)])
    NotebookClient(notebook).execute()
    shown = [
        sum("image/png" in each.get("data", {}) for each in cell.outputs) for cell in notebook.cells
    ]
    assert shown[1:] == [1] * 9
