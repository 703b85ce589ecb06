"""pandas periods, which a column holds as their ordinals. `dtype` is always a `PeriodDtype`."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from dfsplit._numeric.arrays import Array


def period_starts(ordinals: Array, dtype: Any) -> Array:
    """The first moment of each period, as datetime64."""
    periods: Any = pd.arrays.PeriodArray(ordinals.astype(np.int64), dtype=dtype)
    # On pandas 2, `to_timestamp` would reach only the years of nanoseconds, from 1677 to 2262.
    unit = "ns" if dtype == "period[ns]" else "us"
    return periods.asfreq(unit, "start").asi8.view(f"datetime64[{unit}]")


def period_text(ordinal: int, dtype: Any) -> str:
    return str(pd.Period(ordinal=ordinal, freq=dtype.freq))


def first_period_from(time: Any, dtype: Any) -> int | None:
    """The ordinal of the first period that starts at `time` or later.

    `time` is a date, a period, or text such as ``"2025Q1"``. Anything else gives None.
    """
    if not isinstance(time, str | pd.Period | dt.date | np.datetime64):
        return None
    given: Any = time
    try:
        # Text that names one of the column's periods means that one, also in a fiscal year.
        if isinstance(time, str) and str(named := pd.Period(time, freq=dtype.freq)) == time:
            return named.ordinal
        period = pd.Period(given) if isinstance(time, str | pd.Period) else pd.Period(given, "us")
    except ValueError:
        return None
    if not isinstance(period, pd.Period):
        # It is NaT.
        return None
    moment = period.asfreq("us", "start")
    holding = moment.asfreq(dtype.freq)
    return holding.ordinal if holding.asfreq("us", "start") == moment else holding.ordinal + 1
