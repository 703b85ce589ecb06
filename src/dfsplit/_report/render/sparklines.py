"""The small pictures in a report's HTML, as SVG.

Lengths are in pixels, and y runs down from the top. In a path, M moves to a point, V and H draw to
a given y and x, h and v draw a given length to the right and down, and z closes the shape.
"""

from collections.abc import Sequence

import numpy as np

from dfsplit._display.markup import Markup, tag
from dfsplit._display.text import printable, shortened
from dfsplit._numeric.arrays import Floats
from dfsplit._report.measures.pictures import SHORTEST_BAR, Picture, Timeline
from dfsplit._report.render.colours import CUT_OPACITY, colour, shown_parts
from dfsplit._report.render.scale import Scale
from dfsplit._report.render.wording import describe_timeline, written_shares
from dfsplit._report.summary import Summary

WIDTH, HEIGHT, CAPTION_HEIGHT = 250, 44, 13
#: The y of a share of 0, and the height of the largest share. Both leave room for the outline.
FLOOR, TALLEST = HEIGHT - 0.5, HEIGHT - 3
#: The room for the bars of missing values, and the space before them.
MISSING_WIDTH, MISSING_MARGIN = 44, 4
#: The width of a part's bar of missing values, at most, and of a letter in a wide font.
WIDEST_BAR, LETTER_WIDTH = 14, 6.6
#: Levels lie one below the other. This is the room for their names, and the margin after it.
NAME_WIDTH, NAME_MARGIN = 108, 4
#: The least height of a level, and of a part's bar in it; and the space between two levels.
LEVEL_HEIGHT, THINNEST_BAR, LEVEL_MARGIN = 13, 2, 3


def distribution(summary: Summary, picture: Picture, scale: Scale, worst: int) -> Markup:
    """The parts' histograms or bars, and beside them their shares of missing values."""
    parts = shown_parts(summary, worst)
    colours = [colour(summary, part) for part in parts]
    if picture.edges is None:
        return _level_bars(picture, parts, colours)

    shares = np.column_stack([picture.shares, picture.missing])[parts]
    tops = FLOOR - shares / (shares.max() or 1) * TALLEST
    has_missing = picture.missing.any()
    room = WIDTH - MISSING_WIDTH - MISSING_MARGIN if has_missing else WIDTH
    low, high = _captions(picture, scale)
    letters = int(room / 2 / LETTER_WIDTH)
    shapes = _histograms(tops[:, :-1], colours, np.linspace(0, room, len(picture.edges)))
    shapes.append(_caption(printable(low, letters), 0, "start"))
    shapes.append(_caption(printable(high, letters), room, "end"))
    if has_missing:
        shapes += _missing_bars(tops[:, -1], colours)
        shapes.append(_caption("missing", WIDTH, "end"))
    return _drawing(f"{low} to {high}", shapes, HEIGHT + CAPTION_HEIGHT)


def _drawing(title: str, shapes: Sequence[Markup], height: float) -> Markup:
    return tag("svg", tag("title", title), *shapes, width=WIDTH, height=height, role="img")


def _level_bars(picture: Picture, parts: list[int], colours: Sequence[str]) -> Markup:
    """The bars lie flat, so that each has room for its name."""
    names, shares, limit = picture.named_bars()
    shares = shares[parts]
    height = max(LEVEL_HEIGHT, THINNEST_BAR * len(parts) + LEVEL_MARGIN)
    thickness = (height - LEVEL_MARGIN) / len(parts)
    left = NAME_WIDTH + NAME_MARGIN
    lengths = np.minimum(shares / (limit or 1), 1) * (WIDTH - left)

    shapes = []
    for level, name in enumerate(names):
        top, longest = level * height, shares[:, level].max()
        baseline = f"{top + height / 2 + 2:.0f}"
        short_name = shortened(name, int(NAME_WIDTH / LETTER_WIDTH))
        shapes.append(tag("text", short_name, x=NAME_WIDTH, y=baseline, text_anchor="end"))
        opacity = CUT_OPACITY if longest > limit else ""
        for index, fill in enumerate(colours):
            corner = f"M{left} {top + index * thickness:.1f}"
            path = f"{corner}h{lengths[index, level]:.1f}v{thickness:.1f}H{left}z"
            shapes.append(tag("path", d=path, fill=fill, opacity=opacity))
        if not SHORTEST_BAR * limit <= longest <= limit:
            figures = written_shares(shares[:, level])
            shapes.append(tag("text", figures, x=left + 2 * NAME_MARGIN, y=baseline))
    return _drawing(", ".join(names), shapes, height * len(names))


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


def _missing_bars(tops: Floats, colours: Sequence[str]) -> list[Markup]:
    """A bar for each part, side by side at the right of a histogram."""
    width = min(MISSING_WIDTH / len(tops), WIDEST_BAR)
    first_left = WIDTH - MISSING_WIDTH / 2 - width * len(tops) / 2
    return [
        tag(
            "path",
            d=f"M{first_left + index * width:.1f} {HEIGHT}V{top:.1f}h{width:.1f}V{HEIGHT}z",
            fill=fill,
        )
        for index, (top, fill) in enumerate(zip(tops, colours, strict=True))
    ]


def _histograms(tops: Floats, colours: Sequence[str], edges: Floats) -> list[Markup]:
    """A path for each part. `tops` is shaped (parts, bins)."""
    shapes = []
    for index, ink in enumerate(colours):
        corners = zip(edges[1:], tops[index], strict=True)
        steps = "".join(f"V{top:.1f}H{right:.0f}" for right, top in corners)
        path = f"M0 {HEIGHT}{steps}V{HEIGHT}"
        # The first part is filled, and the others are outlines on top of it.
        opacity = 0.35 if index == 0 else 0
        shapes.append(tag("path", d=path, stroke=ink, fill=ink, fill_opacity=opacity))
    return shapes


def _captions(picture: Picture, scale: Scale) -> tuple[str, str]:
    """The least and the greatest value of a histogram, marked where rows lie beyond."""
    low, high = map(scale.extreme, picture.span)
    least, greatest = picture.beyond
    if least is not None:
        low = f"≤ {low}"
    if greatest is not None:
        high = f"≥ {high}"
    return low, high


def _caption(text: str, x: float, anchor: str) -> Markup:
    baseline = HEIGHT + CAPTION_HEIGHT - 2
    return tag("text", text, x=f"{x:.0f}", y=baseline, text_anchor=anchor)
