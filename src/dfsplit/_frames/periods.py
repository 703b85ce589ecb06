"""pandas periods, which a column holds as their ordinals. `dtype` is always a `PeriodDtype`.

An ordinal counts single units: those of two neighbouring periods of 15 minutes differ by 15.
"""

import datetime as dt
import re
from typing import Any

import numpy as np
import pandas as pd

from dfsplit._frames.columns import Numbers, Unusable
from dfsplit._numeric.arrays import Array


def read_periods(cells: Any) -> Numbers | Unusable:
    """From an array of periods, or of objects that are periods or missing."""
    array: Any = cells if hasattr(cells, "asi8") else pd.array(cells.tolist())
    if not isinstance(array.dtype, pd.PeriodDtype):
        return Unusable("periods of different lengths")
    return Numbers(array.asi8, array.isna(), "time", periods=array.dtype)


def period_starts(ordinals: Array, dtype: Any) -> Array:
    """The first moment of each period, as datetime64."""
    periods: Any = pd.arrays.PeriodArray(ordinals.astype(np.int64), dtype=dtype)
    unit = _finest_unit(dtype)
    return periods.asfreq(unit, "start").asi8.view(f"datetime64[{unit}]")


def period_text(ordinal: int, dtype: Any) -> str:
    return str(pd.Period(ordinal=ordinal, freq=dtype.freq))


def first_period_from(time: Any, dtype: Any) -> int | None:
    """The ordinal of the first period that starts at `time` or later.

    `time` is a date, a period, or text such as ``"2025Q1"``. Anything else gives None.
    """
    if not isinstance(time, str | pd.Period | dt.date | np.datetime64):
        return None
    if isinstance(time, str) and re.match(r"\s*\d\d?[/.-]\d\d?[/.-]\d", time):
        # In 01/02/2025, the month could be either number.
        return None
    given: Any = time
    unit = _finest_unit(dtype)
    try:
        if isinstance(time, str):
            # Text that names one of the column's periods means that one, also in a fiscal year.
            named = pd.Period(time, freq=dtype.freq)
            are_quarters = "Q" in time.upper() and "Q-" in str(dtype)
            if are_quarters or str(named) == time:
                return named.ordinal
        period = pd.Period(given) if isinstance(time, str | pd.Period) else pd.Period(given, unit)
    except ValueError:
        return None
    if not isinstance(period, pd.Period):
        # It is NaT.
        return None
    moment = period.asfreq(unit, "start")
    holding = moment.asfreq(dtype.freq)
    return holding.ordinal if holding.asfreq(unit, "start") == moment else holding.ordinal + 1


def _finest_unit(dtype: Any) -> str:
    # Nanoseconds reach only the years from 1677 to 2262.
    return "ns" if str(dtype).endswith("ns]") else "us"
