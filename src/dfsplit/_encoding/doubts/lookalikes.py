"""Spots text columns that were probably meant to be numbers or dates, and advises a cast.

The cast is chosen for the spelling that the column has, so that it loses no value.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple

from dfsplit._encoding.doubts.date_text import date_cast, is_date
from dfsplit._encoding.doubts.number_text import is_amount, number_cast
from dfsplit._frames.columns import Categorical, is_blank
from dfsplit._messages import listing
from dfsplit._numeric.arrays import Integers

#: Cells looked at first. Every text column pays for these, and few go any further.
SAMPLE = 100
#: The share of them that must match. A lower one would warn of codes that are partly digits.
NEARLY_ALL = 0.9
#: Distinct values that then settle the spelling. More catch a rarer one, and take longer.
EVIDENCE = 2000
#: No number or date is longer than this, so no more of a cell is read.
LONGEST = 100
#: So few distinct values are balanced as well as levels as they would be as numbers.
FEW = 20

#: Words for a value that is not known, and a spreadsheet's errors such as "#DIV/0!".
_UNKNOWN = re.compile(r"unknown|missing|n\.?[ad]\.?|#.*", re.IGNORECASE)
#: An id such as "136A" or "B12".
_LETTERED = re.compile(r"\d+[A-Za-z]|[A-Za-z]\d+")
_LEADING_ZERO = re.compile(r"0\d")


class Cast(NamedTuple):
    #: "numbers" or "dates".
    kind: str
    #: What to do, in words, and the values that this cannot read.
    how: str
    unread: list[str]


def find_cast(column: Categorical) -> Cast | None:
    """The cast, if the text nearly all looks like dates, or like numbers."""
    codes = column.codes[column.codes >= 0]
    cells = _sample_texts(column, codes, SAMPLE)
    if not cells:
        return None
    look_like_dates = _nearly_all(cells, is_date)
    look_like_numbers = _nearly_all(cells, is_amount)
    if not look_like_dates and not look_like_numbers:
        return None

    # A wider sample, of the distinct values, shows how they are spelled.
    used = column.used_codes()
    texts = _sample_texts(column, used, EVIDENCE) + cells
    if look_like_dates:
        cast = Cast("dates", *date_cast(texts))
        if _reads_nearly_all(cast, cells):
            return cast
    if look_like_numbers:
        cast = Cast("numbers", *number_cast(texts))
        if _reads_nearly_all(cast, cells) and not _are_codes(cells, cast.unread, len(used)):
            return cast
    return None


def _sample_texts(column: Categorical, codes: Integers, most: int) -> list[str]:
    """The text of up to `most` evenly spaced `codes`, but for marks of a missing value."""
    sampled = codes[:: len(codes) // most + 1].tolist()
    texts = (str(column.levels[code])[:LONGEST].strip() for code in sampled)
    return [text for text in texts if not is_blank(text) and text.lower() != "none"]


def _nearly_all(cells: Sequence[str], test: Callable[[str], bool]) -> bool:
    passing = sum(repeats for text, repeats in Counter(cells).items() if test(text))
    return passing >= NEARLY_ALL * len(cells)


def _reads_nearly_all(cast: Cast, cells: Sequence[str]) -> bool:
    unread = set(cast.unread)
    return _nearly_all(cells, lambda text: text not in unread)


def _are_codes(cells: Sequence[str], unread: Sequence[str], distinct: int) -> bool:
    """Whether the digits only name levels, and measure nothing."""
    # Such as "007".
    if any(_LEADING_ZERO.match(cell) for cell in cells):
        return True
    # Periods such as "1935-".
    if all(cell.endswith("-") for cell in cells):
        return True
    words = [text for text in unread if not _UNKNOWN.fullmatch(text)]
    if not words:
        return False
    # "rotary" among a few counts of cylinders, or "136A" among house numbers.
    return distinct <= FEW or all(_LETTERED.fullmatch(word) for word in words)


def advice(casts: Mapping[Hashable, Cast], use: str = "balanced") -> str:
    """The message for columns that all look like one kind, and so cannot be `use`d as it."""
    kind = next(iter(casts.values())).kind
    if len(casts) == 1:
        subject = f"Column {listing(casts)} is text, though its values look like {kind}. It is"
    else:
        subject = f"Columns {listing(casts)} are text, though they look like {kind}. They are"
    sentences = [f"{subject} not {use} as {kind}."]
    # Columns that are cast alike share a sentence.
    names_by_way = defaultdict(list)
    for name, cast in casts.items():
        names_by_way[cast.how].append(name)
    sentences += [f"For {listing(names)}, {how}." for how, names in names_by_way.items()]
    if unread := sorted({text for cast in casts.values() for text in cast.unread}):
        sentences.append(f"That cannot read {listing(unread, most=3)}.")
    if use == "balanced":
        sentences.append(f"If they are levels, pass nominal={list(casts)!r}.")
    return " ".join(sentences)
