"""Dates as people write them: "05 Mar 2023", "3/5/2023 14:30" or "Saturday, April 4th, 2015"."""

import datetime as dt
import re
from collections.abc import Sequence

from dfsplit._encoding.doubts.casts import Cast, Step, ToDates, replace_pattern

#: A layout is tried on every day only if it fits one of about so many. More would catch a layout
#: that fits few days, and take longer.
TRIAL_DAYS = 9

#: What people add to a date and no format code reads, each with what stands in its place. The
#: patterns mean the same to Python, pandas and polars.
_ORNAMENTS = (
    # A weekday in front: "Saturday, April 4, 2015".
    (r"^(?i:mon|tue|wed|thu|fri|sat|sun)[A-Za-z]{0,6}\.?,? ", ""),
    # An ordinal day: "April 4th", "4th of April".
    (r"(\d)(?i:st|nd|rd|th)\b(?: of)?", r"\1"),
    # A mark after the month: "Apr. 4", "4 April, 2015".
    (r"([A-Za-z]{3})[.,]+ ", r"\1 "),
    # Format codes know only months of three letters, or in full.
    (r"\b(?i:sept)\b", "Sep"),
)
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
    for ornament, replacement in _ORNAMENTS:
        text = re.sub(ornament, replacement, text)
    return _DATE.fullmatch(text)


def is_date(text: str) -> bool:
    """Whether this has the shape of a date. It may yet name a day that does not exist."""
    return _match_date(text) is not None


def date_cast(texts: Sequence[str]) -> Cast:
    """The cast that reads the most of these texts as dates."""
    matches = {text: match for text in texts if (match := _match_date(text))}
    days_read = _days_by_layout(sorted({match["day"] for match in matches.values()}))
    layout = max(days_read, key=lambda candidate: len(days_read[candidate]))
    # Spreadsheets leave out a time of midnight, so one column may have several formats.
    formats = sorted({layout + _clock_layout(match) for match in matches.values()}) or [layout]

    assumption = None
    if days_read.get(_swap_day_and_month(layout)) == days_read[layout]:
        assumption = "the month comes first" if layout.startswith("%m") else "the day comes first"
    readable = {text for text, match in matches.items() if match["day"] in days_read[layout]}
    return Cast(
        steps=tuple(_cleaning_steps(list(matches))),
        conversion=ToDates(tuple(formats)),
        unread=sorted(set(texts) - readable),
        assumption=assumption,
    )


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


def _cleaning_steps(dates: list[str]) -> list[Step]:
    """A step for each ornament that these dates have."""
    steps = []
    for ornament, replacement in _ORNAMENTS:
        plainer = [re.sub(ornament, replacement, date) for date in dates]
        if plainer != dates:
            steps.append(replace_pattern(ornament, replacement))
        dates = plainer
    return steps
