"""What all plots share: their figure, plain text, and axes for any dtype."""

from dataclasses import dataclass
from typing import TypedDict

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dfsplit._frames.times import DAY, TimeKind
from dfsplit._numeric.arrays import Floats
from dfsplit._report.render.scale import Scale


class _TextOptions(TypedDict):
    parse_math: bool
    usetex: bool


#: Users' text is drawn as typed, never as mathematics.
PLAIN: _TextOptions = {"parse_math": False, "usetex": False}
#: The size of notes and of the text at tick marks.
SMALL_FONT = 8
#: In characters: the name of a column, and that of a part or a level.
LONGEST_NAME, LONGEST_LEVEL = 34, 20
#: In days since 1970. matplotlib's calendar ends in the years 1 and 9999, and it pads an axis.
FIRST_DAY, LAST_DAY = -400_000, 1_000_000
#: matplotlib overflows on the difference of larger values.
LARGEST_VALUE = 1e305


class _ShownOnce(Figure):
    def _repr_mimebundle_(self, **options: object) -> None:
        """A notebook calls this as it shows the figure. It would show an open one again later."""
        if "inline" in plt.get_backend():
            plt.close(self)


def new_figure(width: float = 8, height: float = 6) -> Figure:
    """One that shows once, as those of pandas' ``df.plot()`` do."""
    return plt.figure(figsize=(width, height), layout="constrained", FigureClass=_ShownOnce)


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=SMALL_FONT)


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
