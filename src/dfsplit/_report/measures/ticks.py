"""Times, which a report holds as numbers.

`ticks` is the numpy dtype whose units those numbers count, such as ``"datetime64[us]"`` or
``"timedelta64[ns]"``. It is None for a plain number.
"""

import numpy as np

SECONDS_PER_DAY = 86_400
#: The mean lengths in the Gregorian calendar. numpy does not turn these units into seconds.
DAYS_PER_YEAR = 365.2425
_DAYS_PER_UNIT = {"Y": DAYS_PER_YEAR, "M": DAYS_PER_YEAR / 12}
_MOST_TICKS = 2**63 - 1


def counts_moments(ticks: str) -> bool:
    """Whether the values are points in time, and not lengths of time."""
    return ticks.startswith("datetime")


def seconds_per_tick(ticks: str) -> float:
    unit, units_per_tick = np.datetime_data(ticks)
    if unit in _DAYS_PER_UNIT:
        return units_per_tick * _DAYS_PER_UNIT[unit] * SECONDS_PER_DAY
    return float(np.array(units_per_tick, f"m8[{unit}]") / np.timedelta64(1, "s"))


def as_moment(value: float, ticks: str) -> np.datetime64:
    """The nearest moment that the dtype can hold."""
    # The least int64 is left out, because it stands for NaT.
    whole_ticks = max(min(round(value), _MOST_TICKS), -_MOST_TICKS)
    return np.array([whole_ticks]).astype(ticks)[0]
