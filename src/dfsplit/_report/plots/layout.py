"""A report as matplotlib figures."""

import textwrap
from collections.abc import Sequence
from typing import Any

from dfsplit._encoding.settings import ColumnFinder
from dfsplit._messages.wording import brief, count
from dfsplit._report import cells
from dfsplit._report.summary import ColumnSummary, Summary

try:
    import matplotlib.pyplot as plt
    from matplotlib.figure import Figure, FigureBase
    from matplotlib.patches import Patch
except ImportError as error:
    raise ImportError(
        "Plots need matplotlib, which is dfsplit's `plot` extra: pip install matplotlib"
    ) from error

from dfsplit._report import panels
from dfsplit._report.axes import PLAIN, short
from dfsplit._report.scatter import scatter

#: The columns drawn when none are chosen, worst first.
MOST_BALANCED, MOST_MARGINALS, OVERVIEW_BALANCED, ACROSS = 40, 12, 15, 4


def _marginals(figure: FigureBase, summary: Summary, columns: Sequence[ColumnSummary]) -> None:
    across = min(ACROSS, len(columns))
    for at, column in enumerate(columns):
        axes = figure.add_subplot(-(-len(columns) // across), across, at + 1)
        panels.marginal(axes, summary, column)


def _not_drawn(summary: Summary, kind: str, drawn: int) -> str:
    """What the figure leaves out, and how to see it."""
    coded = sum(bool(column.comparison) for column in summary.columns)
    notes = ["Bars and steps are shares of each part's rows."] * (kind in ("overview", "marginals"))
    if drawn < coded and kind != "scatter":
        call = f'plot("{"balance" if kind == "balance" else "marginals"}", columns=[...])'
        notes.append(
            f"{coded - drawn:,} of {coded:,} columns are not drawn: choose them with {call}."
        )
    if left_out := len(summary.columns) - coded:
        notes.append(f"The balance leaves out {count(left_out, 'column')}: see .encoding.")
    if len(summary.names) > cells.MOST_PARTS and kind != "balance":
        notes.append(f"{cells.MOST_PARTS} of {len(summary.names)} parts are drawn: see .table.")
    return "\n".join(textwrap.wrap(" ".join(notes), 150 if kind == "overview" else 110))


def _legend(figure: FigureBase, summary: Summary) -> None:
    names = [short(name, 20) for name in summary.names[: cells.MOST_PARTS]]
    keys = [Patch(color=cells.colour(summary, part)) for part in range(len(names))]
    # Labels are set afterwards, as the legend would drop one that starts with an underscore.
    where: Any = "outside lower center"
    legend = figure.legend(keys, ["-"] * len(keys), loc=where, ncols=len(keys), frameon=False)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, **PLAIN)


def _choose(summary: Summary, given: Any) -> list[ColumnSummary]:
    finder = ColumnFinder([column.encoding.name for column in summary.columns])
    finder.find("columns", given)
    names = [] if given is None else [given] if given in finder else list(given)
    chosen = [summary.columns[finder.find("columns", [name])[0]] for name in names]
    for column in chosen:
        if not column.comparison:
            raise ValueError(
                f"Column {brief(column.encoding.name)} cannot be drawn, as it was left out "
                f"({column.encoding.detail}). Choose another."
            )
    return chosen


def draw(summary: Summary, kind: str, columns: Any) -> Figure:
    chosen, coded = _choose(summary, columns), [c for c in summary.columns if c.comparison]
    if not coded:
        raise ValueError("There is nothing to draw, as every column was left out. See .encoding.")
    if kind == "scatter" and len(chosen) not in (0, 2):
        raise ValueError(
            f"columns={brief(columns)}: a scatter takes two columns, or none for the principal "
            "components."
        )
    figure = plt.figure(layout="constrained")
    # A figure has room for one thing at its foot, so the legend goes at the foot of the body.
    body = figure.subfigures(squeeze=False)[0, 0]
    if kind == "overview":
        figure.set_size_inches(11.5, 7.8)
        top, bottom = body.subfigures(2, 1, squeeze=False, height_ratios=[1.5, 1])[:, 0]
        left, right = top.subplots(1, 2, width_ratios=[1, 1.15])
        panels.balance(left, coded[:OVERVIEW_BALANCED])
        if len(coded) > OVERVIEW_BALANCED:
            note = f'{OVERVIEW_BALANCED} of {len(coded):,}: see plot("balance")'
            left.set_title(note, loc="right", fontsize=8)
        if summary.timeline and len(chosen) != 2:
            panels.timeline(right, summary, summary.timeline)
        else:
            scatter(right, summary, chosen if len(chosen) == 2 else [])
        chosen = (chosen or coded)[:ACROSS]
        _marginals(bottom, summary, chosen)
        body = bottom
    elif kind == "balance":
        chosen = chosen or coded[:MOST_BALANCED]
        figure.set_size_inches(8, 2.1 + 0.25 * len(chosen))
        panels.balance(body.add_subplot(), chosen)
    elif kind == "marginals":
        chosen = chosen or coded[:MOST_MARGINALS]
        figure.set_size_inches(
            max(8, 3.1 * min(ACROSS, len(chosen))), 1.4 + 2.4 * -(-len(chosen) // ACROSS)
        )
        _marginals(body, summary, chosen)
    else:
        figure.set_size_inches(8, 6.3)
        scatter(body.add_subplot(), summary, chosen)

    title, sentence = summary.headline()
    figure.suptitle(f"{title}\n{sentence.partition('. ')[0].rstrip('.')}", fontsize=10, **PLAIN)
    figure.supxlabel(_not_drawn(summary, kind, len(chosen)), fontsize=8.5, **PLAIN)
    if kind != "balance":
        _legend(body, summary)
    if "inline" in plt.get_backend():
        # A notebook shows the figure that is returned, and would show an open one again.
        plt.close(figure)
    return figure
