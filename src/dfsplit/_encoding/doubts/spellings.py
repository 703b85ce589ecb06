"""Spots levels that are spellings of one another."""

import html
import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Mapping

from dfsplit._encoding.coders import MOST_LEVELS
from dfsplit._encoding.summary import LevelSummary
from dfsplit._frames.columns import is_blank
from dfsplit._messages import brief, listing

#: Shorter codes often differ by case on purpose, as genotypes and units do.
CASELESS_LENGTH = 3
#: Their case is taken for a slip if no more than this share of the rows departs from the usual one.
MOST_SLIPS = 0.2
#: The spellings that a warning lists, for each column.
MOST_LISTED = 6
#: Emphasis or quotes around a whole level, as copying from a page or a chat leaves them.
_WRAPPED = re.compile(
    r"(?P<mark>\*{1,3}|_{1,2}|[`'\"])(?P<marked>.+?)(?P=mark)"
    r"|[\u201c\u2018](?P<quoted>.+)[\u201d\u2019]"
    r"|<(?P<tag>b|i|em|strong)>(?P<tagged>.+)</(?P=tag)>"
)
#: NULs, spaces of no width, soft hyphens, byte order marks, and a terminal's colour codes.
_INVISIBLE = re.compile(r"[\x00\u200b\u2060\u00ad\ufeff]|\x1b\[[\d;]*m")

#: From a spelling to the one that should replace it, or to None for a mark of a missing value.
Respellings = dict[str, str | None]


def _tidied(text: str) -> str:
    """Without odd spacing, or a full stop after a word."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    if text.endswith(".") and text[-2:-1].isalpha():
        return text[:-1]
    return text


def _unmarked(text: str) -> str:
    """Tidied, and without markup, quotes or invisible characters."""
    text = _tidied(_INVISIBLE.sub("", html.unescape(text)))
    if match := _WRAPPED.fullmatch(text):
        inside = match["marked"] or match["quoted"] or match["tagged"]
        # A level of nothing but marks, such as a rating of three stars, means what it shows.
        if any(character.isalnum() for character in inside):
            return _tidied(inside)
    return text


def _is_short_code(text: str) -> bool:
    """Whether its case may carry meaning. "No" is short, but a word."""
    return len(text) < CASELESS_LENGTH and text.lower() != "no"


def _case_is_a_slip(counts: Mapping[str, int]) -> bool:
    """Whether several short codes are written in one case, but for a few rows."""
    rows: dict[str, int] = defaultdict(int)
    for level, size in counts.items():
        if _is_short_code(code := _unmarked(level)) and code.isalpha():
            rows[code] += size
    # With one code, as in "AA", "Aa" and "aa", the case is all that the column tells.
    if len({code.lower() for code in rows}) < 2:
        return False
    usual = max(
        sum(size for code, size in rows.items() if has_case(code))
        for has_case in (str.isupper, str.islower, str.istitle)
    )
    return sum(rows.values()) - usual <= MOST_SLIPS * sum(rows.values())


def _plain(text: str, *, fold_codes: bool) -> str:
    """What all the spellings of one level have in common."""
    text = _unmarked(text)
    if _is_short_code(text) and not fold_codes:
        return text
    return text.lower()


def respellings(summary: LevelSummary, rows: int) -> Respellings:
    """From each rarer spelling to the commonest, or to None for marks of a missing value."""
    counts = {level: size for level, size in summary.counts.items() if isinstance(level, str)}
    fold_codes = _case_is_a_slip(counts)
    blanks = []
    alike: dict[str, list[str]] = defaultdict(list)
    for level in counts:
        if is_blank(level):
            blanks.append(level)
        else:
            alike[_plain(level, fold_codes=fold_codes)].append(level)

    changes: Respellings = {}
    # One way to say "missing" is harmless. Beside "+", a "-" is a level like any other.
    ways_to_be_missing = len(blanks) + 1 if summary.present < rows else len(blanks)
    if ways_to_be_missing > 1 and "+" not in alike:
        changes = dict.fromkeys(sorted(blanks))

    # Rare levels are pooled however they are spelled, so those are not worth a warning.
    largest_pooled = _largest_pooled(summary)
    for spellings in alike.values():
        if len(spellings) > 1 and sum(counts[text] for text in spellings) > largest_pooled + 1:
            commonest, *others = sorted(spellings, key=lambda text: (-counts[text], text))
            changes |= dict.fromkeys(others, commonest)
    return changes


def _largest_pooled(summary: LevelSummary) -> int:
    """The rows of the commonest level beyond the first `MOST_LEVELS`, or 0 if there is none."""
    sizes = sorted(summary.counts.values(), reverse=True)
    return sizes[MOST_LEVELS] if len(sizes) > MOST_LEVELS else 0


def advice(by_column: Mapping[Hashable, Respellings]) -> str:
    """The message for these columns, with the spellings to replace."""
    replacements = []
    for name, changes in by_column.items():
        # Escapes show the characters that are invisible.
        listed = ascii(dict(list(changes.items())[:MOST_LISTED]))
        others = len(changes) - MOST_LISTED
        more = f" and {others:,} more" if others > 0 else ""
        replacements.append(f"{listed}{more} in {brief(name)}")
    subject = "Column {} has" if len(by_column) == 1 else "Columns {} have"
    return (
        f"{subject.format(listing(by_column))} several spellings of one level, and each is "
        f"balanced as a level of its own. Replace {'; '.join(replacements)}. If they differ, pass "
        f"nominal={list(by_column)!r}."
    )
