"""Tells by its shape whether text holds numbers or dates. No value is parsed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable

from dfsplit._frames.columns import Categorical, is_blank
from dfsplit._numeric.arrays import Integers

#: The cells that every text column pays for, and the levels that then tell numbers from codes.
CELLS, LEVELS = 100, 2000
#: No number or date is longer than this, so no more of a cell is read.
LONGEST = 100
#: The share of the cells that must match. A lower one would warn of codes that are partly digits.
NEARLY_ALL = 0.9
#: So few distinct values are balanced as well as levels as they would be as numbers.
FEW = 20
#: Distinct numbers, all with one word after them, that make that word a unit and no part of a code.
FEWEST_WITH_UNIT = 10

_SYMBOL = r"[-+\u2212 $€£¥₹%]|USD|EUR|GBP|CHF|JPY"
_NUMBER = re.compile(
    rf"""
    \(? (?: {_SYMBOL} )*
    (?: \d+ | \d{{1,3}} (?: [,. '\u2019] \d{{3}} )+ | (?=[.,]\d) )  # 1234 or 1,234, or none in .5
    (?: [.,] \d* )? (?: [eE] [-+]? \d+ )?
    (?: (?!\+) {_SYMBOL} | [),;] )*                                 # 40-, (40) or 4,1,,
    """,
    re.VERBOSE,
)
_UNIT = re.compile(r"(?<=\d) ?[A-Za-z°\u03bc][A-Za-z/]{0,5}[23]?$")
_DAY, _YEAR = r"(?:[0-2]?\d|3[01])(?:st|nd|rd|th)?", r"(?:\d\d){1,2}"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"""
    (?: [a-z]+ \W+ )?                                               # a weekday
    (?: \d{{4}} ([-/.]) [01]?\d \1 {_DAY}                           # 2023-03-05
      | {_DAY} ([-/.]) [01]?\d \2 {_YEAR}                           # 25.3.23
      | [01]?\d ([-/]) {_DAY} \3 {_YEAR}                            # 3/25/23
      | {_DAY} \W (?:of\ )? {_MONTH} \W+ {_YEAR}                    # 5th of March, 2023
      | {_MONTH} \W+ {_DAY} \W+ \d{{4}}                             # Mar. 5, 2023
    )
    (?: [ T] \d\d?:\d\d .* )?                                       # a time of day
    """,
    re.VERBOSE | re.IGNORECASE,
)
_LEADING_ZERO, _LETTERED = re.compile(r"0\d"), re.compile(r"\d+[A-Za-z]|[A-Za-z]\d+")
#: Words for a value that is not known, and a spreadsheet's errors such as "#DIV/0!".
_UNKNOWN = re.compile(r"unknown|missing|n\.?[ad]\.?|#.*", re.IGNORECASE)


def is_number(cell: object) -> bool:
    """Whether this is text such as "1.234,50", "$12", "12.5%" or "(40)"."""
    return isinstance(cell, str) and bool(_NUMBER.fullmatch(_normalized(cell)))


def apparent_type(column: Categorical) -> str | None:
    """What nearly all of the text looks like: "numbers", "dates" or neither."""
    cells = _sample(column, column.codes[column.codes >= 0], CELLS)
    if _nearly_all(cells, _DATE.fullmatch):
        return "dates"
    if not _nearly_all(cells, lambda cell: _NUMBER.fullmatch(_UNIT.sub("", cell))):
        return None
    # Digits may name something: "007", or periods such as "1935-".
    if any(map(_LEADING_ZERO.match, cells)) or all(cell.endswith("-") for cell in cells):
        return None

    levels = _sample(column, column.used_codes(), LEVELS)
    units = [found[0].strip() for level in levels if (found := _UNIT.search(level))]
    unit = units[0] if len(set(units)) == 1 and len(units) >= FEWEST_WITH_UNIT else ""
    others = {text for text in levels + cells if not _NUMBER.fullmatch(text.removesuffix(unit))}
    words = [text for text in others if not _UNKNOWN.fullmatch(text)]
    # So do those beside a word: "rotary" among counts of cylinders, or "136A" among house numbers.
    if words and (len(levels) <= FEW or all(map(_LETTERED.fullmatch, words))):
        return None
    return "numbers" if _nearly_all(cells, lambda cell: cell not in others) else None


def _sample(column: Categorical, codes: Integers, most: int) -> list[str]:
    """The text of up to `most` evenly spaced `codes`, but for marks of a missing value."""
    texts = (_normalized(str(column.levels[code])) for code in codes[:: len(codes) // most + 1])
    return [text for text in texts if not is_blank(text.rstrip(",;")) and text.lower() != "none"]


def _nearly_all(cells: list[str], test: Callable[[str], object]) -> bool:
    passing = sum(repeats for cell, repeats in Counter(cells).items() if test(cell))
    return passing >= NEARLY_ALL * len(cells) > 0


def _normalized(text: str) -> str:
    """With full-width digits and no-break spaces as the usual ones."""
    return unicodedata.normalize("NFKC", text[:LONGEST]).strip()
