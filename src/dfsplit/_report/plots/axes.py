"""Axes for any dtype, and the room for names along them."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dfsplit._frames.times import DAY, TimeKind
from dfsplit._numeric.arrays import Floats
from dfsplit._report.render.scale import Scale

#: In characters: the name of a column, and that of a part or a level.
LONGEST_NAME, LONGEST_LEVEL = 34, 20
#: In days since 1970. matplotlib's calendar ends in the years 1 and 9999, and it pads an axis.
FIRST_DAY, LAST_DAY = -400_000, 1_000_000
#: matplotlib overflows on the difference of larger values.
LARGEST_VALUE = 1e305


@dataclass(frozen=True)
class Ruler:
    """Turns a variable's values into places along an axis."""

    factor: float = 1.0
    offset: float = 0.0

    def place(self, values: Floats) -> Floats:
        return np.clip(values, -LARGEST_VALUE, LARGEST_VALUE) * self.factor + self.offset


def mark_axis(axis: Axis, values: Floats, time_kind: TimeKind | None, marks: int) -> Ruler:
    """Give an axis about so many tick `marks` for these values."""
    if not time_kind:
        axis.set_major_locator(MaxNLocator(marks))
        return Ruler()

    finite = Ruler().place(values[np.isfinite(values)])
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 0)
    if time_kind == "moment" and low / DAY > FIRST_DAY and high / DAY < LAST_DAY:
        locator = AutoDateLocator(minticks=2, maxticks=marks + 2)  # type: ignore[no-untyped-call]
        axis.set_major_locator(locator)
        axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        # matplotlib counts days from an epoch that its user can change.
        start_of_1970 = date2num(np.datetime64("1970-01-01"))  # type: ignore[no-untyped-call]
        return Ruler(1 / DAY, start_of_1970)

    # Lengths of time and far dates are written out in full, so fewer of them fit.
    scale = Scale((high - low) / 20, time_kind)
    axis.set_major_locator(MaxNLocator(max(2, marks - 2)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: scale.value(value)))
    return Ruler()
