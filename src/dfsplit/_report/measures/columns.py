"""Compares one variable between each part and the rest of the table.

Beside each measure stands the mean of its size over random splits, by the normal approximation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._report.distributions import CELLS, LevelParts, NumberParts, random_gaps

#: The mean of |z| for a standard normal z.
MEAN_SIZE = math.sqrt(2 / math.pi)
#: The measures that are differences between shares of rows.
GAPS = ("ks_distance", "level_gap", "missing_gap")


@dataclass(frozen=True)
class Comparison:
    """An ordinal variable has both numbers and levels."""

    numbers: NumberParts | None
    levels: LevelParts | None
    #: The rows of each part, and the share of them that are gaps.
    sizes: Sequence[int]
    missing: Sequence[float]
    #: The part that differs most, and those of its measures that apply.
    part: int
    measures: dict[str, float]

    def worst(self) -> tuple[float, float]:
        """The largest difference in any share of rows, and a random split's on that measure."""
        return _worst(self.measures)


def _worst(measures: dict[str, float]) -> tuple[float, float]:
    pairs = [(measures[name], measures[f"{name}_random"]) for name in GAPS if name in measures]
    return max(pairs, default=(0.0, 0.0))


def _noise(size: int, total: int) -> float:
    """The standard error of a difference in means between a part and the other rows."""
    return math.sqrt(1 / size + 1 / (total - size))


def compare(
    numbers: NumberParts | None,
    levels: LevelParts | None,
    sizes: Sequence[int],
    judged: Sequence[int],
) -> Comparison:
    """Compare the `judged` parts, and keep the measures of the worst."""
    either = numbers or levels
    assert either
    present, rows = either.present, sum(sizes)
    share = 1 - sum(present) / rows
    missing = tuple((size - there) / size for there, size in zip(present, sizes, strict=True))
    found: dict[int, dict[str, float]] = {part: {} for part in judged}
    for part, measures in found.items():
        if 0 < present[part] < sum(present):
            measures |= _number_measures(numbers, part) if numbers else {}
            measures |= _level_measures(levels, part) if levels else {}
        if share:
            chance = math.sqrt(share * (1 - share)) * _noise(sizes[part], rows)
            measures["missing_gap"] = abs(missing[part] - share) * rows / (rows - sizes[part])
            measures["missing_gap_random"] = MEAN_SIZE * chance
    part = max(found, key=lambda part: _worst(found[part]))
    return Comparison(numbers, levels, sizes, missing, part, found[part])


def _number_measures(numbers: NumberParts, part: int) -> dict[str, float]:
    if numbers.distinct < 2:
        return {}
    size, total, mean = numbers.present[part], sum(numbers.present), numbers.means[part]
    others = [*zip(numbers.present, numbers.means, numbers.squares, strict=True)]
    del others[part]
    rest_mean = sum(n * each for n, each, _ in others) / (total - size)
    rest_squares = sum(squares + n * (each - rest_mean) ** 2 for n, each, squares in others)
    squares = numbers.squares[part] + rest_squares
    squares += (mean - rest_mean) ** 2 * size * (total - size) / total
    noise = _noise(size, total)
    measures = {
        "mean_difference": (mean - rest_mean) / math.sqrt(squares / (total - 1) or 1),
        "mean_difference_random": MEAN_SIZE * noise,
        "ks_distance": numbers.distances[part],
        "ks_distance_random": numbers.random_distance * noise,
    }
    if min(size, total - size) > 1 and rest_squares > 1e-20 * squares:
        ratio = numbers.squares[part] / (size - 1) / (rest_squares / (total - size - 1))
        chance = MEAN_SIZE * noise * math.sqrt(max(numbers.kurtosis - 1, 0)) / 2
        measures |= {"spread_ratio": math.sqrt(ratio), "spread_ratio_random": math.exp(chance)}
    return measures


def _level_measures(levels: LevelParts, part: int) -> dict[str, float]:
    size, total = levels.present[part], sum(levels.present)
    shares = levels.counts.sum(axis=0) / total
    gap = np.abs(levels.counts[part] / size - shares).max(initial=0) * total / (total - size)
    typical = np.abs(random_gaps(shares[:CELLS])).max(axis=1, initial=0).mean()
    return {"level_gap": float(gap), "level_gap_random": float(typical) * _noise(size, total)}
