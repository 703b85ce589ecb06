"""Spots text columns that were probably meant to be numbers or dates, and writes the cast.

The cast is written for the spelling that the column has, so that pasting it loses no value.
"""

import datetime as dt
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._frames.columns import Labels, is_blank
from dfsplit._messages.wording import listing

#: Cells looked at first, and the share of them that must match.
SAMPLE, NEARLY_ALL = 100, 0.9
#: Distinct values that then settle the spelling. More catch a rarer one, and take longer.
EVIDENCE = 2000
#: Distinct amounts, all with one word after them, that make that word a unit.
FEWEST_WITH_UNIT = 10
#: So few distinct values are balanced as well as levels as they would be as numbers.
FEW = 20
_UNKNOWN = re.compile(r"unknown|missing|n\.?[ad]\.?|#.*", re.IGNORECASE)
_LETTERED = re.compile(r"\d+[A-Za-z]|[A-Za-z]\d+")

_UNIT = r"[$€£¥₹%]|USD|EUR|GBP|CHF|JPY"
_MINUS = "\u2212("
_SPACES = " '\u00a0\u202f\u2019"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+(?:[{decimal}]\d*)?"
    plain = rf"(?:\d+[{decimal}]?\d*|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    sign, unit = f"[-+{_MINUS}]?", rf"\s?(?:{_UNIT})?\s?"
    return re.compile(rf"(?:{sign}{unit}|{unit}{sign})(?:{grouped}|{plain}){unit}[-)]?")


#: By decimal mark. Where both fit, the first wins.
_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
#: An amount and a word, as in "39.1 mm".
_MEASURE = re.compile(r"(-?\d[\d.,]*) ?([A-Za-z°µ][A-Za-z/²³]{0,5})")

_DATE = re.compile(
    r"(?P<day>\d{1,4}([-/.])\d\d?\2\d{1,4}|\d\d?[- ][A-Za-z]{3,9}[- ]\d{2,4}"
    r"|[A-Za-z]{3,9} \d\d?,? \d{4})"
    r"(?:(?P<joint>[ T])\d\d?:\d\d(?P<seconds>:\d\d)?(?P<fraction>\.\d+)?"
    r"(?P<half> [AP]M)?(?P<zone>Z|[-+]\d\d:?\d\d)?)?"
)
#: Where several fit, the first wins: month first with slashes, and day first with other marks.
_DAYS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y"),
    *("%d.%m.%Y", "%d.%m.%y", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%d %b %Y"),
    *("%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%B %d %Y"),
)


@dataclass(frozen=True)
class Cast:
    kind: str
    #: Code with TEXT standing for the column.
    pandas: str
    polars: str
    #: The values that it cannot read.
    unread: list[str]
    #: What it takes for granted, where the values allow two readings.
    assumption: str = ""


def _narrow(text: str) -> str:
    """With full-width digits and marks as the usual ones."""
    return unicodedata.normalize("NFKC", text) if re.search("[\uff01-\uff5e]", text) else text


def _number_cast(texts: Sequence[str]) -> Cast:
    words = {found[2] for text in texts if (found := _MEASURE.fullmatch(text))}
    unit = words.pop() if len(words) == 1 and len(set(texts)) >= FEWEST_WITH_UNIT else ""
    bare = {text: _narrow(text).removesuffix(unit).strip() for text in texts}
    read = {
        mark: [text for text in bare.values() if pattern.fullmatch(text)]
        for mark, pattern in _NUMBERS.items()
    }
    decimal = max(read, key=lambda mark: len(read[mark]))
    joined = "".join(read[decimal])
    thousands = "," if decimal == "." else "."
    marks = sorted(set(re.findall(f"{_UNIT}|[){thousands}{_SPACES}]", joined)))
    steps = [(f" *{unit}$", "")] * bool(unit)
    steps += [("|".join(f"[{m}]" if len(m) == 1 else m for m in marks), "")] * bool(marks)
    steps += [(f"[{mark}]", "-") for mark in _MINUS if mark in joined]
    steps += [(",", ".")] * (decimal == ",")
    pandas = "".join(f".str.replace({old!r}, {new!r}, regex=True)" for old, new in steps)
    polars = "".join(f".str.replace_all({old!r}, {new!r})" for old, new in steps)
    if any(text.endswith("-") for text in read[decimal]):
        pandas += ".str.replace('^(.*)-$', r'-\\1', regex=True)"
        polars += ".str.replace('^(.*)-$', '-$1')"
    if any(text != _narrow(text) for text in texts):
        pandas, polars = (f".str.normalize('NFKC'){code}" for code in (pandas, polars))
    either = len(read["."]) == len(read[","]) and "," in joined
    return Cast(
        kind="numbers",
        pandas=f"pd.to_numeric(TEXT{pandas}, errors='coerce')",
        polars=f"TEXT{polars}.cast(pl.Float64, strict=False)",
        unread=sorted(text for text in bare if not _NUMBERS[decimal].fullmatch(bare[text])),
        assumption="the comma marks thousands" if either else "",
    )


def _parses(day: str, layout: str) -> bool:
    try:
        dt.datetime.strptime(day, layout)
    except ValueError:
        return False
    return True


def _clock(found: re.Match[str]) -> str:
    """The layout of the time of day."""
    if not found["joint"]:
        return ""
    pieces = {"seconds": ":%S", "fraction": ".%f", "half": " %p", "zone": "%z"}
    hours = "%I:%M" if found["half"] else "%H:%M"
    return found["joint"] + hours + "".join(code for name, code in pieces.items() if found[name])


