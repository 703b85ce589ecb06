"""Writes numbers, moments and lengths of time with as many digits as matter."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dfsplit._frames.times import SECOND, SECONDS_PER_DAY, TimeKind, as_moment
from dfsplit._report.measures.columns import Comparison

_SECONDS_PER_UNIT = {
    "y": 365.2425 * SECONDS_PER_DAY,
    "d": SECONDS_PER_DAY,
    "h": 3600,
    "min": 60,
    "s": 1,
    "ms": 1e-3,
}
#: A length takes the largest unit of which it has this many, so 2 days are "48 h".
FEWEST_UNITS = 3
#: From this size up, or with more decimals than this, a number takes an exponent.
LARGEST_PLAIN, MOST_DECIMALS = 1e12, 7
#: The significant digits before an exponent, up to what a float holds. A large number that needs
#: more than the fewest is written out instead, if it can be.
FEWEST_DIGITS, MOST_DIGITS = 4, 15
#: Smaller numbers get no thousands separator, so that years read as years.
SMALLEST_GROUPED = 10_000
#: Even on a small table, values are written to a 50th of their standard deviation.
FEWEST_STEPS_PER_SD = 50


@dataclass(frozen=True)
class Scale:
    """Writes values of one variable, finely enough to show differences of `resolution`."""

    resolution: float
    #: Given if the values count nanoseconds.
    time_kind: TimeKind | None = None

    def value(self, value: float) -> str:
        """A place on the scale, such as a mean."""
        if self.time_kind == "moment":
            return _moment(value, self.resolution)
        return self.length(value)

    def length(self, value: float, digits: int = 4) -> str:
        """A distance on the scale, such as a standard deviation. `digits` applies to times."""
        if self.time_kind:
            return _duration(value / SECOND, digits)
        return _number(value, self.resolution)

    def extreme(self, value: float) -> str:
        """A value that occurs, such as a minimum, and so needs no trailing zeros."""
        text = self.value(value)
        if self.time_kind or "." not in text or "e" in text:
            return text
        return text.rstrip("0").rstrip(".")


def scale_of(comparison: Comparison) -> Scale:
    """Its resolution is half the standard error of the mean, or finer."""
    if not comparison.numbers:
        return Scale(1)
    whole = comparison.numbers.whole
    # The extremes are halved before the subtraction, which could otherwise overflow.
    origin = comparison.numbers.origin
    half_range = (whole.high - origin) / 2 - (whole.low - origin) / 2
    half_sd = half_range * math.sqrt(whole.squares / whole.present)
    steps = max(FEWEST_STEPS_PER_SD / 2, math.sqrt(whole.present))
    return Scale(half_sd / steps, comparison.numbers.time_kind)


def _number(value: float, resolution: float) -> str:
    if resolution == 0:
        # A constant gets one significant digit, and 0 is just "0".
        resolution = abs(value) if value else 1
    decimals = max(0, -math.floor(math.log10(resolution)))
    # The significant digits that it takes to show the resolution.
    digits = math.log10(abs(value)) - math.log10(resolution) + 1 if value else 0
    largest_plain = 10**MOST_DIGITS if digits > FEWEST_DIGITS else LARGEST_PLAIN
    if abs(value) >= largest_plain or decimals > MOST_DECIMALS:
        return f"{value:.{int(np.clip(digits, FEWEST_DIGITS, MOST_DIGITS))}g}"
    separator = "," if abs(value) >= SMALLEST_GROUPED else ""
    # "z" drops the sign of a value that rounds to zero.
    return f"{value:z{separator}.{decimals}f}"


def _duration(seconds: float, digits: int) -> str:
    if seconds == 0:
        unit = "s"
    else:
        fitting = (
            unit for unit, size in _SECONDS_PER_UNIT.items() if abs(seconds) >= FEWEST_UNITS * size
        )
        unit = next(fitting, "ms")
    rounded = float(f"{seconds / _SECONDS_PER_UNIT[unit]:.{digits}g}")
    return f"{rounded:,g} {unit}"


def _moment(value: float, resolution: float) -> str:
    unit = _finest_unit(resolution / SECOND)
    return str(np.datetime_as_string(as_moment(value), unit)).replace("T", " ")


def _finest_unit(seconds: float) -> Literal["D", "m", "s", "auto"]:
    """Days, minutes or seconds, if a resolution of `seconds` is about a tenth of one or more."""
    if seconds > SECONDS_PER_DAY / 12:
        return "D"
    if seconds > 60 / 12:
        return "m"
    if seconds > 1 / 10:
        return "s"
    return "auto"
