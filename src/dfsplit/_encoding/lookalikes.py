"""Spots text columns that were probably meant to be numbers or dates."""

import re

import numpy as np

from dfsplit._frames.columns import Labels
from dfsplit._messages.wording import brief

#: Cells looked at, and the share of them that must match.
SAMPLE, NEARLY_ALL = 300, 0.9

_BLANKS = {"", "?", "-", ".", "na", "n/a", "nan", "null", "none"}
_KINDS = {
    "dates": (
        re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?([-/.])\d\d?\2\d{2,4})([ T]\d\d?:\d\d.*)?"),
        "`pd.to_datetime(column, errors='coerce')` or `column.str.to_datetime(strict=False)`",
    ),
    "numbers": (
        re.compile(r"[-+]?[$€£]?(\d[\d,]*\.?\d*|\.\d+)([eE][-+]?\d+)?%?"),
        "`pd.to_numeric(column, errors='coerce')` or `column.cast(pl.Float64, strict=False)`",
    ),
}


def lookalike_warning(name: object, column: Labels) -> str | None:
    """A warning if the text nearly all looks like numbers, or like dates."""
    codes = column.codes[column.codes >= 0]
    codes = codes[np.linspace(0, len(codes) - 1, min(len(codes), SAMPLE)).astype(int)]
    texts = (str(column.levels[code])[:100].strip() for code in codes.tolist())
    cells = [text for text in texts if text.lower() not in _BLANKS]
    for kind, (pattern, cast) in _KINDS.items():
        if cells and sum(bool(pattern.fullmatch(c)) for c in cells) >= NEARLY_ALL * len(cells):
            return (
                f"Column {brief(name)} is text, but its values look like {kind}, so it is not "
                f"balanced as {kind}. Cast it first, with {cast}; or pass "
                f"nominal=[{brief(name)}] if they are labels."
            )
    return None
