"""Spots text columns that were probably meant to be numbers or dates, and writes the cast.

The cast is written for the spelling that the column has, so that pasting it loses no value.
"""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._frames.columns import Labels
from dfsplit._messages.wording import brief, listing

#: Cells looked at first, and the share of them that must match.
SAMPLE, NEARLY_ALL = 100, 0.9
#: Distinct values that then settle the spelling. More catch a rarer one, and take longer.
EVIDENCE = 2000
#: What people write for a missing value, in lower case.
BLANKS = {"", "?", "-", "--", "\u2013", "\u2014", ".", "na", "n/a", "#n/a", "nan", "null", "none"}

_UNIT = r"[$€£¥₹%]|USD|EUR|GBP|CHF|JPY"
_MINUS = "\u2212("
_SPACES = " '\u00a0\u202f\u2019"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+(?:[{decimal}]\d*)?"
    plain = rf"(?:\d+[{decimal}]?\d*|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    sign, unit = f"[-+{_MINUS}]?", rf"\s?(?:{_UNIT})?\s?"
    return re.compile(rf"(?:{sign}{unit}|{unit}{sign})(?:{grouped}|{plain}){unit}\)?")


#: By decimal mark. Where both fit, the first wins.
_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}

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
class _Cast:
    kind: str
    #: Code with TEXT standing for the column.
    pandas: str
    polars: str
    #: The values that it cannot read.
    unread: list[str]
    #: What it takes for granted, where the values allow two readings.
    assumption: str = ""


def _number_cast(texts: Sequence[str]) -> _Cast:
    read = {mark: [*filter(pattern.fullmatch, texts)] for mark, pattern in _NUMBERS.items()}
    decimal = max(read, key=lambda mark: len(read[mark]))
    joined = "".join(read[decimal])
    thousands = "," if decimal == "." else "."
    marks = sorted(set(re.findall(f"{_UNIT}|[){thousands}{_SPACES}]", joined)))
    steps = [("|".join(f"[{m}]" if len(m) == 1 else m for m in marks), "")] if marks else []
    steps += [(f"[{mark}]", "-") for mark in _MINUS if mark in joined]
    steps += [(",", ".")] * (decimal == ",")
    pandas = "".join(f".str.replace({old!r}, {new!r}, regex=True)" for old, new in steps)
    polars = "".join(f".str.replace_all({old!r}, {new!r})" for old, new in steps)
    either = len(read["."]) == len(read[","]) and "," in joined
    return _Cast(
        kind="numbers",
        pandas=f"pd.to_numeric(TEXT{pandas}, errors='coerce')",
        polars=f"TEXT{polars}.cast(pl.Float64, strict=False)",
        unread=sorted(set(texts) - set(read[decimal])),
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


def _date_cast(texts: Sequence[str]) -> _Cast:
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
    return _Cast(
        kind="dates",
        pandas=pandas[0] + "".join(f".combine_first({each})" for each in pandas[1:]),
        polars=polars[0] + "".join(f".fill_null({each})" for each in polars[1:]),
        unread=sorted(set(texts) - {m.string for m in matches if m["day"] in read[best]}),
        assumption=f"the {first} comes first" if read.get(swapped) == read[best] else "",
    )


def _is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _NUMBERS.values())


_KINDS: list[tuple[Callable[[str], object], Callable[[Sequence[str]], _Cast]]] = [
    (_DATE.fullmatch, _date_cast),
    (_is_number, _number_cast),
]


def _texts(column: Labels, codes: Sequence[int]) -> list[str]:
    texts = (str(column.levels[code])[:100].strip() for code in codes if code >= 0)
    return [text for text in texts if text.lower() not in BLANKS]


def lookalike_warning(name: object, column: Labels, use: str = "balanced") -> str | None:
    """A warning if the text nearly all looks like numbers, or like dates."""
    codes = column.codes[column.codes >= 0]
    cells = _texts(column, codes[:: len(codes) // SAMPLE + 1].tolist())
    for looks_right, write_cast in _KINDS:
        if not cells or sum(bool(looks_right(cell)) for cell in cells) < NEARLY_ALL * len(cells):
            continue
        used = np.unique(codes)
        cast = write_cast(_texts(column, used[:: len(used) // EVIDENCE + 1].tolist()) + cells)
        unread = set(cast.unread)
        if sum(cell not in unread for cell in cells) >= NEARLY_ALL * len(cells):
            return _advice(name, cast, use)
    return None


def _advice(name: object, cast: _Cast, use: str) -> str:
    pandas = cast.pandas.replace("TEXT", f"df[{name!r}].astype(str).str.strip()")
    polars = cast.polars.replace("TEXT", f"pl.col({name!r}).str.strip_chars()")
    labels = f"Pass nominal=[{brief(name)}] if they are labels, or cast"
    remedy = labels if use == "balanced" else "Cast"
    assumed = f" The cast assumes that {cast.assumption}." if cast.assumption else ""
    lost = f" It cannot read {listing(cast.unread, 3)}, which become missing." * bool(cast.unread)
    return (
        f"Column {brief(name)} is text, but its values look like {cast.kind}, so it is not "
        f"{use} as {cast.kind}. {remedy} it first: "
        f"in pandas `df[{name!r}] = {pandas}`; in polars `df = df.with_columns({polars})`."
        f"{assumed}{lost}"
    )
