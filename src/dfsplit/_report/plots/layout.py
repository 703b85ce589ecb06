"""Arranges the panels of each kind of plot in a figure, with a title, a legend and a footnote."""

import math
import textwrap
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from matplotlib.figure import Figure, FigureBase
from matplotlib.patches import Patch

from dfsplit._display.figures import PLAIN, SMALL_FONT, new_figure
from dfsplit._display.text import printable, shortened
from dfsplit._encoding.settings import ColumnFinder
from dfsplit._messages import brief, count
from dfsplit._report.plots import panels
from dfsplit._report.plots.axes import LONGEST_LEVEL
from dfsplit._report.plots.scatter import scatter
from dfsplit._report.render.colours import MOST_PARTS, colour
from dfsplit._report.render.verdict import verdict_of
from dfsplit._report.summary import ComparedColumn, Summary

#: The worst columns that are drawn when none are chosen. With more, a figure outgrows the screen.
MOST_IN_BALANCE, MOST_IN_MARGINALS, MOST_IN_OVERVIEW = 40, 12, 15
MARGINALS_PER_ROW = 4


def draw(summary: Summary, kind: str, columns: Hashable | Sequence[Hashable] | None) -> Figure:
    """The arguments are those of `Report.plot`."""
    chosen, worst = _choose(summary, columns), summary.compared
    if not worst:
        raise ValueError("There is nothing to draw, as every column was left out. See .encoding.")
    if kind == "scatter" and len(chosen) not in (0, 2):
        raise ValueError(
            f"columns={brief(columns)}: a scatter takes two columns, or none for the principal "
            "components."
        )

    figure = new_figure()
    # A figure has room for one thing at its foot, so the legend goes at the foot of the body.
    body = figure.subfigures(squeeze=False)[0, 0]
    if kind == "overview":
        drawn = (chosen or worst)[:MARGINALS_PER_ROW]
        figure.set_size_inches(11.5, 7.8)
        top, bottom = body.subfigures(2, 1, squeeze=False, height_ratios=[1.5, 1])[:, 0]
        _top_of_overview(top, summary, chosen)
        _marginals(bottom, summary, drawn)
        _legend(bottom, summary)
    elif kind == "balance":
        drawn = chosen or worst[:MOST_IN_BALANCE]
        figure.set_size_inches(8, 2.1 + 0.25 * len(drawn))
        panels.balance(body.add_subplot(), drawn)
    elif kind == "marginals":
        drawn = chosen or worst[:MOST_IN_MARGINALS]
        down, across = _marginals_shape(len(drawn))
        figure.set_size_inches(max(8, 3.1 * across), 1.4 + 2.4 * down)
        _marginals(body, summary, drawn)
        _legend(body, summary)
    else:
        drawn = chosen
        figure.set_size_inches(8, 6.3)
        scatter(body.add_subplot(), summary, drawn)
        _legend(body, summary)

    figure.suptitle(_title(summary), fontsize=10, **PLAIN)
    figure.supxlabel(_footnote(summary, kind, len(drawn)), fontsize=8.5, **PLAIN)
    return figure


def _choose(summary: Summary, given: Hashable | Sequence[Hashable] | None) -> list[ComparedColumn]:
    """The columns that the caller named, in that order."""
    if given is None:
        return []
    finder = ColumnFinder([column.encoding.name for column in summary.columns])
    # This raises if any name is unknown.
    finder.find("columns", given)
    # A tuple may be one name, or several.
    names = list(given) if isinstance(given, Iterable) and given not in finder else [given]
    chosen = []
    for name in names:
        column = summary.columns[finder.find("columns", [name])[0]]
        if not isinstance(column, ComparedColumn):
            raise ValueError(
                f"Column {brief(column.encoding.name)} cannot be drawn, as it was left out "
                f"({column.encoding.detail}). Choose another."
            )
        chosen.append(column)
    return chosen


def _top_of_overview(figure: FigureBase, summary: Summary, chosen: list[ComparedColumn]) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.15])
    worst = summary.compared
    panels.balance(left, worst[:MOST_IN_OVERVIEW])
    if len(worst) > MOST_IN_OVERVIEW:
        note = f'{MOST_IN_OVERVIEW} of {len(worst):,}: see plot("balance")'
        left.set_ylabel(note, fontsize=SMALL_FONT)
    if len(chosen) == 2:
        scatter(right, summary, chosen)
    elif summary.timeline:
        panels.rows_along_time(right, summary, summary.timeline)
    else:
        scatter(right, summary, columns=[])


def _marginals_shape(n_columns: int) -> tuple[int, int]:
    """The panels down and across."""
    return math.ceil(n_columns / MARGINALS_PER_ROW), min(n_columns, MARGINALS_PER_ROW)


def _marginals(figure: FigureBase, summary: Summary, columns: Sequence[ComparedColumn]) -> None:
    down, across = _marginals_shape(len(columns))
    for number, column in enumerate(columns, 1):
        panels.marginal(figure.add_subplot(down, across, number), summary, column)


def _legend(figure: FigureBase, summary: Summary) -> None:
    names = [shortened(name, LONGEST_LEVEL) for name in summary.names[:MOST_PARTS]]
    keys = [Patch(color=colour(summary, part)) for part in range(len(names))]
    # The names are set afterwards, as the legend would drop one that starts with an underscore.
    placeholders = ["-" for _ in names]
    # matplotlib's type hints lack the places outside the axes.
    place: Any = "outside lower center"
    legend = figure.legend(keys, placeholders, loc=place, ncols=len(keys), frameon=False)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, **PLAIN)


def _title(summary: Summary) -> str:
    return textwrap.fill(printable(verdict_of(summary).likeness), width=105)


def _footnote(summary: Summary, kind: str, drawn: int) -> str:
    """How to read the figure, what it leaves out, and how to see that."""
    compared, left_out = len(summary.compared), len(summary.left_out)
    notes = []
    if kind in ("overview", "marginals"):
        notes.append("Bars and steps are shares of each part's rows.")
    if drawn < compared and kind != "scatter":
        kind_to_use = "balance" if kind == "balance" else "marginals"
        notes.append(
            f"{compared - drawn:,} of {compared:,} columns are not drawn: choose them with "
            f'plot("{kind_to_use}", columns=[...]).'
        )
    if left_out:
        notes.append(f"The balance leaves out {count(left_out, 'column')}: see .encoding.")
    if len(summary.names) > MOST_PARTS and kind != "balance":
        notes.append(f"{MOST_PARTS} of {len(summary.names)} parts are drawn: see .table.")
    characters_per_line = 150 if kind == "overview" else 110
    return textwrap.fill(" ".join(notes), characters_per_line)
