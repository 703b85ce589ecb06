"""The figures that a person checks first, in a column's own units, beside a random split's."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from dfsplit._frames.columns import level_text
from dfsplit._numeric.arrays import Integers
from dfsplit._report.measures.chance import MEAN_ABSOLUTE_Z, spread_variation
from dfsplit._report.measures.columns import Comparison, count_true_and_false
from dfsplit._report.measures.distributions import LevelParts, NumberParts

#: The levels whose shares are given. Each adds a record for every part to `to_dict`.
MOST_LEVELS = 12

StatisticName = Literal["mean", "sd", "min", "max", "share", "missing"]


@dataclass(frozen=True)
class Statistic:
    """One statistic of one variable. Sequences have an entry for each part."""

    name: StatisticName
    #: None where a part has too few values.
    values: Sequence[float | None]
    #: What a random part of that size gives, and how far from that it typically falls.
    random: Sequence[float]
    noise: Sequence[float]
    #: The level that a "share" is of.
    level: str | None = None


def statistics(comparison: Comparison, most_levels: int = MOST_LEVELS) -> list[Statistic]:
    """The mean, sd, min and max, or else the shares of levels; and last, the missing share.

    Numbers are measured from `NumberParts.origin`. The levels are the commonest and the worst.
    Shares are of all a part's rows, so with the missing ones they add up to 1.
    """
    numbers, sizes = comparison.numbers, comparison.sizes
    missing_rows = [share * size for share, size in zip(comparison.missing, sizes, strict=True)]
    missing = _share("missing", missing_rows, sizes)
    if comparison.levels:
        shown = comparison.levels.shown(most_levels, comparison.worst_level())
        return [*_of_levels(comparison.levels, shown, sizes), missing]
    assert numbers
    if numbers.whole.kind == "boolean":
        true_rows = count_true_and_false(numbers)[:, 0].tolist()
        return [_share("share", true_rows, sizes, level="true"), missing]
    return [*_of_numbers(numbers), missing]


def _noise(sizes: Sequence[int], spread: float) -> list[float]:
    """How far the mean of a random part of each size typically falls from the table's."""
    total = sum(sizes)
    return [MEAN_ABSOLUTE_Z * spread * math.sqrt(1 / max(size, 1) - 1 / total) for size in sizes]


def _share(
    name: StatisticName, counts: Sequence[float], sizes: Sequence[int], level: str | None = None
) -> Statistic:
    overall = sum(counts) / sum(sizes)
    shares = [count / size for count, size in zip(counts, sizes, strict=True)]
    spread = math.sqrt(max(overall * (1 - overall), 0))
    return Statistic(name, shares, [overall] * len(sizes), _noise(sizes, spread), level)


def _of_levels(levels: LevelParts, shown: Integers, sizes: Sequence[int]) -> list[Statistic]:
    return [
        _share("share", levels.counts[:, code].tolist(), sizes, level_text(levels.levels[code]))
        for code in shown
    ]


def _of_numbers(numbers: NumberParts) -> list[Statistic]:
    whole, present = numbers.whole, numbers.present
    parts = len(present)
    low, high = whole.low - numbers.origin, whole.high - numbers.origin
    # The difference of two finite floats can overflow.
    span = min(high - low, sys.float_info.max)

    def in_own_units(unit_mean: float) -> float:
        return low * (1 - unit_mean) + high * unit_mean

    def sd(squares: float, rows: int) -> float:
        return span * math.sqrt(squares / max(rows - 1, 1))

    def given_rows(fewest: int, values: Sequence[float]) -> list[float | None]:
        pairs = zip(values, present, strict=True)
        return [value if rows >= fewest else None for value, rows in pairs]

    def extremes(ranges: Sequence[Sequence[float]], side: int) -> list[float]:
        return [both[side] - numbers.origin for both in ranges]

    means = [in_own_units(mean) for mean in numbers.means]
    sds = [sd(squares, rows) for squares, rows in zip(numbers.squares, present, strict=True)]
    lows, highs = extremes(numbers.ranges, 0), extremes(numbers.ranges, 1)
    random_lows, random_highs = (
        extremes(numbers.random_ranges, 0),
        extremes(numbers.random_ranges, 1),
    )

    whole_mean, whole_sd = in_own_units(whole.mean), sd(whole.squares, whole.present)
    mean_noise = _noise(present, whole_sd)
    sd_noise = _noise(present, whole_sd * spread_variation(numbers.kurtosis))
    not_estimated = [0] * parts
    return [
        Statistic("mean", given_rows(1, means), [whole_mean] * parts, mean_noise),
        Statistic("sd", given_rows(2, sds), [whole_sd] * parts, sd_noise),
        Statistic("min", given_rows(1, lows), random_lows, not_estimated),
        Statistic("max", given_rows(1, highs), random_highs, not_estimated),
    ]
