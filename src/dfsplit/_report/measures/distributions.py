"""What each part holds of one variable: all that the measures and statistics are made from."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.summary import NumberSummary
from dfsplit._encoding.variables import NARROW
from dfsplit._frames.columns import Categorical, level_order
from dfsplit._frames.times import TimeKind
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._numeric.counting import tabulate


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
    time_kind: TimeKind | None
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
        if self.time_kind or not isinstance(low, int):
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
