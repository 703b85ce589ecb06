"""Draws models' scores and their distances from the best, each as a point on its interval."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dfsplit._report.plots.axes import PLAIN, new_figure, tidy
from dfsplit._report.render.colours import BLUE, GREY, ORANGE

#: A value, and the two ends of its interval.
Score = tuple[float, float, float]


def draw(
    names: Sequence[str], scores: Sequence[Score], from_best: Sequence[Score], title: str
) -> Figure:
    """The models come best first, and `from_best` has all but that one."""
    figure = new_figure(9 if from_best else 5.5, 1.4 + 0.35 * len(names))
    left, *others = figure.subplots(1, 2 if from_best else 1, sharey=True, squeeze=False)[0]
    _points(left, scores, [BLUE] * len(scores), first=0)
    left.set_xlabel(title, **PLAIN)
    left.set_yticks(range(len(names)), names, **PLAIN)
    left.set_ylim(len(names) - 0.5, -0.5)
    for right in others:
        right.axvline(0, color=GREY, linewidth=1)
        right.plot(0, 0, "o", color=BLUE)
        colours = [BLUE if low <= 0 <= high else ORANGE for _, low, high in from_best]
        _points(right, from_best, colours, first=1)
        right.set_xlabel("From the best. One that crosses 0 cannot be told apart from it.")
    return figure


def _points(axes: Axes, scores: Sequence[Score], colours: Sequence[str], first: int) -> None:
    for place, ((value, low, high), colour) in enumerate(zip(scores, colours, strict=True), first):
        if np.isfinite([low, high]).all():
            axes.plot([low, high], [place, place], color=colour, linewidth=2)
        axes.plot(value, place, "o", color=colour)
    tidy(axes)
    axes.tick_params(axis="y", labelsize="medium")
    axes.xaxis.label.set_fontsize(9)
