"""The small pictures in a report's HTML."""

from collections.abc import Sequence

import numpy as np

from dfsplit._numeric.arrays import Floats
from dfsplit._report import cells
from dfsplit._report.figures import Scale
from dfsplit._report.markup import Markup, tag
from dfsplit._report.pictures import Picture, Timeline
from dfsplit._report.summary import Summary

WIDTH, HEIGHT, CAPTION = 210, 44, 13
#: The room for the bars of missing values, and for a letter of a caption in a wide font.
MISSING, LETTER = 44, 6.6


def _caption(text: str, x: float, anchor: str = "middle") -> Markup:
    return tag("text", text, x=f"{x:.0f}", y=HEIGHT + CAPTION - 2, text_anchor=anchor)


def _bars(tops: Floats, colours: Sequence[str], xs: Floats) -> list[Markup]:
    wide, shapes = min((xs[1] - xs[0]) * 0.76 / len(tops), 14), []
    for at, (heights, colour) in enumerate(zip(tops, colours, strict=True)):
        lefts = (xs[:-1] + xs[1:]) / 2 + (at - len(tops) / 2) * wide
        bars = zip(lefts, heights, strict=True)
        path = "".join(f"M{x:.1f} {HEIGHT}V{y:.1f}h{wide:.1f}V{HEIGHT}z" for x, y in bars)
        shapes.append(tag("path", d=path, fill=colour))
    return shapes


def distribution(summary: Summary, picture: Picture, scale: Scale, worst: int) -> Markup:
    parts = cells.shown_parts(summary, worst)
    colours = [cells.colour(summary, part) for part in parts]
    shares = np.c_[picture.shares, picture.missing][parts]
    tops = HEIGHT - 0.5 - shares / (shares.max() or 1) * (HEIGHT - 3)
    room = WIDTH - (MISSING + 4) * bool(picture.missing.any())
    xs, shapes = np.linspace(0, room, shares.shape[1]), []
    if picture.edges is None:
        shapes += _bars(tops[:, :-1], colours, xs)
        title = ", ".join(picture.names)
        if (letters := int(xs[1] / LETTER)) >= 6 or max(map(len, picture.names)) <= letters:
            middles = zip(picture.names, xs[1:] - xs[1] / 2, strict=True)
            shapes += [_caption(cells.printable(name, letters), x) for name, x in middles]
    else:
        for at, (heights, colour) in enumerate(zip(tops[:, :-1], colours, strict=True)):
            steps = "".join(f"V{y:.1f}H{x:.0f}" for x, y in zip(xs[1:], heights, strict=True))
            path = f"M0 {HEIGHT}{steps}V{HEIGHT}"
            shapes.append(
                tag("path", d=path, stroke=colour, fill=colour, fill_opacity=0 if at else 0.35)
            )
        low, high = cells.ends(picture, scale)
        title = f"{low} to {high}"
        letters = int(room / 2 / LETTER)
        shapes += [_caption(cells.printable(low, letters), 0, "start")]
        shapes += [_caption(cells.printable(high, letters), room, "end")]
    if room < WIDTH:
        shapes += _bars(tops[:, -1:], colours, np.array([WIDTH - MISSING, WIDTH]))
        shapes.append(_caption("missing", WIDTH, "end"))
    return tag(
        "svg", tag("title", title), *shapes, width=WIDTH, height=HEIGHT + CAPTION, role="img"
    )


def timeline(summary: Summary, line: Timeline) -> Markup:
    tops = line.counts.cumsum(axis=0) / line.counts.sum(axis=0).max()
    shapes = []
    for part in range(len(tops))[::-1]:
        steps = "".join(f"V{1 - y:.3f}H{x}" for x, y in enumerate(tops[part], 1))
        shapes.append(tag("path", d=f"M0 1{steps}V1", fill=cells.colour(summary, part)))
    box = f"0 0 {tops.shape[1]} 1"
    title = tag("title", f"Rows along {line.name}")
    drawn = tag("svg", title, *shapes, viewBox=box, preserveAspectRatio="none", class_="timeline")
    return tag("div", drawn, tag("p", cells.describe_timeline(summary, line), class_="quiet"))
