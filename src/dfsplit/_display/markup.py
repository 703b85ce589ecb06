"""Builds HTML in which every plain string is escaped."""

from html import escape

from dfsplit._display.text import LONGEST_PARAGRAPH, printable


class Markup(str):
    """Text that is already HTML."""

    __slots__ = ()


def tag(name: str, *children: str, **attributes: object) -> Markup:
    """An element. Attributes with an empty value are left out.

    Write ``class_`` for ``class``, and ``text_anchor`` for ``text-anchor``.

    >>> print(tag("p", "1 < 2", tag("b", "!"), class_="quiet", title=""))
    <p class="quiet">1 &lt; 2<b>!</b></p>
    """
    opening = name
    for keyword, value in attributes.items():
        if value != "":
            attribute = keyword.rstrip("_").replace("_", "-")
            opening += f' {attribute}="{escape(str(value))}"'
    content = "".join(map(_as_html, children))
    return Markup(f"<{opening}>{content}</{name}>")


def _as_html(child: str) -> str:
    if isinstance(child, Markup):
        return child
    return escape(printable(child, LONGEST_PARAGRAPH))
