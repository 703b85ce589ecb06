"""Compares each variable between each part and the rest of the table.

Measures go by their names in `Report.table`. Beside each stands one whose name ends in
``_random``: its mean size over random splits.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dfsplit._encoding.summary import NumberSummary
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Categorical, level_text
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.workers import Workers
from dfsplit._report.measures.chance import (
    MEAN_ABSOLUTE_Z,
    MOST_CELLS,
    random_differences,
    spread_variation,
    standard_error,
)
from dfsplit._report.measures.distributions import LevelParts, NumberParts, count_levels
from dfsplit._report.measures.tallies import describe, tally

MEASURES = ("mean_difference", "spread_ratio", "ks_distance", "level_gap", "missing_gap")
#: The measures that are differences between shares of all a part's rows.
SHARE_DIFFERENCES = ("level_gap", "missing_gap")
#: A share of the summed squares so small that it is only rounding error.
NEGLIGIBLE = 1e-20
#: A part differs clearly if some share differs by this much. Less hardly matters.
CLEAR_DIFFERENCE = 0.1
#: It must also pass this critical value of the Kolmogorov-Smirnov test, which chance does about
#: once in 1,500 columns.
CRITICAL_VALUE = 2.0


class Difference(NamedTuple):
    """A difference in a share of rows, and a typical random split's on the same measure."""

    observed: float
    random: float


@dataclass(frozen=True)
class Comparison:
    """One variable in all the parts. An ordinal variable has both numbers and levels."""

    numbers: NumberParts | None
    levels: LevelParts | None
    #: The rows of each part, and the share of them whose value is missing.
    sizes: Sequence[int]
    missing: Sequence[float]
    #: The part that differs most, and those of its measures that apply.
    part: int
    measures: dict[str, float]

    def worst(self) -> Difference:
        """The largest difference in any share of rows. Columns are ranked by it."""
        present = _present(self.numbers, self.levels)
        return _largest_difference(self.measures, sum(present) / sum(self.sizes))

    def worst_level(self) -> int | None:
        """The level behind ``level_gap``, as a place in ``levels.levels``, if there are levels."""
        if not self.levels or not self.levels.levels:
            return None
        differences = _level_differences(self.levels.counts, self.sizes, self.part)
        # Both of two levels differ by the same amount. Rounding lets the commoner one win.
        return int(np.abs(differences).round(12).argmax())

    def worst_level_name(self) -> str | None:
        """Its name. That of a boolean with missing values is "true" or "false"."""
        if self.levels and (worst := self.worst_level()) is not None:
            return level_text(self.levels.levels[worst])
        if self.numbers and "level_gap" in self.measures:
            counts = count_true_and_false(self.numbers)
            of_true, of_false = np.abs(_level_differences(counts, self.sizes, self.part))
            return "true" if of_true >= of_false else "false"
        return None


def compare(
    numbers: NumberParts | None,
    levels: LevelParts | None,
    sizes: Sequence[int],
    judged: Sequence[int],
) -> Comparison:
    """Compare each of the `judged` parts with the other rows, and keep the worst one's measures."""
    present = _present(numbers, levels)
    missing = tuple((size - count) / size for count, size in zip(present, sizes, strict=True))
    missing_overall = 1 - sum(present) / sum(sizes)

    by_part = {}
    for part in judged:
        measures: dict[str, float] = {}
        if numbers and 0 < present[part] < sum(present):
            measures |= _number_measures(numbers, part)
        if levels:
            measures |= _level_measures(levels.counts, sizes, part)
        elif numbers and numbers.whole.kind == "boolean" and missing_overall:
            # Beside missing values, the KS distance no longer tells the shares of true and false.
            measures |= _level_measures(count_true_and_false(numbers), sizes, part)
        if missing_overall:
            measures |= _missing_measures(missing[part], missing_overall, sizes[part], sum(sizes))
        by_part[part] = measures

    worst = max(by_part, key=lambda part: _largest_difference(by_part[part], 1 - missing_overall))
    return Comparison(numbers, levels, sizes, missing, worst, by_part[worst])


def is_clear(comparison: Comparison) -> bool:
    """Whether the part that differs most does so by enough to matter, and beyond chance."""
    error = standard_error(comparison.sizes[comparison.part], sum(comparison.sizes))
    return comparison.worst().observed > max(CLEAR_DIFFERENCE, CRITICAL_VALUE * error)


def unlike_the_unlabelled(compared: Iterable[tuple[Hashable, Comparison]]) -> list[Hashable]:
    """The names of those in which the last part clearly differs from the rest, the worst first."""
    differences = []
    for name, comparison in compared:
        sizes = comparison.sizes
        of_last = compare(comparison.numbers, comparison.levels, sizes, judged=[len(sizes) - 1])
        if is_clear(of_last):
            differences.append((of_last.worst().observed, name))
    differences.sort(key=lambda entry: -entry[0])
    # The elements of a vector may have one name.
    return list(dict.fromkeys(name for _, name in differences))


def count_true_and_false(boolean: NumberParts) -> Integers:
    """The rows of a boolean that are true and that are false, shaped (parts, 2)."""
    low, high = boolean.whole.low, boolean.whole.high
    present = np.array(boolean.present)
    share_true = low + (high - low) * np.array(boolean.means)
    true = np.rint(present * share_true).astype(np.int64)
    return np.column_stack([true, present - true])


