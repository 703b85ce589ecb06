"""Shows a table of scores as text and as HTML. Its first row is the header."""

import textwrap
from collections.abc import Hashable, Iterable

from dfsplit._display.markup import tag
from dfsplit._display.text import aligned, shortened
from dfsplit._score.score import Score, written

#: In characters. A longer name of a model is cut short where it is shown.
LONGEST_NAME = 40


def shown(name: Hashable) -> str:
    return shortened(str(name), LONGEST_NAME)


def narrowest(scores: Iterable[Score]) -> float:
    """The width that sets the digits of these scores. A constant's AUC has none."""
    return min((each.high - each.low for each in scores if each.high > each.low), default=0)


def cells_of(score: Score, width: float) -> list[str]:
    value, low, high = written([score.value, score.low, score.high], width)
    return [value, "none" if score._lacking else f"{low} to {high}"]


def as_text(rows: list[list[str]], note: str, names: int = 1) -> str:
    """The first so many columns hold `names`, and the others figures."""
    return "\n".join([*aligned(rows, names), *textwrap.wrap(note, width=80)])


def as_html(rows: list[list[str]], note: str, names: int = 1, caption: str = "") -> str:
    head = tag("thead", tag("tr", *(tag("th", cell) for cell in rows[0])))
    body = [
        tag("tr", *(tag("th" if at < names else "td", cell) for at, cell in enumerate(row)))
        for row in rows[1:]
    ]
    table = tag("table", head, tag("tbody", *body), class_="dataframe")
    title = [tag("p", tag("b", caption))] if caption else []
    return tag("div", *title, table, tag("p", note), class_="tex2jax_ignore mathjax_ignore")
