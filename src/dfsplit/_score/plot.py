"""Draws models' scores and their distances from the best, each as a point on its interval."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dfsplit._messages.wording import percent
from dfsplit._report.plots.axes import PLAIN, tidy
from dfsplit._report.plots.figures import finished, new_figure
from dfsplit._report.render.colours import BLUE, GREY, ORANGE
from dfsplit._score.judge import Judge
from dfsplit._score.score import Score


def draw(
    names: Sequence[str], scores: Sequence[Score], from_best: Sequence[Score], judge: Judge
) -> Figure:
    """The models come best first, and `from_best` has all but that one."""
    figure = new_figure(9 if from_best else 5.5, 1.4 + 0.35 * len(names))
    left, *others = figure.subplots(1, 2 if from_best else 1, sharey=True, squeeze=False)[0]
    interval = f"{percent(judge.level)} interval"
    better = "higher" if judge.metric.higher_is_better else "lower"
    _points(left, scores, [BLUE] * len(scores), first=0)
    left.set_xlabel(f"{judge.metric.title} ({better} is better), with its {interval}", **PLAIN)
    left.set_yticks(range(len(names)), names, **PLAIN)
    left.set_ylim(len(names) - 0.5, -0.5)
    for right in others:
        right.axvline(0, color=GREY, linewidth=1)
        right.plot(0, 0, "o", color=BLUE)
        colours = [BLUE if each.low <= 0 <= each.high else ORANGE for each in from_best]
        _points(right, from_best, colours, first=1)
        right.set_xlabel("From the best. One that crosses 0 cannot be told apart from it.")
    return finished(figure)


def _points(axes: Axes, scores: Sequence[Score], colours: Sequence[str], first: int) -> None:
    for place, (score, colour) in enumerate(zip(scores, colours, strict=True), first):
        if np.isfinite([score.low, score.high]).all():
            axes.plot([score.low, score.high], [place, place], color=colour, linewidth=2)
        axes.plot(score.value, place, "o", color=colour)
    tidy(axes)
    axes.tick_params(axis="y", labelsize="medium")
    axes.xaxis.label.set_fontsize(9)
