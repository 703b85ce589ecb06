"""Describes each part of a number from a tally of its rows.

A table in memory has one tally, which holds every row. The partitions of a Dask frame have one
each, and `add` joins them. It rounds the values to a few cuts, which keeps the sum short.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dfsplit._encoding.summary import NumberSummary, to_unit
from dfsplit._frames.columns import Numbers
from dfsplit._frames.times import TimeKind
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._report.measures.chance import extreme_rank, random_distance
from dfsplit._report.measures.distributions import NumberParts

#: The least and the greatest values that a sum keeps, from which a random part's range is read.
#: More serve parts that are a smaller share of the table, and lengthen every tally.
EXTREMES = 128


class Entries(NamedTuple):
    """Values in ascending order, with the part of each and the rows that it stands for."""

    values: Array
    parts: Integers
    rows: Integers

    def take(self, places: Integers) -> "Entries":
        return Entries(*(array[places] for array in self))

    def first_and_last(self, n_parts: int) -> Integers:
        """The places of each part's first and last entry, shaped (parts, 2). Any if it has none."""
        places, found = np.arange(len(self.parts)), np.zeros((2, n_parts), np.intp)
        # Of several places that are written to one part, the last stays.
        found[0, self.parts[::-1]] = places[::-1]
        found[1, self.parts] = places
        return found.T


@dataclass(frozen=True)
class Tally:
    #: All the rows that have a value.
    entries: Entries
    #: Rows that are never rounded: EXTREMES or more at each end of the table, and the parts' own.
    extremes: Entries
    #: By part, as in `NumberParts`.
    present: Integers
    means: Floats
    squares: Floats
    #: The summed fourth powers about the table's mean.
    fourth_powers: float


def tally(column: Numbers, whole: NumberSummary, assignment: Integers, n_parts: int) -> Tally:
    """`whole` is the summary of the table that the rows are from."""
    has_value = ~column.is_missing()
    values, parts = column.values[has_value], assignment[has_value]
    if whole.infinite:
        values = np.clip(values, whole.low, whole.high)
    order = np.argsort(values)
    values, parts = values[order], parts[order]

    unit = to_unit(values, whole.low, whole.high)
    present = np.bincount(parts, minlength=n_parts)
    means = np.bincount(parts, unit, n_parts) / np.maximum(present, 1)
    squares = np.bincount(parts, np.square(unit - means[parts]), n_parts).astype(np.float64)
    fourth_powers = np.square(np.square(unit - whole.mean)).sum()
    entries = Entries(values, parts, np.ones(len(values), np.int8))
    return Tally(entries, entries, present, means, squares, fourth_powers)


def add(tallies: Sequence[Tally], cuts: Array) -> Tally:
    """The tally of all their rows. Each value is rounded up to the next of the `cuts`."""
    sizes = np.array([each.present for each in tallies])
    own_means = np.array([each.means for each in tallies])
    present, n_parts = sizes.sum(axis=0), sizes.shape[1]
    means = (sizes * own_means).sum(axis=0) / np.maximum(present, 1)
    squares = [each.squares for each in tallies] + sizes * np.square(own_means - means)
    fourth_powers = sum(each.fourth_powers for each in tallies)

    values, parts, rows = _joined([each.entries for each in tallies])
    counts = np.bincount(np.searchsorted(cuts[:-1], values) * n_parts + parts, rows)
    used = np.flatnonzero(counts)
    entries = Entries(cuts[used // n_parts], used % n_parts, counts[used].astype(np.int64))

    extremes = _joined([each.extremes for each in tallies])
    if len(extremes.values) > 2 * EXTREMES:
        is_kept = np.zeros(len(extremes.values), bool)
        is_kept[:EXTREMES] = is_kept[-EXTREMES:] = is_kept[extremes.first_and_last(n_parts)] = True
        extremes = extremes.take(np.flatnonzero(is_kept))
    return Tally(entries, extremes, present, means, squares.sum(axis=0), fourth_powers)


def _joined(pieces: Sequence[Entries]) -> Entries:
    joined = Entries(*map(np.concatenate, zip(*pieces, strict=True)))
    return joined.take(np.argsort(joined.values, kind="stable"))


def describe(tally: Tally, whole: NumberSummary, time_kind: TimeKind | None) -> NumberParts:
    """The tally must have a row."""
    values, parts, rows = tally.entries
    present, total = tally.present.tolist(), int(tally.present.sum())
    # The last entry of each distinct value, and the table's rows up to there.
    steps = np.flatnonzero(np.append(values[1:] != values[:-1], True))
    in_table = np.cumsum(rows)[steps]

    # Up to some value, let a part have a of its n rows, and the table b of its N. The part's share
    # and the others' then differ by a / n - (b - a) / (N - n), which is (a N - b n) / (n (N - n)).
    distances = []
    for part, size in enumerate(present):
        in_part = np.cumsum(rows * (parts == part))[steps]
        largest = np.abs(in_part * float(total) - in_table * float(size)).max()
        distances.append(float(largest) / max(size * (total - size), 1))

    extremes = tally.extremes.values
    deepest = (total - 1) // 2 if len(extremes) == total else EXTREMES - 1
    lacked = [min(extreme_rank(size / total), deepest) for size in present]
    variance = (tally.squares + tally.present * np.square(tally.means - whole.mean)).sum() / total
    return NumberParts(
        whole=whole,
        time_kind=time_kind,
        distinct=len(steps),
        present=present,
        means=tally.means.tolist(),
        squares=tally.squares.tolist(),
        ranges=extremes[tally.extremes.first_and_last(len(present))].tolist(),
        random_ranges=extremes[[[rank, -1 - rank] for rank in lacked]].tolist(),
        distances=distances,
        random_distance=random_distance(in_table),
        kurtosis=float(tally.fourth_powers / total / variance**2) if variance else 0,
    )
