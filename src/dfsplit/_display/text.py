"""Makes users' text safe to show, and lays out tables of text."""

from collections.abc import Sequence

#: The characters after which a paragraph, such as a finding, and a cell of a table are cut.
LONGEST_PARAGRAPH, LONGEST_CELL = 3000, 50


def printable(text: str, most: int = 1000) -> str:
    """Users' text on one line of at most `most` characters, with control characters escaped."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[: most + 1])
    return text if len(text) <= most else text[: most - 1] + "…"


def shortened(text: str, most: int) -> str:
    """The same with the cut in the middle, as long names often differ only at their ends."""
    text = printable(text)
    if len(text) <= most:
        return text
    head = most // 2
    tail = most - head - 1
    return f"{text[:head]}…{text[-tail:]}"


def aligned(rows: Sequence[Sequence[str]], left_aligned: int) -> list[str]:
    """A table whose first `left_aligned` columns are flush left, and the others flush right."""
    rows = [[printable(cell, LONGEST_CELL) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        left = map(str.ljust, row[:left_aligned], widths)
        right = map(str.rjust, row[left_aligned:], widths[left_aligned:])
        lines.append("  ".join([*left, *right]).rstrip())
    return lines
