"""Finds levels that are spellings of one another."""

import html
import re
import unicodedata
from collections import Counter, defaultdict

from dfsplit._encoding.coders import MOST_LEVELS
from dfsplit._encoding.summary import LevelSummary
from dfsplit._frames.columns import is_blank

#: The case of short codes is a slip if no more than this share of the rows departs from the usual.
MOST_SLIPS = 0.2
#: Tags for emphasis, a terminal's colour codes, and characters that do not show.
_MARKUP = re.compile(r"</?(b|i|em|strong)>|\x1b\[[\d;]*m|[\x00\u200b\u2060\u00ad\ufeff]")
#: Emphasis or quotes on both sides of a word. "A*" and "***" mean what they show.
_WRAPPED = re.compile(r"""^[*_`'"\u201c\u2018]+([^\W_].*?)[*_`'"\u201d\u2019]+$""")
_FULL_STOP = re.compile(r"(?<=[^\W\d])\.$")


def find_spellings(summary: LevelSummary, rows: int) -> list[list[str | None]]:
    """The spellings of each level that has several. None stands for a true missing value."""
    counts = {level: size for level, size in summary.counts.items() if isinstance(level, str)}
    plain = {level: _plain(level) for level in sorted(counts) if not is_blank(level)}
    codes: Counter[str] = Counter()
    for level, text in plain.items():
        # Short codes often differ by case on purpose, as genotypes and units do.
        if len(text) <= 2 and text.lower() != "no" and text.lower() != text.upper():
            codes[text] += counts[level]
    if _case_is_a_slip(codes):
        codes.clear()
    alike = defaultdict(list)
    for level, text in plain.items():
        alike[text if text in codes else text.lower()].append(level)

    # Rare levels are pooled however they are spelled, so those are not worth a warning.
    pooled = max(sorted(summary.counts.values(), reverse=True)[MOST_LEVELS:], default=0)
    found: list[list[str | None]] = [
        [*levels] for levels in alike.values() if sum(counts[each] for each in levels) > pooled + 1
    ]
    # Beside "+", a "-" is a level like any other.
    if "+" not in alike:
        blanks = sorted(filter(is_blank, counts))
        found.append([*blanks, None] if summary.present < rows else [*blanks])
    return [levels for levels in found if len(levels) > 1]


def _plain(text: str) -> str:
    """Without markup, quotes, odd spacing or a full stop after a word."""
    if text.isascii() and text.isalnum():
        return text
    text = unicodedata.normalize("NFKC", _MARKUP.sub("", html.unescape(text)))
    return _FULL_STOP.sub("", _WRAPPED.sub(r"\1", " ".join(text.split())))


def _case_is_a_slip(codes: Counter[str]) -> bool:
    """Whether several short codes are written in one case, but for a few rows."""
    usual = max(
        sum(rows for code, rows in codes.items() if has_case(code))
        for has_case in (str.isupper, str.islower, str.istitle)
    )
    # With one code, as in "AA", "Aa" and "aa", the case is all that the column tells.
    return len({code.lower() for code in codes}) > 1 and usual >= (1 - MOST_SLIPS) * codes.total()
