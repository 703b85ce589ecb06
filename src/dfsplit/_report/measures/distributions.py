"""What each part holds of one variable: all that the measures and statistics are made from."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dfsplit._encoding.summary import NumberSummary, to_unit
from dfsplit._encoding.variables import NARROW
from dfsplit._frames.columns import Categorical, Numbers, level_order
from dfsplit._numeric.arrays import Array, Floats, Integers, Mask
from dfsplit._numeric.counting import tabulate
from dfsplit._report.measures.chance import MOST_CELLS, random_differences


@dataclass(frozen=True)
class LevelParts:
    """A categorical variable, counted in each part."""

    #: The commonest first.
    levels: list[Hashable]
    #: Shaped (parts, levels).
    counts: Integers
    #: For an ordinal variable, where each level stands.
    scores: Floats | None = None
    #: By part, the rows whose levels were too rare to list.
    unlisted: Integers | int = 0

    @property
    def present(self) -> list[int]:
        """By part, the rows that have a value."""
        return (self.counts.sum(axis=1) + self.unlisted).tolist()

    def shown(self, most: int, worst: int | None) -> Integers:
        """The positions of the `most` commonest levels, of which the last gives way to `worst`.

        Ordinal levels come in their own order.
        """
        positions = np.arange(min(most, len(self.levels)))
        if worst is not None and worst >= len(positions):
            positions[-1] = worst
        if self.scores is None:
            return positions
        return positions[np.argsort(self.scores[positions], kind="stable")]


@dataclass(frozen=True)
class NumberParts:
    """A numeric variable, described in each part. Sequences have an entry for each part.

    Means and squares are on the unit scale, where ``whole.low`` is 0 and ``whole.high`` is 1.
    """

    whole: NumberSummary
    #: For a time, its dtype.
    ticks: str | None
    #: The number of distinct values in the whole table.
    distinct: int
    #: The rows that have a value.
    present: Sequence[int]
    means: Sequence[float]
    #: Summed squares about the part's own mean.
    squares: Sequence[float]
    #: The least and the greatest value, and the same in a typical random part of that size.
    ranges: Sequence[Sequence[float]]
    random_ranges: Sequence[Sequence[float]]
    #: The Kolmogorov-Smirnov (KS) distance from the other rows.
    distances: Sequence[float]
    #: A random split's mean KS distance, in units of `chance.standard_error`.
    random_distance: float
    #: Of the whole table. It is 3 for a normal distribution.
    kurtosis: float

    @property
    def origin(self) -> int:
        """The least value, if these are integers that floats could hardly tell apart; or else 0.

        Statistics and pictures are measured from it.
        """
        low, high = self.whole.low, self.whole.high
        if self.ticks or not isinstance(low, int):
            return 0
        return low if high - low < NARROW * abs(low) else 0

    def from_origin(self, values: Array) -> Floats:
        """As floats. The subtraction comes first, while it is exact."""
        if self.origin:
            values = values - values.dtype.type(self.origin)
        return values.astype(np.float64)


def count_levels(
    column: Categorical, assignment: Integers, parts: int, scores: Floats | None
) -> LevelParts:
    """`assignment` has each row's part, and `scores` each row's score if the levels are ordinal."""
    # Missing values have the code -1. They go to a cell 0, which is then dropped.
    cells = column.codes.astype(np.int64) + 1
    n_cells = len(column.levels) + 1
    counts = tabulate(assignment, cells, (parts, n_cells))[:, 1:]
    if scores is None:
        return commonest_first(column.levels, counts, None)
    cell_scores = np.zeros(n_cells)
    cell_scores[cells] = scores
    return commonest_first(column.levels, counts, cell_scores[1:])


def commonest_first(
    levels: Sequence[Hashable], counts: Integers, scores: Floats | None
) -> LevelParts:
    """Sort the levels, and drop those that no row has. `counts` is shaped (parts, levels)."""
    totals = counts.sum(axis=0).tolist()
    used = [code for code, total in enumerate(totals) if total]
    used.sort(key=lambda code: (-totals[code], level_order(levels[code])))
    return LevelParts(
        levels=[levels[code] for code in used],
        counts=counts[:, used],
        scores=None if scores is None else scores[used],
    )


def random_distance(below: Integers) -> float:
    """A random split's mean KS distance, in units of `chance.standard_error`.

    `below` has the number of rows at or below each distinct value. Ties shorten the distance,
    which is why it is simulated and not taken from Kolmogorov's distribution.
    """
    evenly_spaced = np.arange(1, MOST_CELLS + 1) * below[-1] // MOST_CELLS
    cell_ends = below[np.searchsorted(below, evenly_spaced)]
    # Many columns have the same cells. An array cannot be the key of a cache, but its bytes can.
    return _simulate_distance(cell_ends.astype(np.int64).tobytes())


@lru_cache(64)
def _simulate_distance(cell_ends: bytes) -> float:
    below = np.unique(np.frombuffer(cell_ends, np.int64))
    differences = random_differences(np.diff(below, prepend=0) / below[-1])
    distances = np.abs(differences.cumsum(axis=1)).max(axis=1)
    return float(distances.mean())


def extreme_ranks(present: Integers) -> Integers:
    """The median ranks, from 0, of the least and the greatest value of a random part.

    `present` is shaped (..., parts), and the result (..., parts, 2).
    """
    total = present.sum(axis=-1, keepdims=True)
    # Off 0 and 1, so that the logarithm is neither zero nor infinite.
    share = np.clip(present / total, 1e-12, 1 - 1e-12)
    # A part misses the k lowest rows with chance (1 - share)**k. At the median, that is a half.
    least = (np.log(0.5) / np.log1p(-share)).astype(np.int64)
    least = np.minimum(least, (total - 1) // 2)
    return np.stack([least, total - 1 - least], axis=-1)


class _Sorted(NamedTuple):
    """Columns that are each sorted, with missing values last. All are shaped (columns, rows)."""

    #: The row that each place holds.
    rows: Integers
    #: On the unit scale, with 0 for a missing value.
    values: Floats
    present: Mask
    #: Marks the last of each run of equal values.
    run_ends: Mask
    #: The row's part, or -1 for a missing value.
    parts: Integers


class _OnePart(NamedTuple):
    """All are shaped (columns,). The first four are as in `NumberParts`."""

    present: Integers
    mean: Floats
    squares: Floats
    distance: Floats
    #: The places of the part's least and greatest value in the sorted column.
    first: Integers
    last: Integers


def describe_numbers(
    columns: Sequence[Numbers], wholes: Sequence[NumberSummary], assignment: Integers, parts: int
) -> list[NumberParts]:
    """Describe several columns at once, which is what makes wide tables quick."""
    ordered = _sort(columns, wholes, assignment)
    total = ordered.present.sum(axis=1, keepdims=True)
    ranks = np.arange(1, len(assignment) + 1)
    by_part = [_describe_part(ordered, part, total, ranks) for part in range(parts)]
    # Each of these is shaped (columns, parts).
    present, means, squares, distances, first, last = (
        np.array(field).T for field in zip(*by_part, strict=True)
    )

    # Shaped (columns, 2 * parts, 2): the ends of each part, and then those of each random part.
    places = np.concatenate([np.stack([first, last], axis=-1), extreme_ranks(present)], axis=1)
    extreme_rows = np.take_along_axis(ordered.rows, places.reshape(len(columns), -1), axis=1)
    kurtosis = _kurtosis(ordered, wholes, total[:, 0]).tolist()
    distinct = ordered.run_ends.sum(axis=1).tolist()
    distance_without_ties = random_distance(ranks)

    described = []
    for index, (column, whole) in enumerate(zip(columns, wholes, strict=True)):
        extremes = column.values[extreme_rows[index]]
        if whole.infinite:
            extremes = np.clip(extremes, whole.low, whole.high)
        ranges = tuple(map(tuple, extremes.reshape(-1, 2).tolist()))
        if distinct[index] == len(assignment):
            by_chance = distance_without_ties
        else:
            by_chance = random_distance(ranks[ordered.run_ends[index]])
        described.append(
            NumberParts(
                whole=whole,
                ticks=column.ticks,
                distinct=distinct[index],
                present=_as_tuple(present[index]),
                means=_as_tuple(means[index]),
                squares=_as_tuple(squares[index]),
                ranges=ranges[:parts],
                random_ranges=ranges[parts:],
                distances=_as_tuple(distances[index]),
                random_distance=by_chance,
                kurtosis=kurtosis[index],
            )
        )
    return described


def _as_tuple(values: Array) -> tuple[Any, ...]:
    """Lists would keep the garbage collector busy on a wide table. It stops tracking tuples."""
    return tuple(values.tolist())


def _sort(
    columns: Sequence[Numbers], wholes: Sequence[NumberSummary], assignment: Integers
) -> _Sorted:
    values = np.empty((len(columns), len(assignment)))
    for index, (column, whole) in enumerate(zip(columns, wholes, strict=True)):
        values[index] = to_unit(column.values, whole.low, whole.high)
        if whole.present < len(assignment):
            values[index, column.is_missing()] = np.inf
    rows = np.argsort(values, axis=1)
    values = np.take_along_axis(values, rows, axis=1)
    present = values <= 1
    run_ends = present.copy()
    run_ends[:, :-1] &= values[:, 1:] != values[:, :-1]
    values[~present] = 0
    parts = np.where(present, assignment.astype(np.int16)[rows], -1)
    return _Sorted(rows, values, present, run_ends, parts)


def _describe_part(ordered: _Sorted, part: int, total: Integers, ranks: Integers) -> _OnePart:
    """`total` has each column's present rows, shaped (columns, 1). `ranks` counts from 1."""
    # To multiply by a mask is the quickest way to leave the other entries out of a sum.
    inside = ordered.parts == part
    size = inside.sum(axis=1, keepdims=True)
    mean = (ordered.values * inside).sum(axis=1, keepdims=True) / np.maximum(size, 1)
    squares = (np.square(ordered.values - mean) * inside).sum(axis=1)

    # If the part has k of the r lowest values, the two distribution functions differ there by
    #     k / size - (r - k) / (total - size) = (k * total - r * size) / (size * (total - size)).
    # They are compared only where a run of equal values ends.
    numerators = np.abs(inside.cumsum(axis=1) * total - ranks * size)
    largest = (numerators * ordered.run_ends).max(axis=1)
    distance = largest / np.maximum(size * (total - size), 1)[:, 0]

    first = inside.argmax(axis=1)
    last = len(ranks) - 1 - inside[:, ::-1].argmax(axis=1)
    return _OnePart(size[:, 0], mean[:, 0], squares, distance, first, last)


def _kurtosis(ordered: _Sorted, wholes: Sequence[NumberSummary], total: Integers) -> Floats:
    means = np.array([[whole.mean] for whole in wholes])
    squares = np.square(ordered.values - means) * ordered.present
    # The tiny term gives a constant column 0, and not NaN.
    return np.square(squares).sum(axis=1) * total / (squares.sum(axis=1) ** 2 + 1e-300)
