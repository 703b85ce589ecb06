"""The parts' rows, counted in bins for drawing: of one variable, or along the time of a split."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._encoding.variables import Variable
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Numbers, as_categorical, as_numbers, level_text
from dfsplit._frames.times import DAY, TimeKind
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.counting import extremes_by_key, tabulate
from dfsplit._report.measures.columns import Comparison
from dfsplit._report.measures.distributions import NumberParts

#: A histogram has about the root of the smallest part's rows as bins, within these bounds. Fewer
#: bins hide the shape, and more are too narrow in a small picture.
FEWEST_BINS, MOST_BINS = 8, 20
#: The most levels or distinct values that are drawn as bars. More leave no room for their names.
MOST_BARS = 12
#: A bar that is under this share of the longest can hardly be seen.
SHORTEST_BAR = 0.02
#: So many of the commonest levels are drawn however short their bars are.
FEWEST_BARS = 4
#: The bars for other levels and for missing values are cut if they are this many times as long as
#: that of any level. A lower factor cuts more often, and a higher one leaves the levels less room.
CUT_BEYOND = 4
#: This share of the rows at either end may go to the end bin. A larger one lets fewer outliers
#: flatten the rest, and hides more of the tails.
TAIL = 0.005
#: Floats hold whole numbers up to this size with their halves, and with a few bits to spare.
LARGEST_EXACT = 2**50
#: The most bins along a timeline. More show finer changes, and make the page larger.
MOST_TIME_BINS = 120


@dataclass(frozen=True)
class Picture:
    """One variable, as a histogram, which has `edges`, or as bars, which have `names`."""

    #: The share of each part's rows in each bin or bar, shaped (parts, bins).
    shares: Floats
    #: The share of each part's rows whose value is missing.
    missing: Floats
    edges: Floats | None = None
    names: list[str] = field(default_factory=list)
    #: Given if the edges count nanoseconds.
    time_kind: TimeKind | None = None
    #: The values at which the bins were meant to start and stop.
    span: tuple[float, float] = (0, 0)
    #: The least and the greatest value, where they lie far beyond the edges.
    beyond: tuple[float | None, float | None] = (None, None)
    #: The share that the longest bar of a single level stands for.
    longest_level: float = 1

    def named_bars(self) -> tuple[list[str], Floats, float]:
        """The names and shares of all the bars, that of missing values too, and where to cut."""
        names, shares = self.names, self.shares
        if self.missing.any():
            names, shares = [*names, "(missing)"], np.column_stack([shares, self.missing])
        longest = float(shares.max())
        dwarfs_levels = 0 < CUT_BEYOND * self.longest_level < longest
        return names, shares, self.longest_level if dwarfs_levels else longest


def picture_of(variable: Variable, comparison: Comparison, assignment: Integers) -> Picture:
    """`assignment` has the part of each row that the variable holds, which may be a sample."""
    if comparison.levels:
        return bars(comparison)
    assert comparison.numbers
    assert isinstance(variable.column, Numbers)
    sizes = np.bincount(assignment)
    return picture_numbers(variable.column, comparison.numbers, assignment, sizes)


def bars(comparison: Comparison) -> Picture:
    """A bar for each common level, and for the worst. The other levels share the last bar."""
    levels, sizes = comparison.levels, np.array(comparison.sizes)
    assert levels
    totals = levels.counts.sum(axis=0)
    if len(totals) <= MOST_BARS:
        most = MOST_BARS
    else:
        visible = np.count_nonzero(totals >= SHORTEST_BAR * totals[0])
        most = int(np.clip(visible + 1, FEWEST_BARS, MOST_BARS - 1))
    shown = levels.shown(most, comparison.worst_level())
    names = [_bar_name(levels.levels[code]) for code in shown]
    counts = levels.counts[:, shown]
    longest = float((counts / sizes[:, None]).max(initial=0))
    present = np.array(levels.present)
    other_rows = present - counts.sum(axis=1)
    if other_rows.any():
        counts = np.column_stack([counts, other_rows])
        if np.any(levels.unlisted):
            names.append("(others)")
        else:
            names.append(f"({len(levels.levels) - len(shown):,} others)")
    return Picture(counts / sizes[:, None], 1 - present / sizes, names=names, longest_level=longest)


def _bar_name(level: Hashable) -> str:
    if isinstance(level, float) and not level.is_integer():
        return f"{level:.6g}"
    return level_text(level)


def picture_numbers(
    column: Numbers,
    numbers: NumberParts,
    assignment: Integers,
    sizes: Integers,
    weights: Integers | None = None,
) -> Picture:
    """A histogram, or bars if there are few distinct values.

    `assignment` has the part of each value of `column`. A value stands for one row, or for as
    many as `weights` says. `sizes` has the rows of each part.
    """
    present = ~column.is_missing()
    column, assignment = column.take(present), assignment[present]
    weights = np.ones(len(assignment), np.int8) if weights is None else weights[present]

    def shares_in(bins: Integers, n_bins: int) -> tuple[Floats, Floats]:
        """Each part's share of rows in each bin, and in none."""
        cells = assignment.astype(np.int64) * n_bins + bins
        counts = np.bincount(cells, weights, len(sizes) * n_bins).reshape(len(sizes), n_bins)
        return counts / sizes[:, None], 1 - counts.sum(axis=1) / sizes

    if numbers.origin:
        column = Numbers(numbers.from_origin(column.values))
    if numbers.distinct <= MOST_BARS:
        distinct = as_categorical(column)
        shares, missing = shares_in(distinct.codes, len(distinct.levels))
        names = [_bar_name(level) for level in distinct.levels]
        return Picture(shares, missing, names=names, longest_level=float(shares.max(initial=0)))

    low = float(numbers.whole.low - numbers.origin)
    high = float(numbers.whole.high - numbers.origin)
    values = np.clip(column.values.astype(np.float64), low, high)
    start, stop = _without_far_tails(values, weights, low, high)
    # Dates are binned as whole numbers of days.
    unit = DAY if numbers.time_kind and not (values % DAY).any() else 1
    edges = unit * _bin_edges(values / unit, start / unit, stop / unit, int(sizes.min()))
    shares, missing = shares_in(_bin_of(values, edges), len(edges) - 1)
    beyond = (low if low < edges[0] else None, high if high > edges[-1] else None)
    return Picture(
        shares, missing, edges, time_kind=numbers.time_kind, span=(start, stop), beyond=beyond
    )


