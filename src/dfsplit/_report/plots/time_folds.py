"""Draws folds along time: a row for each, with a bar for its train part and one for its test."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dfsplit._display.colours import BLUE, ORANGE
from dfsplit._display.figures import PLAIN, SMALL_FONT, new_figure, tidy
from dfsplit._display.text import shortened
from dfsplit._numeric.arrays import Floats
from dfsplit._report.plots.axes import LONGEST_LEVEL, LONGEST_NAME, mark_axis
from dfsplit._time.fold_spans import FoldSpans

#: Of more folds than this, only some are named, and the rows of the figure get thinner.
MOST_NAMED = 20
#: Of a fold's row, and the most tick marks along time.
BAR_HEIGHT, MARKS = 0.6, 8


def draw(spans: FoldSpans) -> Figure:
    n_folds = len(spans.rows)
    height = 1.7 + 0.32 * min(n_folds, MOST_NAMED)
    figure = new_figure(9, height)
    axes = figure.add_subplot()
    places = _mark_times(axes, spans)
    _bars(axes, places)
    _name_folds(axes, spans)
    tidy(axes)

    axes.set_title("; ".join(spans.remarks), loc="left", fontsize=SMALL_FONT, **PLAIN)
    axes.set_xlabel(shortened(spans.name, LONGEST_NAME), **PLAIN)
    # matplotlib's type hints lack the places outside the axes.
    place: Any = "outside upper center"
    figure.legend(loc=place, ncols=2, frameon=False)
    return figure


def _mark_times(axes: Axes, spans: FoldSpans) -> Floats:
    """Give the axis its tick marks. Returns the spans as places along it."""
    # An infinite time is drawn at the nearest finite one.
    finite = spans.places[np.isfinite(spans.places)]
    places = spans.places.clip(finite.min(), finite.max()) if len(finite) else np.sign(spans.places)
    if not spans.are_levels:
        return mark_axis(axes.xaxis, places.ravel(), spans.time_kind, MARKS).place(places)
    distinct, first = np.unique(places, return_index=True)
    step = math.ceil(len(distinct) / MARKS)
    names = [shortened(text, LONGEST_LEVEL) for text in spans.texts.ravel()[first[::step]]]
    axes.set_xticks(distinct[::step], names, **PLAIN)
    return places


def _bars(axes: Axes, places: Floats) -> None:
    """Each runs from a part's first time to its last."""
    folds = np.arange(len(places))
    # Series that are cut on their own overlap in time, and one bar would then hide the other.
    overlap = (places[:, 0, 1] >= places[:, 1, 0]).any()
    height = BAR_HEIGHT / 2 if overlap else BAR_HEIGHT
    shifts = (-height / 2, height / 2) if overlap else (0, 0)
    for part, (name, colour) in enumerate({"train": BLUE, "test": ORANGE}.items()):
        first, last = places[:, part].T
        # The edge keeps a part of one instant visible.
        style: dict[str, Any] = {"color": colour, "edgecolor": colour, "linewidth": 1.5}
        axes.barh(folds + shifts[part], last - first, height, first, label=name, **style)
    axes.use_sticky_edges = False
    axes.margins(x=0.01)


def _name_folds(axes: Axes, spans: FoldSpans) -> None:
    """Each fold's number on the left, and its rows on the right."""
    n_folds = len(spans.rows)
    named = range(0, n_folds, math.ceil(n_folds / MOST_NAMED))
    axes.set_yticks(named, [f"fold {fold}" for fold in named])
    axes.set_ylim(n_folds - 0.5, -0.5)
    right = axes.secondary_yaxis("right")
    counts = spans.rows[named].tolist()
    right.set_yticks(named, [f"{train:,} train, {test:,} test" for train, test in counts])
    right.tick_params(labelsize=SMALL_FONT, length=0)
    right.spines["right"].set_visible(False)