def _date_cast(texts: Sequence[str]) -> Cast:
    matches = [found for text in texts if (found := _DATE.fullmatch(text))]
    days = sorted({found["day"] for found in matches})
    layouts = [
        each for each in _DAYS if any(_parses(day, each) for day in days[:: len(days) // 9 + 1])
    ]
    read = {each: {day for day in days if _parses(day, each)} for each in layouts or _DAYS[:1]}
    best = max(read, key=lambda each: len(read[each]))
    # Spreadsheets leave out a time of midnight, so one column may have several layouts.
    formats = sorted({best + _clock(found) for found in matches}) or [best]
    zoned = any("%z" in each for each in formats)
    pandas = [
        f"pd.to_datetime(TEXT, format={each!r}, errors='coerce'{', utc=True' * zoned})"
        for each in formats
    ]
    in_utc = ", time_zone='UTC'" * zoned
    polars = [
        f"TEXT.str.to_datetime({each.replace('.%f', '%.f').replace('%z', '%#z')!r}, "
        f"time_unit='us'{in_utc}, strict=False)"
        for each in formats
    ]
    swapped = best.replace("%d", "?").replace("%m", "%d").replace("?", "%m")
    first = "month" if best.startswith("%m") else "day"
    return Cast(
        kind="dates",
        pandas=pandas[0] + "".join(f".combine_first({each})" for each in pandas[1:]),
        polars=polars[0] + "".join(f".fill_null({each})" for each in polars[1:]),
        unread=sorted(set(texts) - {m.string for m in matches if m["day"] in read[best]}),
        assumption=f"the {first} comes first" if read.get(swapped) == read[best] else "",
    )


def is_number(text: str) -> bool:
    text = _narrow(text.strip())
    return any(pattern.fullmatch(text) for pattern in _NUMBERS.values())


_KINDS: list[tuple[Callable[[str], object], Callable[[Sequence[str]], Cast]]] = [
    (_DATE.fullmatch, _date_cast),
    (lambda text: is_number(text) or _MEASURE.fullmatch(text), _number_cast),
]


def _texts(column: Labels, codes: Sequence[int]) -> list[str]:
    texts = (str(column.levels[code])[:100].strip() for code in codes if code >= 0)
    return [text for text in texts if not is_blank(text) and text.lower() != "none"]


def find_cast(column: Labels) -> Cast | None:
    """The cast, if the text nearly all looks like numbers, or like dates."""
    codes = column.codes[column.codes >= 0]
    cells = _texts(column, codes[:: len(codes) // SAMPLE + 1].tolist())
    for looks_right, write_cast in _KINDS:
        right = sum(bool(looks_right(text)) * n for text, n in Counter(cells).items())
        if not cells or right < NEARLY_ALL * len(cells):
            continue
        used = np.flatnonzero(np.bincount(codes))
        cast = write_cast(_texts(column, used[:: len(used) // EVIDENCE + 1].tolist()) + cells)
        unread = set(cast.unread)
        readable = sum(cell not in unread for cell in cells) >= NEARLY_ALL * len(cells)
        if readable and not (cast.kind == "numbers" and _are_codes(cells, unread, len(used))):
            return cast
    return None


def _are_codes(cells: Sequence[str], unread: set[str], distinct: int) -> bool:
    """Whether digits serve as labels: "007", "136A", "1935-", or "rotary" among a few counts."""
    words = {text for text in unread if not _UNKNOWN.fullmatch(text)}
    return (
        any(re.match(r"0\d", cell) for cell in cells)
        or all(cell.endswith("-") for cell in cells)
        or (bool(words) and (distinct <= FEW or all(map(_LETTERED.fullmatch, words))))
    )


def advice(casts: Mapping[Hashable, Cast], use: str = "balanced") -> str:
    """For columns that all look like one kind. Those with the same cast share their code."""
    alike: dict[tuple[str, str], list[Hashable]] = defaultdict(list)
    for name, cast in casts.items():
        alike[cast.pandas, cast.polars].append(name)
    pandas, polars = [], []
    for (ours, theirs), names in alike.items():
        column = f"df[{names[0]!r}]" if len(names) == 1 else "text"
        code = ours.replace("TEXT", f"{column}.astype(str).str.strip()")
        several = f"names = {names!r}; df[names] = df[names].apply(lambda text: {code})"
        pandas.append(f"{column} = {code}" if len(names) == 1 else several)
        chosen = ", ".join(map(repr, names))
        polars.append(theirs.replace("TEXT", f"pl.col({chosen}).str.strip_chars()"))

    kind = cast.kind
    subject = f"Column {listing(casts)} is text, but its values look like {kind}, so it is"
    if len(casts) > 1:
        subject = f"Columns {listing(casts)} are text, but look like {kind}, so they are"
    labels = f"Pass nominal={list(casts)!r} if they are labels, or cast"
    assumed = sorted({cast.assumption for cast in casts.values()} - {""})
    unread = sorted({text for cast in casts.values() for text in cast.unread})
    return (
        f"{subject} not {use} as {kind}. {labels if use == 'balanced' else 'Cast'} them first: "
        f"in pandas `{'; '.join(pandas)}`; in polars `df = df.with_columns({', '.join(polars)})`."
        + f" The cast assumes that {' and '.join(assumed)}." * bool(assumed)
        + f" It cannot read {listing(unread, 3)}, which become missing." * bool(unread)
    )
