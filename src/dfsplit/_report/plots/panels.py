"""The panels that show columns: their gaps, their distributions, and the rows along time."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from dfsplit._numeric.arrays import Floats
from dfsplit._report import cells
from dfsplit._report.axes import PLAIN, Ruler, short, tidy
from dfsplit._report.figures import Scale, scale_of
from dfsplit._report.findings import NO_PART
from dfsplit._report.pictures import Picture, Timeline
from dfsplit._report.summary import ColumnSummary, Summary


def balance(axes: Axes, columns: Sequence[ColumnSummary]) -> None:
    ours, chance = np.array([c.comparison.worst() for c in columns if c.comparison]).T
    rows, ink = np.arange(len(columns)), plt.rcParams["text.color"]
    axes.hlines(rows, ours, chance, color=cells.GREY, linewidth=1, alpha=0.6)
    axes.scatter(chance, rows, marker="|", s=90, color=cells.GREY, label="a typical random split")
    axes.scatter(ours, rows, s=28, color=ink, zorder=3, clip_on=False, label="this split")
    axes.set_yticks(rows, [short(column.title) for column in columns], **PLAIN)
    axes.set(xlim=(0, None), ylim=(len(rows) - 0.4, -0.6))
    axes.set_xlabel("largest gap in a share of rows (lower is better)")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(frameon=False, fontsize=8, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    tidy(axes)


def _shares_along(axis: Any, largest: float) -> None:
    axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(PercentFormatter(1, decimals=int(largest < 0.05)))


def _places(bars: int, at: int, parts: int) -> Floats:
    return np.arange(bars) + (at + 0.5) * 0.8 / parts - 0.4


def _levels(axes: Axes, picture: Picture, colours: dict[int, str]) -> None:
    """The bars lie flat, so that labels of any length stay apart."""
    gaps = bool(picture.missing.any())
    names = [short(name, 20) for name in picture.names] + ["(missing)"] * gaps
    shares = np.c_[picture.shares, picture.missing][:, : len(names)]
    for at, (part, colour) in enumerate(colours.items()):
        places = _places(len(names), at, len(colours))
        axes.barh(places, shares[part], 0.8 / len(colours), color=colour)
    axes.set_yticks(range(len(names)), names, **PLAIN)
    axes.set_ylim(len(names) - 0.4, -0.6)
    _shares_along(axes.xaxis, shares.max())


def _histogram(axes: Axes, picture: Picture, colours: dict[int, str], scale: Scale) -> None:
    assert picture.edges is not None
    edges = Ruler(axes.xaxis, picture.edges, picture.ticks, 3)(picture.edges)
    for at, (part, colour) in enumerate(colours.items()):
        style: Any = {"linewidth": 1.6} if at else {"fill": True, "alpha": 0.45}
        axes.stairs(picture.shares[part], edges, color=colour, **style)
    axes.set_xlim(edges[0], edges[-1])
    largest = max(picture.shares.max(), picture.missing.max())
    axes.set_ylim(0, 1.05 * largest)
    _shares_along(axes.yaxis, largest)
    notes = []
    for side, (end, word) in enumerate(zip(picture.beyond, ("down", "up"), strict=True)):
        if end is not None:
            axes.plot(side, 0, "<>"[side], color="#d55e00", transform=axes.transAxes, clip_on=False)
            notes.append(f"{word} to {scale.end(end)}")
    if notes:
        axes.set_xlabel(f"clipped: rows go {', '.join(notes)}", fontsize=8, color="#d55e00")
    if picture.missing.any():
        beside = axes.inset_axes((1.1, 0, 0.14, 1), ylim=axes.get_ylim(), yticks=[])
        for at, (part, colour) in enumerate(colours.items()):
            place = _places(1, at, len(colours))
            beside.bar(place, picture.missing[part], 0.8 / len(colours), color=colour)
        beside.set_xticks([0], ["missing"])
        beside.spines["left"].set_visible(False)
        tidy(beside)


def marginal(axes: Axes, summary: Summary, column: ColumnSummary) -> None:
    assert column.comparison
    picture = summary.picture(column)
    parts = range(min(len(summary.names), cells.MOST_PARTS))
    colours = {part: cells.colour(summary, part) for part in parts}
    if picture.edges is None:
        _levels(axes, picture, colours)
    else:
        _histogram(axes, picture, colours, scale_of(column.comparison))
    sampled = not column.picture and len(summary.sample) < sum(summary.sizes)
    axes.set_title(short(column.title, 30) + " (a sample)" * sampled, fontsize=10, **PLAIN)
    tidy(axes)


def timeline(axes: Axes, summary: Summary, line: Timeline) -> None:
    ruler = Ruler(axes.xaxis, line.edges, line.ticks, 6)
    tops, spans = line.counts.cumsum(axis=0), ruler(line.spans)
    for part, name in enumerate(summary.names):
        colour, bottom = cells.colour(summary, part), tops[part] - line.counts[part]
        axes.stairs(tops[part], ruler(line.edges), baseline=bottom, fill=True, color=colour)
        if part and name != NO_PART:
            axes.axvline(spans[part, 0], color=plt.rcParams["text.color"], linewidth=1, ls="--")
            if summary.names[-1] == NO_PART:
                axes.axvspan(spans[part - 1, 1], spans[part, 0], color=cells.GREY, alpha=0.2, lw=0)
    axes.set_title(
        cells.printable(cells.describe_timeline(summary, line), 200).replace("; ", "\n"),
        fontsize=8,
        loc="right",
        **PLAIN,
    )
    axes.set_xlabel(short(line.name), **PLAIN)
    axes.set_ylabel("rows")
    tidy(axes)