def _without_far_tails(
    values: Floats, weights: Integers, low: float, high: float
) -> tuple[float, float]:
    """The range from `low` to `high`, less each tail that is over a tenth as long as the rest."""
    order = np.argsort(values)
    rows_below = np.cumsum(weights[order], dtype=np.int64)
    tail_rows = int(TAIL * rows_below[-1])
    places = np.searchsorted(rows_below, [tail_rows + 1, rows_below[-1] - tail_rows])
    start, stop = values[order[places]].tolist()

    def worth_cutting(tail_start: float, tail_stop: float) -> bool:
        # Both lengths are halved before the subtraction, which could otherwise overflow.
        return start < stop and tail_stop / 2 - tail_start / 2 > stop / 20 - start / 20

    if not worth_cutting(low, start):
        start = low
    if not worth_cutting(stop, high):
        stop = high
    return start, stop


def _bin_edges(values: Floats, start: float, stop: float, smallest_part: int) -> Floats:
    bins = int(np.clip(np.sqrt(smallest_part), FEWEST_BINS, MOST_BINS))
    if max(-start, stop) < LARGEST_EXACT and (values == np.rint(values)).all():
        # Bins that held unequal numbers of integers would draw a comb.
        width = (stop - start) // bins + 1
        return np.arange(start - 0.5, stop + width, width)
    steps = np.linspace(0, 1, bins + 1)
    return start * (1 - steps) + stop * steps


def _bin_of(values: Floats, edges: Floats) -> Integers:
    """Values beyond the edges go to the end bins."""
    return np.searchsorted(edges[1:-1], values, side="right")


@dataclass(frozen=True)
class Timeline:
    """The rows of a split by time."""

    #: The name and the kind of the column of times.
    name: str
    time_kind: TimeKind | None
    edges: Floats
    #: Shaped (parts, bins).
    counts: Integers
    #: The first and the last time of each part, shaped (parts, 2).
    spans: Floats


def timeline_of(table: Table, assignment: Integers, roles: Roles) -> Timeline:
    """`roles` must name a column of times."""
    column = as_numbers(table.column(roles.time[0]))
    times = column.values.astype(np.float64)
    finite = times[np.isfinite(times)]
    low, high = finite.min(), finite.max()
    parts = int(assignment.max()) + 1
    spans = extremes_by_key(assignment, times, parts)

    edges = time_edges(low, high, len(np.unique(times)))
    counts = tabulate(assignment, _bin_of(times, edges), (parts, len(edges) - 1))
    name = str(table.names[roles.time[0]])
    return Timeline(name, column.time_kind, edges, counts, np.clip(spans, low, high))


def time_edges(low: float, high: float, distinct: int) -> Floats:
    """Edges of bins that hold equally many of the `distinct` times, if these are evenly spaced."""
    step = (high - low) / max(distinct - 1, 1)
    if step == 0:
        step = 1
    width = step * math.ceil(distinct / MOST_TIME_BINS)
    # The edges lie halfway between times.
    bins = int((high - low + step / 2) / width) + 1
    return low - step / 2 + width * np.arange(bins + 1, dtype=np.float64)
