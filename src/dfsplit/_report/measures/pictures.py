"""The parts' distributions of one variable, binned for drawing."""

from dataclasses import dataclass, field

import numpy as np

from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Numbers, as_labels, label_text
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.counting import tabulate
from dfsplit._report.columns import Comparison
from dfsplit._report.distributions import LevelParts, NumberParts

#: A histogram has about the root of the smallest part's rows as bins, within these ends.
FEWEST_BINS, MOST_BINS = 8, 20
#: The most levels or distinct values that are drawn as bars.
BARS = 12
#: This share of the rows at either end falls in the end bin, so outliers do not flatten the rest.
TAIL = 0.005


@dataclass(frozen=True)
class Picture:
    """The share of each part's rows in each bin, which has `edges`, or bar, which has `names`."""

    shares: Floats
    missing: Floats
    edges: Floats | None = None
    names: list[str] = field(default_factory=list)
    #: The time dtype whose ticks the edges count.
    ticks: str | None = None
    #: The values at which the bins were meant to start and stop.
    span: tuple[float, float] = (0, 0)
    #: The least and the greatest value, where they lie far beyond the edges.
    beyond: tuple[float | None, float | None] = (None, None)


def _shares(counts: Integers | Floats, present: Integers, sizes: Integers) -> tuple[Floats, Floats]:
    return counts / sizes[:, None], 1 - present / sizes


def bars(levels: LevelParts, sizes: Integers) -> Picture:
    """Levels that get no bar of their own share the last."""
    shown = np.arange(min(len(levels.levels), BARS - (len(levels.levels) > BARS)))
    if levels.scores is not None:
        shown = shown[np.argsort(levels.scores[shown], kind="stable")]
    values = [levels.levels[at] for at in shown]
    names = [f"{v:.4g}" if isinstance(v, float) and v % 1 else label_text(v) for v in values]
    counts, present = levels.counts[:, shown], np.array(levels.present)
    if (others := present - counts.sum(axis=1)).any():
        counts = np.c_[counts, others]
        known = not np.any(levels.unlisted)
        names.append(f"({len(levels.levels) - len(shown):,} others)" if known else "(others)")
    return Picture(*_shares(counts, present, sizes), names=names)


def picture_numbers(
    column: Numbers,
    numbers: NumberParts,
    labels: Integers,
    sizes: Integers,
    weights: Integers | None = None,
) -> Picture:
    """`column` holds the rows, or else values that each stand for so many as `weights` says."""
    there = ~column.gaps()
    column, labels, parts = column.take(there), labels[there], len(sizes)
    weights = np.ones(len(labels), np.int8) if weights is None else weights[there]

    def count(codes: Integers, cells: int) -> tuple[Floats, Floats]:
        counts = np.bincount(labels.astype(np.int64) * cells + codes, weights, parts * cells)
        counts = counts.reshape(parts, cells)
        return _shares(counts, counts.sum(axis=1), sizes)

    if numbers.distinct <= BARS:
        few = as_labels(column)
        names = [
            f"{v:.4g}" if isinstance(v, float) and v % 1 else label_text(v) for v in few.levels
        ]
        return Picture(*count(few.codes, len(names)), names=names)

    low, high = float(numbers.whole.low), float(numbers.whole.high)
    values = np.clip(column.values.astype(np.float64), low, high)
    order = np.argsort(values)
    below = np.cumsum(weights[order], dtype=np.int64)
    tail = int(TAIL * below[-1])
    start, stop = values[order[np.searchsorted(below, [tail + 1, below[-1] - tail])]].tolist()
    # An end is cut off only where that gains much room.
    start = start if start < stop and start / 2 - low / 2 > stop / 20 - start / 20 else low
    stop = stop if start < stop and high / 2 - stop / 2 > stop / 20 - start / 20 else high
    bins = int(np.clip(np.sqrt(sizes.min()), FEWEST_BINS, MOST_BINS))
    steps = np.linspace(0, 1, bins + 1)
    edges = start * (1 - steps) + stop * steps
    if max(-start, stop) < 2**50 and (values == np.rint(values)).all():
        # Bins that held unequal numbers of integers would draw a comb.
        edges = np.arange(start - 0.5, stop + (wide := (stop - start) // bins + 1), wide)
    shares = count(np.searchsorted(edges[1:-1], values, side="right"), len(edges) - 1)
    beyond = low if low < edges[0] else None, high if high > edges[-1] else None
    return Picture(*shares, edges, ticks=numbers.ticks, span=(start, stop), beyond=beyond)


def picture_of(variable: Variable, found: Comparison, labels: Integers) -> Picture:
    """`labels` are those of the rows that the variable holds."""
    if found.levels:
        return bars(found.levels, np.array(found.sizes))
    assert found.numbers
    assert isinstance(variable.column, Numbers)
    return picture_numbers(variable.column, found.numbers, labels, np.bincount(labels))


@dataclass(frozen=True)
class Timeline:
    """The rows of a split by time."""

    name: str
    ticks: str | None
    edges: Floats
    #: Shaped (parts, bins).
    counts: Integers
    #: The first and the last time of each part; with groups, of the groups' last rows.
    spans: Floats


#: Bins along a timeline.
STEPS = 120


def picture_times(name: str, column: Numbers, deciding: Floats, labels: Integers) -> Timeline:
    """`deciding` has the time by which each row went to its part."""
    values, parts = column.values.astype(np.float64), int(labels.max()) + 1
    low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
    spans = np.array([[f(deciding[labels == p]) for f in (np.min, np.max)] for p in range(parts)])
    edges = time_edges(low, high, len(np.unique(values)))
    codes = np.searchsorted(edges[1:-1], values, side="right")
    counts = tabulate(labels, codes, (parts, len(edges) - 1))
    return Timeline(name, column.ticks, edges, counts, np.clip(spans, low, high))


def time_edges(low: float, high: float, distinct: int) -> Floats:
    """Each bin holds equally many instants, if these are evenly spaced."""
    step = (high - low) / max(distinct - 1, 1) or 1
    wide = step * -(-distinct // STEPS)
    return (
        low
        - step / 2
        + wide * np.arange(int((high - low + step / 2) / wide) + 2.0, dtype=np.float64)
    )
