"""Numbers as people write them: "1.234,50", "$12", "12.5%", "(40)" or "39 mm"."""

import re
import unicodedata
from collections.abc import Sequence

from dfsplit._messages import listing

#: Distinct amounts, all with one word after them, that make that word a unit. With fewer, codes
#: such as "1A" and "2A" would be taken for amounts.
FEWEST_WITH_UNIT = 10

#: What may stand before or after a number.
_SYMBOLS = ("$", "€", "£", "¥", "₹", "%", "USD", "EUR", "GBP", "CHF", "JPY")
#: The typographer's minus, and the bracket that accountants put around a loss.
_MINUS_SIGNS = "\u2212("
#: Spaces and apostrophes, which group digits whichever the decimal mark is.
_GROUP_MARKS = " '\u00a0\u202f\u2019"
#: By decimal mark, the other mark, which then groups the thousands.
_THOUSANDS = {".": ",", ",": "."}

#: An amount and a word, as in "39.1 mm".
_MEASURE = re.compile(r"-?\d[\d.,]* ?(?P<unit>[A-Za-z°µ][A-Za-z/²³]{0,5})")
#: The digits and marks of East Asian text.
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")


def _number_pattern(decimal: str) -> re.Pattern[str]:
    """Matches a number that has this decimal mark."""
    sign = f"[-+{_MINUS_SIGNS}]?"
    symbol = rf"\s?(?:{'|'.join(map(re.escape, _SYMBOLS))})?\s?"
    group_mark = f"[{_THOUSANDS[decimal]}{_GROUP_MARKS}]"
    return re.compile(
        rf"""
        (?: {sign} {symbol} | {symbol} {sign} )                                # -$ or $-
        (?: [1-9]\d{{0,2}} (?: {group_mark} \d{{3}} )+ (?: [{decimal}] \d* )?  # 1,234.5
          | (?: \d+ [{decimal}]? \d* | [{decimal}] \d+ ) (?: [eE] [-+]? \d+ )? # 1234.5 or .5e3
        )
        {symbol} [-)]?                                     # A minus may come last, as in 40-
        """,
        re.VERBOSE,
    )


_NUMBER = {decimal: _number_pattern(decimal) for decimal in _THOUSANDS}


def _normalized(text: str) -> str:
    """With full-width digits and marks as the usual ones."""
    return unicodedata.normalize("NFKC", text) if _FULL_WIDTH.search(text) else text


def is_number(text: str) -> bool:
    """Whether this is a number with either decimal mark, and perhaps a currency or a sign."""
    text = _normalized(text.strip())
    return any(pattern.fullmatch(text) for pattern in _NUMBER.values())


def is_amount(text: str) -> bool:
    """Whether this is a number, perhaps with a word after it."""
    return is_number(text) or _MEASURE.fullmatch(text) is not None


def number_cast(texts: Sequence[str]) -> tuple[str, list[str]]:
    """In words, the cast that reads the most of these texts as numbers; and the other texts."""
    unit = _common_unit(texts)
    bare = {text: _normalized(text).removesuffix(unit).strip() for text in texts}

    with_point = [number for number in bare.values() if _NUMBER["."].fullmatch(number)]
    with_comma = [number for number in bare.values() if _NUMBER[","].fullmatch(number)]
    if len(with_comma) > len(with_point):
        decimal, numbers = ",", with_comma
    else:
        decimal, numbers = ".", with_point

    written = "\n".join(numbers)
    needless = [mark for mark in [*_SYMBOLS, _THOUSANDS[decimal], *_GROUP_MARKS] if mark in written]
    steps = []
    if any(text != _normalized(text) for text in texts):
        steps.append("normalize to 'NFKC'")
    if needless or unit:
        steps.append(f"remove {listing(filter(None, [unit, *needless]), most=len(needless) + 1)}")
    if decimal == ",":
        steps.append("turn ',' into '.'")
    if any(sign in written for sign in _MINUS_SIGNS) or any(x.endswith("-") for x in numbers):
        steps.append("write each negative number with a leading '-'")
    cast = ", then ".join([*steps, "cast to numbers"])
    # "1,234" can be read either way.
    if len(with_point) == len(with_comma) and "," in written:
        cast += ", which assumes that the comma marks thousands"
    return cast, sorted(text for text in bare if not _NUMBER[decimal].fullmatch(bare[text]))


def _common_unit(texts: Sequence[str]) -> str:
    """The one word that follows the amounts, or "" if there is none, or several."""
    units = {match["unit"] for text in texts if (match := _MEASURE.fullmatch(text))}
    if len(units) == 1 and len(set(texts)) >= FEWEST_WITH_UNIT:
        return units.pop()
    return ""