def _present(numbers: NumberParts | None, levels: LevelParts | None) -> Sequence[int]:
    """By part, the rows that have a value."""
    if numbers:
        return numbers.present
    assert levels
    return levels.present


def _largest_difference(measures: dict[str, float], share_present: float) -> Difference:
    differences = [
        (measures[name], measures[f"{name}_random"])
        for name in SHARE_DIFFERENCES
        if name in measures
    ]
    if "ks_distance" in measures:
        # The KS distance is a share of the rows that have a value, and the others are of all rows.
        observed, random = measures["ks_distance"], measures["ks_distance_random"]
        differences.append((observed * share_present, random * share_present))
    return Difference(*max(differences, default=(0.0, 0.0)))


def _pool_others(numbers: NumberParts, part: int) -> tuple[float, float]:
    """The mean of the rows outside `part`, and their summed squares about it."""
    others = list(zip(numbers.present, numbers.means, numbers.squares, strict=True))
    del others[part]
    rows = sum(numbers.present) - numbers.present[part]
    pooled_mean = sum(size * mean for size, mean, _ in others) / rows
    pooled_squares = sum(
        squares + size * (mean - pooled_mean) ** 2 for size, mean, squares in others
    )
    return pooled_mean, pooled_squares


def _number_measures(numbers: NumberParts, part: int) -> dict[str, float]:
    """Both the part and the rest must have a value."""
    if numbers.distinct < 2:
        return {}
    size, mean, squares = numbers.present[part], numbers.means[part], numbers.squares[part]
    total = sum(numbers.present)
    rest_size = total - size
    rest_mean, rest_squares = _pool_others(numbers, part)
    squares_between = (mean - rest_mean) ** 2 * size * rest_size / total
    total_squares = squares + rest_squares + squares_between
    variance = total_squares / (total - 1)

    error = standard_error(size, total)
    measures = {
        "mean_difference": (mean - rest_mean) / math.sqrt(variance or 1),
        "mean_difference_random": MEAN_ABSOLUTE_Z * error,
        "ks_distance": numbers.distances[part],
        "ks_distance_random": numbers.random_distance * error,
    }
    if min(size, rest_size) > 1 and rest_squares > NEGLIGIBLE * total_squares:
        part_variance, rest_variance = squares / (size - 1), rest_squares / (rest_size - 1)
        typical_log_ratio = MEAN_ABSOLUTE_Z * error * spread_variation(numbers.kurtosis)
        measures["spread_ratio"] = math.sqrt(part_variance / rest_variance)
        measures["spread_ratio_random"] = math.exp(typical_log_ratio)
    return measures


def _level_differences(counts: Integers, sizes: Sequence[int], part: int) -> Floats:
    """Each level's share of the part's rows, less its share of the other rows."""
    in_others = counts.sum(axis=0) - counts[part]
    return counts[part] / sizes[part] - in_others / (sum(sizes) - sizes[part])


def _level_measures(counts: Integers, sizes: Sequence[int], part: int) -> dict[str, float]:
    """`counts` is shaped (parts, levels). Shares are of all rows, as the statistics give them."""
    size, rows = sizes[part], sum(sizes)
    totals = counts.sum(axis=0)
    differences = _level_differences(counts, sizes, part)
    # A random part is simulated on the commonest levels, and a last cell for all the other rows.
    shares = totals[: MOST_CELLS - 1] / rows
    share_of_others = max(1 - shares.sum(), 0)
    simulated = random_differences(np.append(shares, share_of_others))[:, :-1]
    typical_largest = np.abs(simulated).max(axis=1, initial=0).mean()
    return {
        "level_gap": float(np.abs(differences).max(initial=0)),
        "level_gap_random": float(typical_largest) * standard_error(size, rows),
    }


def _missing_measures(in_part: float, overall: float, size: int, rows: int) -> dict[str, float]:
    """From the shares of missing values in a part of `size` rows, and in all the `rows`."""
    error = math.sqrt(overall * (1 - overall)) * standard_error(size, rows)
    return {
        # The factor turns a difference from the whole table into one from the other rows.
        "missing_gap": abs(in_part - overall) * rows / (rows - size),
        "missing_gap_random": MEAN_ABSOLUTE_Z * error,
    }


def compare_variables(
    encoded: Encoded, assignment: Integers, judged: Sequence[int], workers: Workers
) -> list[tuple[Variable, Comparison]]:
    """Each coded variable with its comparison. `assignment` has each row's part."""
    sizes = np.bincount(assignment).tolist()

    def compare_variable(variable: Variable) -> Comparison:
        column, whole = variable.column, encoded.encoder.summaries[variable.key]
        if isinstance(column, Categorical):
            return compare(None, count_levels(column, assignment, len(sizes), None), sizes, judged)
        assert isinstance(whole, NumberSummary)
        numbers = describe(tally(column, whole, assignment, len(sizes)), whole, column.time_kind)
        levels = None
        if variable.categorical:
            # An ordinal variable, whose column holds the scores of its levels.
            levels = count_levels(variable.categorical, assignment, len(sizes), column.values)
        return compare(numbers, levels, sizes, judged)

    variables = encoded.coded_variables
    comparisons = workers.for_columns(len(assignment)).run(compare_variable, variables)
    return list(zip(variables, comparisons, strict=True))
