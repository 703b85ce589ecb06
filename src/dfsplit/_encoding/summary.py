"""What a coder needs to know of a column. Summaries of partitions merge into one."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dfsplit._encoding.ids import merge_samples, sample_ids
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Categorical, Flat, Numbers, level_order
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._numeric.workers import chunks

#: Levels listed in a summary. The rest are only counted, which keeps summaries of ids small.
#: With fewer, a level that is common overall would more often go unlisted in some partition.
LISTED_LEVELS = 1000


@dataclass(frozen=True)
class NumberSummary:
    """Moments are taken on the scale where `low` is 0 and `high` is 1, so none overflows."""

    kind: str
    #: The rows whose value is not missing, or 0 if no value is finite.
    present: int
    #: The least and the greatest finite value. They are Python ints for a column of integers.
    low: float = 0
    high: float = 0
    mean: float = 0.0
    #: The sum of the squared deviations from the mean.
    squares: float = 0.0
    #: The rows whose value is infinite.
    infinite: int = 0
    #: If the values may be ids, the hashes of a sample of them. See `ids.py`.
    id_sample: tuple[int, ...] | None = None


@dataclass(frozen=True)
class LevelSummary:
    #: The rows whose value is not missing.
    present: int
    #: The rows of each listed level.
    counts: dict[Any, int]
    #: How many rarer levels there are.
    unlisted: int

    @property
    def distinct(self) -> int:
        return len(self.counts) + self.unlisted


Summary = NumberSummary | LevelSummary


def to_unit(values: Array, low: float, high: float) -> Floats:
    """Map `low` to 0 and `high` to 1, in float64. Infinities land on these bounds."""
    integers = values.dtype.kind in "iu" and isinstance(low, int) and isinstance(high, int)
    # Partitions of signed and of unsigned integers may together span more than 64 bits.
    if integers and high - low < 2**64:
        # Subtracting as integers keeps the spread of values too large for a float. uint64 wraps
        # around, which gives the right difference for negative values too.
        offsets = values.astype(np.uint64)
        offsets -= np.uint64(low % 2**64)
        return offsets / float(high - low or 1)
    unit = np.clip(values.astype(np.float64, copy=False), low, high)
    if math.isinf(high - low):
        # The range of the largest floats overflows, but half of it does not.
        unit, low, high = unit / 2, low / 2, high / 2
    unit -= low
    unit /= high - low or 1
    return unit


def summarize_variable(variable: Variable) -> Summary:
    """The summary of its values, with a sample of them if its name is that of an id."""
    summary, id_sample = summarize(variable.column), sample_ids(variable)
    if id_sample and isinstance(summary, NumberSummary):
        return replace(summary, id_sample=id_sample)
    return summary


def summarize(column: Flat) -> Summary:
    """The summary of a column. It does not depend on the order of the rows."""
    if isinstance(column, Categorical):
        return _summarize_levels(column)
    return _summarize_numbers(column)


def _exact_sum(pieces: Iterable[Floats], length: int) -> float:
    """Sums `length` values in [0, 1] as integers, so that the order of the rows cannot matter."""
    # As many bits as keep the sum of all the values within int64.
    scale = 2.0 ** (62 - length.bit_length())
    return sum(int((piece * scale).astype(np.int64).sum()) for piece in pieces) / scale


def _summarize_numbers(column: Numbers) -> NumberSummary:
    missing = column.is_missing()
    # A column of a matrix is strided, and one copy makes all the passes below quicker.
    values = column.values[~missing] if missing.any() else np.ascontiguousarray(column.values)
    infinite = int(np.count_nonzero(np.isinf(values)))
    finite = values[np.isfinite(values)] if infinite else values
    if not len(finite):
        return NumberSummary(column.kind, 0, infinite=infinite)

    python_type = float if values.dtype.kind == "f" else int
    low, high = python_type(finite.min()), python_type(finite.max())
    present = len(values)

    def pieces() -> Iterator[Floats]:
        # Scaling twice takes less time than finding memory for the whole scaled column.
        return (to_unit(values[rows], low, high) for rows in chunks(present))

    mean = _exact_sum(pieces(), present) / present
    squares = _exact_sum((np.square(piece - mean) for piece in pieces()), present)
    return NumberSummary(column.kind, present, low, high, mean, squares, infinite)


def _summarize_levels(column: Categorical) -> LevelSummary:
    counts = column.level_sizes()
    used = np.flatnonzero(counts)
    listed = used if len(used) <= LISTED_LEVELS else _commonest(counts, used, column.levels)
    by_level = {column.levels[code]: int(counts[code]) for code in listed}
    return LevelSummary(int(counts.sum()), by_level, len(used) - len(listed))


def _commonest(counts: Integers, used: Integers, levels: Sequence[object]) -> Integers:
    """The codes of at most `LISTED_LEVELS` levels, whichever order the library has them in."""
    # Cutting between counts, never within a tie, keeps the order of levels out of it.
    largest_unlisted = np.sort(counts[used])[-LISTED_LEVELS - 1]
    listed = np.flatnonzero(counts > largest_unlisted)
    enough = LISTED_LEVELS // 2
    if len(listed) >= enough or largest_unlisted == 1:
        return listed
    # A large tie has left too few, so some of the tied levels are listed after all, by their text.
    tied = np.flatnonzero(counts == largest_unlisted).tolist()
    by_text = sorted(tied, key=lambda code: level_order(levels[code]))
    return np.concatenate([listed, by_text[:enough]])


def merge(summaries: Sequence[Summary]) -> Summary | None:
    """The summary of several partitions; None if they mix numbers and levels."""
    # A partition without values says nothing of the column's kind.
    filled = [summary for summary in summaries if summary.present]
    if not filled:
        return summaries[0]
    if len(filled) == 1:
        return filled[0]
    of_numbers = [summary for summary in filled if isinstance(summary, NumberSummary)]
    of_levels = [summary for summary in filled if isinstance(summary, LevelSummary)]
    if of_numbers and of_levels:
        return None
    return _merge_levels(of_levels) if of_levels else _merge_numbers(of_numbers)


def _merge_levels(summaries: Sequence[LevelSummary]) -> LevelSummary:
    """A level that several partitions leave unlisted is counted once for each."""
    counts: Counter[Any] = Counter()
    for summary in summaries:
        counts.update(summary.counts)
    return LevelSummary(
        present=sum(summary.present for summary in summaries),
        counts=dict(counts),
        unlisted=sum(summary.unlisted for summary in summaries),
    )


def _merge_numbers(summaries: Sequence[NumberSummary]) -> NumberSummary:
    low = min(summary.low for summary in summaries)
    high = max(summary.high for summary in summaries)
    sizes = np.array([summary.present for summary in summaries])

    # Each partition's moments move from its own scale to that of the whole.
    extremes = np.array([to_unit(np.array([own.low, own.high]), low, high) for own in summaries])
    starts, spans = extremes[:, 0], extremes[:, 1] - extremes[:, 0]
    means = starts + spans * [summary.mean for summary in summaries]
    squares_within = spans**2 * [summary.squares for summary in summaries]

    present = int(sizes.sum())
    mean = float((sizes * means).sum() / present)
    squares_between = sizes * (means - mean) ** 2
    squares = float((squares_within + squares_between).sum())
    infinite = sum(summary.infinite for summary in summaries)
    id_sample = merge_samples([summary.id_sample for summary in summaries])
    return NumberSummary(summaries[0].kind, present, low, high, mean, squares, infinite, id_sample)
