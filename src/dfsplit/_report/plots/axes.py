"""What all the panels of a plot share: plain text, and axes for any dtype."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dfsplit._numeric.arrays import Floats
from dfsplit._report.cells import shortened
from dfsplit._report.figures import Scale
from dfsplit._report.statistics import seconds_per_tick

#: Users' text is drawn as typed, never as mathematics.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
LONGEST_NAME = 34
#: matplotlib's calendar ends in the years 1 and 9999, and it pads an axis. Days since 1970.
CALENDAR = -400_000, 1_000_000


def short(text: str, most: int = LONGEST_NAME) -> str:
    return shortened(text, most)


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)


class Ruler:
    """Places the values of one variable along an axis, and labels it."""

    def __init__(self, axis: Any, values: Floats, ticks: str | None, most: int) -> None:
        """`most` is the room for ticks."""
        self._factor, self._offset = 1.0, 0.0
        finite = self(values[np.isfinite(values)])
        low, high = (finite.min(), finite.max()) if len(finite) else (0, 0)
        axis.set_major_locator(MaxNLocator(most))
        if not ticks:
            return
        days = seconds_per_tick(ticks) / 86_400
        if ticks.startswith("datetime") and CALENDAR[0] < low * days <= high * days < CALENDAR[1]:
            self._factor = days
            self._offset = date2num(np.datetime64("1970-01-01"))  # type: ignore[no-untyped-call]
            locator = AutoDateLocator(minticks=2, maxticks=most + 2)  # type: ignore[no-untyped-call]
            axis.set_major_locator(locator)
            axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        else:
            scale = Scale((high - low) / 20, ticks)
            axis.set_major_locator(MaxNLocator(max(2, most - 2)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: scale.value(value)))

    def __call__(self, values: Floats) -> Floats:
        # Within what matplotlib can subtract.
        return np.clip(values, -1e305, 1e305) * self._factor + self._offset
