"""Dates as people write them: "05 Mar 2023", "3/5/2023 14:30" or "Saturday, April 4th, 2015"."""

import datetime as dt
import re
from collections.abc import Sequence

#: A layout is tried on every day only if it fits one of about so many. More would catch a layout
#: that fits few days, and take longer.
TRIAL_DAYS = 9

#: What people add to a date and no format code reads, each with what stands in its place.
_ORNAMENTS = {
    "the weekdays": (r"^(?i:mon|tue|wed|thu|fri|sat|sun)[A-Za-z]{0,6}\.?,? ", ""),
    "endings such as 'th'": (r"(\d)(?i:st|nd|rd|th)\b(?: of)?", r"\1"),
    "the marks after the months": (r"([A-Za-z]{3})[.,]+ ", r"\1 "),
    "the 't' of 'Sept'": (r"\b(?i:sept)\b", "Sep"),
}
_DATE = re.compile(
    r"""
    (?P<day>
        \d{1,4} (?P<mark>[-/.]) \d\d? (?P=mark) \d{1,4}   # 2023-03-05 or 3/5/23
      | \d\d? [- ] [A-Za-z]{3,9} [- ] \d{2,4}             # 5 March 2023
      | [A-Za-z]{3,9} [ ] \d\d? ,? [ ] \d{4}              # March 5, 2023
    )
    (?:
        (?P<joint>[ T]) \d\d?:\d\d                        # 14:30, and then perhaps more
        (?P<seconds> :\d\d )?
        (?P<fraction> \.\d+ )?
        (?P<am_pm> [ ][AP]M )?
        (?P<zone> Z | [-+]\d\d:?\d\d )?
    )?
    """,
    re.VERBOSE,
)
#: The format code for each optional group of the time of day.
_CLOCK_CODES = {"seconds": ":%S", "fraction": ".%f", "am_pm": " %p", "zone": "%z"}
#: Where several fit, the first wins: month first with slashes, and day first with other marks.
_DAY_LAYOUTS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d"),
    *("%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y"),
    *("%d.%m.%Y", "%d.%m.%y"),
    *("%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y"),
    *("%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%B %d %Y"),
)


def _match_date(text: str) -> re.Match[str] | None:
    for ornament, replacement in _ORNAMENTS.values():
        text = re.sub(ornament, replacement, text)
    return _DATE.fullmatch(text)


def is_date(text: str) -> bool:
    """Whether this has the shape of a date. It may yet name a day that does not exist."""
    return _match_date(text) is not None


def date_cast(texts: Sequence[str]) -> tuple[str, list[str]]:
    """In words, the cast that reads the most of these texts as dates; and those that it cannot."""
    matches = {text: match for text in texts if (match := _match_date(text))}
    days_read = _days_by_layout(sorted({match["day"] for match in matches.values()}))
    layout = max(days_read, key=lambda candidate: len(days_read[candidate]))
    # Spreadsheets leave out a time of midnight, so one column may have several formats.
    formats = sorted({layout + _clock_layout(match) for match in matches.values()}) or [layout]

    cast = f"parse with the format {' or '.join(map(repr, formats))}"
    ornaments = [
        name
        for name, (pattern, _) in _ORNAMENTS.items()
        if any(re.search(pattern, x) for x in matches)
    ]
    if ornaments:
        cast = f"remove {' and '.join(ornaments)}, and {cast}"
    if days_read.get(_swap_day_and_month(layout)) == days_read[layout]:
        cast += (
            f", which assumes that the {'month' if layout.startswith('%m') else 'day'} comes first"
        )
    if "%y" in layout:
        cast += (
            " (years from 70 are then taken for the 1900s, and those up to 68 for the 2000s; "
            "pandas and polars disagree on 69)"
        )
    readable = {text for text, match in matches.items() if match["day"] in days_read[layout]}
    return cast, sorted(set(texts) - readable)


def _days_by_layout(days: Sequence[str]) -> dict[str, set[str]]:
    """For each layout that is worth trying, the days that it reads. There is at least one."""
    trial = days[:: len(days) // TRIAL_DAYS + 1]
    layouts = [layout for layout in _DAY_LAYOUTS if any(_fits(day, layout) for day in trial)]
    if not layouts:
        layouts = [_DAY_LAYOUTS[0]]
    return {layout: {day for day in days if _fits(day, layout)} for layout in layouts}


def _fits(day: str, layout: str) -> bool:
    try:
        dt.datetime.strptime(day, layout)
    except ValueError:
        return False
    return True


def _swap_day_and_month(layout: str) -> str:
    return layout.translate(str.maketrans("dm", "md"))


def _clock_layout(match: re.Match[str]) -> str:
    """The layout of the time of day, or "" if there is none."""
    if not match["joint"]:
        return ""
    hours_and_minutes = "%I:%M" if match["am_pm"] else "%H:%M"
    rest = "".join(code for group, code in _CLOCK_CODES.items() if match[group])
    return match["joint"] + hours_and_minutes + rest
