"""Spots levels that are spellings of one another, and writes the code that merges them."""

import unicodedata
from collections import defaultdict

from dfsplit._encoding.coders import MOST_LEVELS
from dfsplit._encoding.summary import LevelSummary
from dfsplit._frames.columns import is_blank
from dfsplit._messages.wording import brief, listing

#: Shorter codes often differ by case on purpose, as genotypes and units do.
CASELESS_LENGTH = 3
#: With more spellings than this, the code is a rule and not a list.
MOST_LISTED = 12


def _plain(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    if text.endswith(".") and text[-2:-1].isalpha():
        text = text[:-1]
    return text.lower() if len(text) >= CASELESS_LENGTH or text.lower() == "no" else text


def respellings(summary: LevelSummary, rows: int) -> dict[str, str | None]:
    """From each rarer spelling to the commonest, or to None for one of several marks of a gap."""
    alike: dict[str | None, list[str]] = defaultdict(list)
    for level in summary.counts:
        if isinstance(level, str):
            alike[None if is_blank(level) else _plain(level)].append(level)
    blanks = alike.pop(None, [])
    several = len(blanks) + (summary.present < rows) > 1 and "+" not in alike
    found: dict[str, str | None] = dict.fromkeys(sorted(blanks) if several else [])
    # Rarer levels are pooled, however they are spelled.
    pooled = sorted([0, *summary.counts.values()])[-MOST_LEVELS - 1 :][0]
    for spellings in alike.values():
        if len(spellings) > 1 and sum(summary.counts[each] for each in spellings) > pooled + 1:
            commonest, *others = sorted(spellings, key=lambda at: (-summary.counts[at], at))
            found |= dict.fromkeys(others, commonest)
    return found


def advice(found: dict[object, dict[str, str | None]]) -> str:
    """`found` has the respellings of each column."""
    pandas, polars = [], []
    for name, changes in found.items():
        ours, theirs = f"df[{name!r}]", f"pl.col({name!r})"
        if len(changes) > MOST_LISTED:
            blanks = {old: new for old, new in changes.items() if new is None}
            ours += f".replace({blanks!a})" * bool(blanks) + _rule(
                "replace", ", regex=True", "lower"
            )
            theirs += f".replace({blanks!a})" * bool(blanks) + _rule(
                "replace_all", "", "to_lowercase"
            )
        else:
            ours += f".replace({changes!a})"
            theirs += f".replace({changes!a})"
        pandas.append(f"df[{name!r}] = {ours}")
        polars.append(theirs)
    old, new = next(iter(next(iter(found.values())).items()))
    subject = (
        f"Column {listing(found)} has" if len(found) == 1 else f"Columns {listing(found)} have"
    )
    meant = "a missing value" if new is None else brief(new)
    return (
        f"{subject} several spellings of one level, such as {brief(old)} for {meant}, and each is "
        f"balanced as a level of its own. Pass nominal={list(found)!r} if they differ, or merge "
        f"them first: in pandas `{'; '.join(pandas)}`; in polars "
        f"`df = df.with_columns({', '.join(polars)})`."
    )


def _rule(replace: str, regex: str, lower: str) -> str:
    return (
        f".str.normalize('NFKC').str.{replace}(r'^\\s+|[.\\s]+$', ''{regex})"
        f".str.{replace}(r'\\s+', ' '{regex}).str.{lower}()"
    )
