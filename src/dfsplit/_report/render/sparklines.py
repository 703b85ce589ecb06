"""The small pictures in a report's HTML, as SVG.

Lengths are in pixels, and y runs down from the top. In a path, M moves to a point, V and H draw to
a given y and x, h draws a given length to the right, and z closes the shape.
"""

from collections.abc import Sequence

import numpy as np

from dfsplit._numeric.arrays import Floats
from dfsplit._report.measures.pictures import Picture, Timeline
from dfsplit._report.render.colours import colour, shown_parts
from dfsplit._report.render.markup import Markup, tag
from dfsplit._report.render.scale import Scale
from dfsplit._report.render.wording import describe_timeline, printable
from dfsplit._report.summary import Summary

WIDTH, HEIGHT, CAPTION_HEIGHT = 210, 44, 13
#: The y of a share of 0, and the height of the largest share. Both leave room for the outline.
FLOOR, TALLEST = HEIGHT - 0.5, HEIGHT - 3
#: The room for the bars of missing values, and the space before them.
MISSING_WIDTH, MISSING_MARGIN = 44, 4
#: The share of a level's room that its bars fill, and the widest bar.
BARS_FILL, WIDEST_BAR = 0.76, 14
#: The width of a letter in a wide font. A name that is cut to fewer letters than this says nothing.
LETTER_WIDTH, FEWEST_LETTERS = 6.6, 6
#: The first part's histogram is filled, and the others are outlines on top of it.
FILL_OPACITY = 0.35


def distribution(summary: Summary, picture: Picture, scale: Scale, worst: int) -> Markup:
    """The parts' histograms or bars, and beside them their shares of missing values."""
    parts = shown_parts(summary, worst)
    colours = [colour(summary, part) for part in parts]
    shares = np.column_stack([picture.shares, picture.missing])[parts]
    tops = FLOOR - shares / (shares.max() or 1) * TALLEST
    value_tops, missing_tops = tops[:, :-1], tops[:, -1:]

    has_missing = picture.missing.any()
    room = WIDTH - MISSING_WIDTH - MISSING_MARGIN if has_missing else WIDTH
    edges = np.linspace(0, room, value_tops.shape[1] + 1)
    if picture.edges is None:
        title = ", ".join(picture.names)
        shapes = _bars(value_tops, colours, edges) + _bar_captions(picture.names, edges)
    else:
        low, high = _ends(picture, scale)
        title = f"{low} to {high}"
        letters = int(room / 2 / LETTER_WIDTH)
        shapes = _histograms(value_tops, colours, edges)
        shapes.append(_caption(printable(low, letters), 0, "start"))
        shapes.append(_caption(printable(high, letters), room, "end"))
    if has_missing:
        shapes += _bars(missing_tops, colours, np.array([WIDTH - MISSING_WIDTH, WIDTH]))
        shapes.append(_caption("missing", WIDTH, "end"))
    height = HEIGHT + CAPTION_HEIGHT
    return tag("svg", tag("title", title), *shapes, width=WIDTH, height=height, role="img")


def rows_along_time(summary: Summary, timeline: Timeline) -> Markup:
    """The parts' rows, stacked. The drawing is 1 high with bins 1 wide, and is stretched to fit."""
    stacked = timeline.counts.cumsum(axis=0) / timeline.counts.sum(axis=0).max()
    n_parts, n_bins = stacked.shape
    shapes = []
    # Each shape reaches down to the floor, so the highest is drawn first.
    for part in reversed(range(n_parts)):
        steps = "".join(f"V{1 - top:.3f}H{right}" for right, top in enumerate(stacked[part], 1))
        shapes.append(tag("path", d=f"M0 1{steps}V1", fill=colour(summary, part)))
    drawing = tag(
        "svg",
        tag("title", f"Rows along {timeline.name}"),
        *shapes,
        viewBox=f"0 0 {n_bins} 1",
        preserveAspectRatio="none",
        class_="timeline",
    )
    return tag("div", drawing, tag("p", describe_timeline(summary, timeline), class_="quiet"))


def _bars(tops: Floats, colours: Sequence[str], edges: Floats) -> list[Markup]:
    """A path for each part. `tops` is shaped (parts, levels), and `edges` bound the levels."""
    n_parts = len(tops)
    width = min((edges[1] - edges[0]) * BARS_FILL / n_parts, WIDEST_BAR)
    middles = (edges[:-1] + edges[1:]) / 2
    shapes = []
    for index, fill in enumerate(colours):
        lefts = middles + (index - n_parts / 2) * width
        path = "".join(
            f"M{left:.1f} {HEIGHT}V{top:.1f}h{width:.1f}V{HEIGHT}z"
            for left, top in zip(lefts, tops[index], strict=True)
        )
        shapes.append(tag("path", d=path, fill=fill))
    return shapes


def _histograms(tops: Floats, colours: Sequence[str], edges: Floats) -> list[Markup]:
    """A path for each part. `tops` is shaped (parts, bins)."""
    shapes = []
    for index, ink in enumerate(colours):
        corners = zip(edges[1:], tops[index], strict=True)
        steps = "".join(f"V{top:.1f}H{right:.0f}" for right, top in corners)
        path = f"M0 {HEIGHT}{steps}V{HEIGHT}"
        opacity = FILL_OPACITY if index == 0 else 0
        shapes.append(tag("path", d=path, stroke=ink, fill=ink, fill_opacity=opacity))
    return shapes


def _bar_captions(names: list[str], edges: Floats) -> list[Markup]:
    width = edges[1] - edges[0]
    letters = int(width / LETTER_WIDTH)
    if letters < FEWEST_LETTERS and max(map(len, names)) > letters:
        return []
    return [
        _caption(printable(name, letters), right - width / 2, "middle")
        for name, right in zip(names, edges[1:], strict=True)
    ]


def _ends(picture: Picture, scale: Scale) -> tuple[str, str]:
    """The ends of a histogram, marked where rows lie beyond."""
    low, high = map(scale.end, picture.span)
    least, greatest = picture.beyond
    if least is not None:
        low = f"≤ {low}"
    if greatest is not None:
        high = f"≥ {high}"
    return low, high


def _caption(text: str, x: float, anchor: str) -> Markup:
    baseline = HEIGHT + CAPTION_HEIGHT - 2
    return tag("text", text, x=f"{x:.0f}", y=baseline, text_anchor=anchor)
