"""Spots levels that are spellings of one another, and writes the code that merges them."""

import html
import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Mapping

from dfsplit._encoding.coders import MOST_LEVELS
from dfsplit._encoding.doubts.casts import Step
from dfsplit._encoding.summary import LevelSummary
from dfsplit._frames.columns import is_blank
from dfsplit._messages.wording import brief, listing

#: Shorter codes often differ by case on purpose, as genotypes and units do.
CASELESS_LENGTH = 3
#: Their case is taken for a slip if no more than this share of the rows departs from the usual one.
MOST_SLIPS = 0.2
#: With more spellings than this, the code is a rule and not a list.
MOST_LISTED = 12
#: Emphasis or quotes around a whole level, as copying from a page or a chat leaves them.
_WRAPPED = re.compile(
    r"(?P<mark>\*{1,3}|_{1,2}|[`'\"])(?P<marked>.+?)(?P=mark)"
    r"|[\u201c\u2018](?P<quoted>.+)[\u201d\u2019]"
    r"|<(?P<tag>b|i|em|strong)>(?P<tagged>.+)</(?P=tag)>"
)
#: NULs, spaces of no width, soft hyphens, byte order marks, and a terminal's colour codes.
_INVISIBLE = re.compile(r"[\x00\u200b\u2060\u00ad\ufeff]|\x1b\[[\d;]*m")

#: The rule: it does to a column what `_tidied` and lower case do to one level.
_RULE = Step(
    pandas=(
        r".str.normalize('NFKC').str.replace(r'^\s+|[.\s]+$', '', regex=True)"
        r".str.replace(r'\s+', ' ', regex=True).str.lower()"
    ),
    polars=(
        r".str.normalize('NFKC').str.replace_all(r'^\s+|[.\s]+$', '')"
        r".str.replace_all(r'\s+', ' ').str.to_lowercase()"
    ),
)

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
    """The message for these columns, with the code that merges their spellings."""
    statements, expressions = [], []
    for name, changes in by_column.items():
        steps = _merging_steps(changes)
        statements.append(f"df[{name!r}] = df[{name!r}]" + "".join(step.pandas for step in steps))
        expressions.append(f"pl.col({name!r})" + "".join(step.polars for step in steps))

    if len(by_column) == 1:
        subject = f"Column {listing(by_column)} has"
    else:
        subject = f"Columns {listing(by_column)} have"
    first_changes = next(iter(by_column.values()))
    old, new = next(iter(first_changes.items()))
    meant = "a missing value" if new is None else brief(new)
    return (
        f"{subject} several spellings of one level, such as {brief(old)} for {meant}, and each is "
        f"balanced as a level of its own. Pass nominal={list(by_column)!r} if they differ, or "
        f"merge them first: in pandas `{'; '.join(statements)}`; in polars "
        f"`df = df.with_columns({', '.join(expressions)})`."
    )


def _merging_steps(changes: Respellings) -> list[Step]:
    """A few changes are listed. Many are left to the rule, but for those that it would miss."""
    if len(changes) <= MOST_LISTED:
        return [_replace_levels(changes)]
    beyond_the_rule = {
        old: new
        for old, new in changes.items()
        if new is None or _tidied(old).lower() != _tidied(new).lower()
    }
    if beyond_the_rule:
        return [_replace_levels(beyond_the_rule), _RULE]
    return [_RULE]


def _replace_levels(changes: Respellings) -> Step:
    # Escapes keep invisible characters through a paste. A backtick would end the message's code.
    written = ascii(changes).replace("`", r"\x60")
    return Step(pandas=f".replace({written})", polars=f".replace({written})")
