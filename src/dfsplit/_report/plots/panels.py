"""The panels that show columns: their differences, their distributions, and the rows along time."""

import textwrap
from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, PercentFormatter

from dfsplit._display.colours import ALERT, GREY
from dfsplit._display.figures import PLAIN, SMALL_FONT, tidy
from dfsplit._display.text import printable, shortened
from dfsplit._numeric.arrays import Floats
from dfsplit._parts import NO_PART
from dfsplit._report.measures.pictures import SHORTEST_BAR, Picture, Timeline
from dfsplit._report.plots.axes import LONGEST_LEVEL, LONGEST_NAME, mark_axis
from dfsplit._report.render.colours import CUT_OPACITY, MOST_PARTS, colour
from dfsplit._report.render.scale import Scale, scale_of
from dfsplit._report.render.wording import (
    describe_timeline,
    marked_title,
    origin_note,
    written_shares,
)
from dfsplit._report.summary import ComparedColumn, Summary

#: The share of a level's room that the bars of all the parts fill.
BARS_FILL = 0.8
#: Tick marks stand at multiples of these, times a power of ten.
ROUND_STEPS = (1, 2, 5, 10)
#: In characters: the title of a marginal, and that of a timeline.
LONGEST_TITLE, LONGEST_TIMELINE_TITLE = 30, 200


def balance(axes: Axes, columns: Sequence[ComparedColumn]) -> None:
    """A line for each column, from its largest difference to a random split's."""
    differences = [column.comparison.worst() for column in columns]
    observed, random = np.array(differences).T
    rows, ink = np.arange(len(columns)), plt.rcParams["text.color"]
    axes.hlines(rows, observed, random, color=GREY, linewidth=1, alpha=0.6)
    axes.scatter(random, rows, marker="|", s=90, color=GREY, label="a random split of rows")
    axes.scatter(observed, rows, s=28, color=ink, zorder=3, clip_on=False, label="this split")
    _list_downwards(axes, [marked_title(column, LONGEST_NAME) for column in columns])
    for name, column in zip(axes.get_yticklabels(), columns, strict=True):
        name.set_fontweight(_weight(column))
    axes.set_xlim(0, None)
    axes.set_xlabel("largest difference in a share of rows (lower is better)")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=ROUND_STEPS))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(
        frameon=False, fontsize=SMALL_FONT, ncols=2, loc="lower left", bbox_to_anchor=(0, 1)
    )
    tidy(axes)


def marginal(axes: Axes, summary: Summary, column: ComparedColumn) -> None:
    """The distribution of one column in each part."""
    picture = summary.picture(column)
    colours = [colour(summary, part) for part in range(min(len(summary.names), MOST_PARTS))]
    if picture.edges is None:
        _level_bars(axes, picture, colours)
    else:
        _histogram(axes, picture, colours)
        _mark_clipped_tails(axes, picture, scale_of(column.comparison))
        if picture.missing.any():
            _missing_bars(axes, picture, colours)
    title = marked_title(column, LONGEST_TITLE)
    if not column.picture and len(summary.sample) < sum(summary.sizes):
        title += " (a sample)"
    if note := origin_note(column):
        title += f"\n{textwrap.fill(note, LONGEST_TITLE)}"
    axes.set_title(title, fontsize=10, fontweight=_weight(column), **PLAIN)
    tidy(axes)


def _weight(column: ComparedColumn) -> str:
    return "bold" if column.is_target else "normal"


def rows_along_time(axes: Axes, summary: Summary, timeline: Timeline) -> None:
    """The parts' rows, stacked, with a line at each cut and a shade over each gap."""
    ruler = mark_axis(axes.xaxis, timeline.edges, timeline.time_kind, marks=6)
    edges = ruler.place(timeline.edges)
    starts, stops = ruler.place(timeline.spans).T
    tops = timeline.counts.cumsum(axis=0)
    bottoms = tops - timeline.counts
    has_gaps = summary.names[-1] == NO_PART
    for part, name in enumerate(summary.names):
        fill = colour(summary, part)
        axes.stairs(tops[part], edges, baseline=bottoms[part], fill=True, color=fill)
        if part == 0 or name == NO_PART:
            continue
        axes.axvline(starts[part], color=plt.rcParams["text.color"], linewidth=1, linestyle="--")
        if has_gaps:
            axes.axvspan(stops[part - 1], starts[part], color=GREY, alpha=0.2, linewidth=0)
    title = printable(describe_timeline(summary, timeline), LONGEST_TIMELINE_TITLE)
    axes.set_title(title.replace("; ", "\n"), fontsize=SMALL_FONT, loc="right", **PLAIN)
    axes.set_xlabel(shortened(timeline.name, LONGEST_NAME), **PLAIN)
    axes.set_ylabel("rows")
    tidy(axes)


