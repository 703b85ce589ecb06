"""The parts' distributions of one variable, binned for drawing."""

from dataclasses import dataclass, field

import numpy as np

from dfsplit._frames.columns import Labels, Numbers, as_labels, label_text
from dfsplit._numeric.arrays import Array

#: A histogram has about the root of the smallest part's rows as bins, within these ends.
FEWEST_BINS, MOST_BINS = 8, 20
#: The most levels or distinct values that are drawn as bars.
BARS = 12


@dataclass(frozen=True)
class Picture:
    """Each part's share in each bin, which has `edges`, or in each bar, which has `names`."""

    shares: Array
    edges: Array | None = None
    names: list[str] = field(default_factory=list)
    #: Says what is not drawn, if anything.
    note: str = ""


def tally(codes: Array, labels: Array, parts: int, cells: int) -> Array:
    """The rows of each part in each cell."""
    return np.bincount(labels * cells + codes, minlength=parts * cells).reshape(parts, cells)


def _as_shares(counts: Array) -> Array:
    return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)


def bars(counts: Array, column: Labels, shown: Array) -> Picture:
    """Bars for the levels `shown`, given each part's `counts` of all the levels."""
    levels, used = [column.levels[at] for at in shown], np.count_nonzero(counts.sum(axis=0))
    names = [f"{v:.4g}" if isinstance(v, float) and v % 1 else label_text(v) for v in levels]
    note = f"{len(shown)} of {used:,} levels" if len(shown) < used else ""
    return Picture(_as_shares(counts)[:, shown], names=names, note=note)


def picture_numbers(column: Numbers, distinct: int, labels: Array, parts: int) -> Picture:
    """`column` is sorted and has no gaps."""
    if distinct <= BARS:
        few = as_labels(column)
        return bars(tally(few.codes, labels, parts, distinct), few, np.arange(distinct))
    values = column.values.astype(np.float64)
    finite, smallest = values[np.isfinite(values)], np.bincount(labels, minlength=parts).min()
    bins = int(np.clip(np.sqrt(smallest), FEWEST_BINS, MOST_BINS))
    # The outer half percents fall in the end bins, so that outliers do not flatten the rest.
    tail = len(finite) // 200
    start, stop = finite[[tail, -1 - tail] if finite[tail] < finite[-1 - tail] else [0, -1]]
    steps = np.linspace(0, 1, bins + 1)
    edges = start * (1 - steps) + stop * steps
    if max(-start, stop) < 2**50 and (finite == np.rint(finite)).all():
        # Bins that held unequal numbers of integers would draw a comb.
        edges = np.arange(start - 0.5, stop + (wide := (stop - start) // bins + 1), wide)
    codes = np.searchsorted(edges[1:-1], values, side="right")
    shares = _as_shares(tally(codes, labels, parts, len(edges) - 1))
    return Picture(shares, edges.astype(np.int64).astype(column.ticks) if column.ticks else edges)
