"""The features whose means each part should share with the table, as small whole numbers.

They come in blocks, such as the table's columns or its strata. Each block has a total variance
that is set here, however many features it has.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers

#: The whole number that stands for 1. More would round less, and overflow on fewer rows.
UNIT = 64
#: No feature is larger than this, so that a wild row cannot outweigh many others.
LARGEST = 8 * UNIT
#: A wider block is seen through this many random sums of its features. The time grows with them.
MOST_FEATURES = 12
#: The variance of each block. Strata and a target were asked for by name, and so weigh most.
COLUMNS_VARIANCE, DEGREES_VARIANCE, NAMED_VARIANCE = 1, 1, 4
#: Coordinates are rounded to this many steps for each standard deviation.
_STEPS = 32


def of_points(
    points: Points, variance: float, rng: np.random.Generator, workers: Workers
) -> Integers:
    """The coordinates, and for numbers also their size, which stands for their spread."""
    n_numbers = points.numbers.shape[1]
    mixing = _mixing(points.width + n_numbers, rng)

    def mix(rows: slice) -> Integers:
        steps = np.rint(points.take(rows).astype(np.float64) * _STEPS)
        # Floats multiply more quickly than integers, and are exact on these whole numbers.
        mixed = np.hstack([steps, np.abs(steps[:, :n_numbers])]) @ mixing
        return mixed.astype(np.int32).T

    # Each feature is laid out in one run of memory, as it is then read several times.
    by_feature = np.empty((mixing.shape[1], len(points)), np.int32)
    np.concatenate(list(workers.map(mix, points.chunks(n_numbers))), axis=1, out=by_feature)
    return _standardized(by_feature.T, variance)


def of_tags(tags: sparse.csr_array, rng: np.random.Generator) -> Integers:
    """Which strata or tags each row has, from a matrix of 0 and 1 that is shaped (rows, tags)."""
    # A rare tag is scaled up, as a row more or less then matters more.
    rows_with_tag = np.maximum(np.bincount(tags.indices, minlength=tags.shape[1]), 1)
    scales = np.rint(_STEPS * np.sqrt(tags.shape[0] / rows_with_tag))
    mixed = tags @ (scales[:, None] * _mixing(tags.shape[1], rng))
    return _standardized(mixed.astype(np.int64), NAMED_VARIANCE)


def of_degrees(ends: Integers) -> Integers:
    """For each end of a row, the rank of how many rows its value has.

    Rare values are the cheapest to cut off. Without this block they would make up a small part.
    """
    degrees = np.bincount(ends.ravel())[ends]
    ranks = []
    for column in degrees.T:
        rows_with_degree = np.bincount(column)
        middle_ranks = np.cumsum(rows_with_degree) - rows_with_degree // 2
        # Where all degrees are nearly equal, their ranks still differ, which does no harm.
        ranks.append(middle_ranks[column] * LARGEST // len(column))
    return _standardized(np.column_stack(ranks), DEGREES_VARIANCE)


def as_weights(blocks: Sequence[Integers]) -> Integers:
    """A column of ones and then the blocks, in a dtype that holds the sum of all the rows."""
    rows = len(blocks[0])
    dtype = np.int32 if rows * LARGEST <= np.iinfo(np.int32).max else np.int64
    return np.hstack([np.ones((rows, 1), dtype), *blocks], dtype=dtype)


def _mixing(width: int, rng: np.random.Generator) -> Integers:
    """Takes `width` features to `MOST_FEATURES` at most. Random signs keep distances on average."""
    if width <= MOST_FEATURES:
        return np.eye(width, dtype=np.int64)
    return 2 * rng.integers(2, size=(width, MOST_FEATURES)) - 1


def _standardized(block: Integers, variance: float) -> Integers:
    """The block's features that vary, centred and scaled together to this total variance."""
    varying = [feature for feature in block.T if feature.min() < feature.max()]
    means = [feature.sum(dtype=np.int64) / len(block) for feature in varying]
    total = sum(
        ((feature - mean) ** 2).mean() for feature, mean in zip(varying, means, strict=True)
    )

    result = np.empty((len(varying), len(block)), np.int16)
    for scaled, feature, mean in zip(result, varying, means, strict=True):
        exact = np.clip((feature - mean) * (UNIT * np.sqrt(variance / total)), -LARGEST, LARGEST)
        # Rounding the running sum, and not each row, keeps the mean at zero even for a feature
        # with only two values.
        running_sum = np.rint(np.cumsum(exact - exact.mean()))
        scaled[:] = np.diff(running_sum, prepend=0)
    return result.T
