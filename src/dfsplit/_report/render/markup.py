"""Builds HTML in which every plain string is escaped."""

from html import escape

from dfsplit._report.cells import printable


class Markup(str):
    """Text that is already HTML."""

    __slots__ = ()


def tag(name: str, *children: str, **attributes: object) -> Markup:
    inner = "".join(c if isinstance(c, Markup) else escape(printable(c, 3000)) for c in children)
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value != ""
    )
    return Markup(f"<{name}{listed}>{inner}</{name}>")