def _list_downwards(axes: Axes, names: list[str]) -> None:
    """Name the places 0, 1, 2 and so on of the y axis, with the first on top."""
    axes.set_yticks(range(len(names)), names, **PLAIN)
    axes.set_ylim(len(names) - 0.4, -0.6)


def _mark_percentages(axis: Axis, largest: float) -> None:
    axis.set_major_locator(MaxNLocator(4, steps=ROUND_STEPS))
    # Under 5%, the marks may fall between whole percents.
    axis.set_major_formatter(PercentFormatter(1, decimals=1 if largest < 0.05 else 0))


def _bar_middles(n_levels: int, part: int, n_parts: int) -> Floats:
    """Level i has the room around the place i, where the parts' bars stand side by side."""
    return np.arange(n_levels) + (part + 0.5) * BARS_FILL / n_parts - BARS_FILL / 2


def _level_bars(axes: Axes, picture: Picture, colours: list[str]) -> None:
    """The bars lie flat, so that names of any length stay apart."""
    names, shares, limit = picture.named_bars()
    shares = shares[: len(colours)]
    longest = shares.max(axis=0)
    for part, fill in enumerate(colours):
        middles = _bar_middles(len(names), part, len(colours))
        bars = axes.barh(middles, shares[part], BARS_FILL / len(colours), color=fill)
        for level in np.flatnonzero(longest > limit).tolist():
            bars[level].set_alpha(CUT_OPACITY)
    # Bars that were cut, or are too short to see, have their figures written out.
    for level in np.flatnonzero((longest > limit) | (longest < SHORTEST_BAR * limit)).tolist():
        figures = written_shares(shares[:, level])
        axes.text(2 * SHORTEST_BAR * limit, level, figures, va="center", fontsize=SMALL_FONT)
    _list_downwards(axes, [shortened(name, LONGEST_LEVEL) for name in names])
    axes.set_xlim(0, 1.05 * limit)
    _mark_percentages(axes.xaxis, limit)


def _histogram(axes: Axes, picture: Picture, colours: list[str]) -> None:
    """The first part is filled, and the others are outlines on top of it."""
    assert picture.edges is not None
    edges = mark_axis(axes.xaxis, picture.edges, picture.time_kind, marks=3).place(picture.edges)
    axes.stairs(picture.shares[0], edges, color=colours[0], fill=True, alpha=0.45)
    for part in range(1, len(colours)):
        axes.stairs(picture.shares[part], edges, color=colours[part], linewidth=1.6)
    axes.set_xlim(edges[0], edges[-1])
    # The bars of missing values use this axis too.
    largest = max(picture.shares.max(), picture.missing.max())
    axes.set_ylim(0, 1.05 * largest)
    _mark_percentages(axes.yaxis, largest)


def _mark_clipped_tails(axes: Axes, picture: Picture, scale: Scale) -> None:
    """An arrow at each end that rows lie beyond, and a note of how far they go."""
    least, greatest = picture.beyond
    notes = []
    if least is not None:
        axes.plot(0, 0, "<", color=ALERT, transform=axes.transAxes, clip_on=False)
        notes.append(f"down to {scale.extreme(least)}")
    if greatest is not None:
        axes.plot(1, 0, ">", color=ALERT, transform=axes.transAxes, clip_on=False)
        notes.append(f"up to {scale.extreme(greatest)}")
    if notes:
        axes.set_xlabel(f"clipped: rows go {', '.join(notes)}", fontsize=SMALL_FONT, color=ALERT)


def _missing_bars(axes: Axes, picture: Picture, colours: list[str]) -> None:
    """A narrow panel to the right of a histogram, on the same scale."""
    beside = axes.inset_axes((1.1, 0, 0.14, 1), ylim=axes.get_ylim(), yticks=[])
    for part, fill in enumerate(colours):
        middle = _bar_middles(1, part, len(colours))
        beside.bar(middle, picture.missing[part], BARS_FILL / len(colours), color=fill)
    beside.set_xticks([])
    beside.set_title("missing", fontsize=SMALL_FONT, pad=2)
    beside.spines["left"].set_visible(False)
    tidy(beside)
