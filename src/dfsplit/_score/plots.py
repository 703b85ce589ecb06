"""Draws models' scores and their distances from the best, each as a point on its interval."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

from dfsplit._display.colours import BLUE, GREY, ORANGE
from dfsplit._display.figures import PLAIN, new_figure, tidy
from dfsplit._score.display import shown
from dfsplit._score.score import Score

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(
    scores: Mapping[Hashable, Score], from_best: Mapping[Hashable, Score], title: str, best: str
) -> "Figure":
    """The models come best first, and `from_best` has all but that one. `best` is its title."""
    names = list(scores)
    figure = new_figure(9 if from_best else 5.5, 1.4 + 0.35 * len(names))
    left, *others = figure.subplots(1, 2 if from_best else 1, sharey=True, squeeze=False)[0]
    _points(left, names, scores)
    left.set_xlabel(title, **PLAIN)
    for right in others:
        right.axvline(0, color=GREY, linewidth=1)
        right.plot(0, 0, "o", color=BLUE)
        _points(right, names, from_best, without_zero=ORANGE)
        right.set_xlabel(f"From the {best}. One that crosses 0 cannot be told apart from it.")
    return figure


def draw_metrics(
    names: Sequence[Hashable], panels: Mapping[str, Mapping[Hashable, Score]], title: str
) -> "Figure":
    """A panel for each metric, with the score of each model that has one."""
    columns = 3 if len(panels) <= 3 else 4
    rows = math.ceil(len(panels) / columns)
    figure = new_figure(1 + 2.6 * columns, 0.4 + rows * (0.8 + 0.35 * len(names)))
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes, (metric, scores) in zip(grid.flat, panels.items(), strict=False):
        _points(axes, names, scores)
        axes.set_xlabel(metric, **PLAIN)
        axes.locator_params(axis="x", nbins=4)
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    figure.suptitle(f"{title}, with 95% intervals", fontsize=10)
    return figure


def _points(
    axes: "Axes",
    names: Sequence[Hashable],
    scores: Mapping[Hashable, Score],
    without_zero: str = BLUE,
) -> None:
    """A row for each of the `names`. `without_zero` is the colour of an interval that lacks 0."""
    for name, score in scores.items():
        place, colour = names.index(name), BLUE if score.low <= 0 <= score.high else without_zero
        if not score._lacking:
            axes.plot([score.low, score.high], [place, place], color=colour, linewidth=2)
        axes.plot(score.value, place, "o", color=colour)
    axes.set_yticks(range(len(names)), list(map(shown, names)), **PLAIN)
    axes.set_ylim(len(names) - 0.5, -0.5)
    tidy(axes)
    axes.tick_params(axis="y", labelsize="medium")
    axes.xaxis.label.set_fontsize(9)
