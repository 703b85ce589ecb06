"""Draws models' scores and their distances from the best, each as a point on its interval."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dfsplit._display.colours import BLUE, GREY, ORANGE
from dfsplit._display.figures import PLAIN, new_figure, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: A value, and the two ends of its interval.
Score = tuple[float, float, float]


def draw(
    names: Sequence[str], scores: Sequence[Score], from_best: Sequence[Score], title: str, best: str
) -> "Figure":
    """The models come best first, and `from_best` has all but that one. `best` is its title."""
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
        right.set_xlabel(f"From the {best}. One that crosses 0 cannot be told apart from it.")
    return figure


def draw_metrics(
    names: Sequence[str], panels: Mapping[str, Mapping[str, Score]], title: str
) -> "Figure":
    """A panel for each metric, with the score of each model that has one."""
    columns = 3 if len(panels) <= 3 else 4
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(1 + 2.6 * columns, 0.4 + rows * (0.8 + 0.35 * len(names)))
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes, (metric, scores) in zip(grid.flat, panels.items(), strict=False):
        points = [scores.get(name, (math.nan,) * 3) for name in names]
        _points(axes, points, [BLUE] * len(names), first=0)
        axes.set_xlabel(metric, **PLAIN)
        axes.locator_params(axis="x", nbins=4)
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_yticks(range(len(names)), names, **PLAIN)
    grid[0, 0].set_ylim(len(names) - 0.5, -0.5)
    figure.suptitle(f"{title}, with 95% intervals", fontsize=10)
    return figure


def _points(axes: "Axes", scores: Sequence[Score], colours: Sequence[str], first: int) -> None:
    for place, ((value, low, high), colour) in enumerate(zip(scores, colours, strict=True), first):
        if np.isfinite([low, high]).all():
            axes.plot([low, high], [place, place], color=colour, linewidth=2)
        axes.plot(value, place, "o", color=colour)
    tidy(axes)
    axes.tick_params(axis="y", labelsize="medium")
    axes.xaxis.label.set_fontsize(9)
