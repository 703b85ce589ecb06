"""What a coder needs to know of a column. Summaries of partitions merge into one."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dfsplit._frames.columns import Flat, Labels, Numbers, label_order
from dfsplit._numeric.arrays import Array

#: Levels listed in a summary. The rest are only counted, which keeps summaries of ids small.
LISTED_LEVELS = 1000


@dataclass(frozen=True)
class NumberSummary:
    """Moments are taken on the scale where `low` is 0 and `high` is 1, so none overflows."""

    kind: str
    present: int
    low: float = 0
    high: float = 0
    mean: float = 0.0
    squares: float = 0.0
    infinite: int = 0


@dataclass(frozen=True)
class LevelSummary:
    present: int
    counts: dict[Any, int]
    unlisted: int


Summary = NumberSummary | LevelSummary


def to_unit(values: Array, low: float, high: float) -> Array:
    """Map `low` to 0 and `high` to 1, in float64. Infinities land on the ends."""
    if values.dtype.kind in "iu" and isinstance(low, int) and isinstance(high, int):
        # Subtracting as integers keeps the spread of values too large for a float.
        offsets = values.astype(np.uint64)
        offsets -= np.uint64(low % 2**64)
        return offsets / float(high - low or 1)
    unit = np.clip(values.astype(np.float64, copy=False), low, high)
    if math.isinf(high - low):
        unit, low, high = unit / 2, low / 2, high / 2
    unit -= low
    unit /= high - low or 1
    return unit


def summarize(column: Flat) -> Summary:
    return _summarize_levels(column) if isinstance(column, Labels) else _summarize_numbers(column)


def _exact_sum(values: Array) -> float:
    """Sums values in [0, 1] as integers, so that the order of the rows cannot matter."""
    scale = 2.0 ** (62 - len(values).bit_length())
    return int((values * scale).astype(np.int64).sum()) / scale


def _summarize_numbers(column: Numbers) -> NumberSummary:
    gaps = column.gaps()
    values = finite = column.values[~gaps] if gaps.any() else np.ascontiguousarray(column.values)
    if infinite := int(np.isinf(values).sum()):
        finite = values[np.isfinite(values)]
    if not len(finite):
        return NumberSummary(column.kind, 0, infinite=infinite)
    kind = float if values.dtype.kind == "f" else int
    low, high = kind(finite.min()), kind(finite.max())
    unit = to_unit(values, low, high)
    mean = _exact_sum(unit) / len(unit)
    unit -= mean
    squares = _exact_sum(np.square(unit, out=unit))
    return NumberSummary(column.kind, len(values), low, high, mean, squares, infinite)


def _summarize_levels(column: Labels) -> LevelSummary:
    counts = np.bincount(column.codes.astype(np.intp) + 1, minlength=len(column.levels) + 1)[1:]
    used = np.flatnonzero(counts)
    listed = used
    if len(used) > LISTED_LEVELS:
        # Cutting between counts, never within a tie, keeps the order of levels out of it.
        cut = np.sort(counts[used])[-LISTED_LEVELS - 1]
        listed = np.flatnonzero(counts > cut)
        if len(listed) < LISTED_LEVELS // 2 and cut > 1:
            tied = sorted(
                np.flatnonzero(counts == cut), key=lambda at: label_order(column.levels[at])
            )
            listed = np.concatenate([listed, tied[: LISTED_LEVELS // 2]])
    by_level = {column.levels[at]: int(counts[at]) for at in listed}
    return LevelSummary(int(counts.sum()), by_level, len(used) - len(listed))


def merge(summaries: Sequence[Summary]) -> Summary | None:
    """The summary of several partitions; None if they mix numbers and labels."""
    filled = [summary for summary in summaries if summary.present] or [summaries[0]]
    numbers = [summary for summary in filled if isinstance(summary, NumberSummary)]
    levels = [summary for summary in filled if isinstance(summary, LevelSummary)]
    if numbers and levels:
        return None
    if len(filled) == 1:
        return filled[0]
    present = sum(summary.present for summary in filled)
    if levels:
        counts = sum((Counter(summary.counts) for summary in levels), Counter[Any]())
        return LevelSummary(present, dict(counts), sum(summary.unlisted for summary in levels))
    low, high = min(each.low for each in numbers), max(each.high for each in numbers)
    ends = np.array([to_unit(np.array([each.low, each.high]), low, high) for each in numbers])
    sizes, spans = np.array([each.present for each in numbers]), ends[:, 1] - ends[:, 0]
    means = ends[:, 0] + spans * [each.mean for each in numbers]
    mean = float((sizes * means).sum() / present)
    squares = spans**2 * [each.squares for each in numbers] + sizes * (means - mean) ** 2
    return replace(
        numbers[0],
        present=present,
        low=low,
        high=high,
        mean=mean,
        squares=float(squares.sum()),
        infinite=sum(each.infinite for each in numbers),
    )
