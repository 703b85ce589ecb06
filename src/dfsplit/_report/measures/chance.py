"""How far the parts of a random split differ, by the normal approximation."""

import math
from functools import cache, lru_cache

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers

#: The mean of |z| for a standard normal z. It turns a standard error into a typical difference.
MEAN_ABSOLUTE_Z = math.sqrt(2 / math.pi)
#: Simulated random splits. More give a steadier typical difference, and slow down every column.
DRAWS = 64
#: The most cells (levels, or ranges of values) in a simulation. With fewer it is quicker, and
#: underestimates the largest difference.
MOST_CELLS = 256


def standard_error(size: int, total: int) -> float:
    """Of the difference in means between `size` of `total` rows and the rest, at variance 1."""
    return math.sqrt(1 / size + 1 / (total - size))


def spread_variation(kurtosis: float) -> float:
    """The standard error of a standard deviation, as a multiple of that of the mean.

    This is the delta method, applied to the root of the sample variance.
    """
    return math.sqrt(max(kurtosis - 1, 0)) / 2


@cache
def _normal_draws() -> Floats:
    return np.random.default_rng(0).standard_normal((DRAWS, MOST_CELLS))


def random_differences(shares: Floats) -> Floats:
    """How the share of each cell differs between the two sides of simulated random splits.

    `shares` are those of the whole table, and add up to 1. The result is shaped (DRAWS, cells),
    in units of `standard_error`.
    """
    independent = _normal_draws()[:, : len(shares)] * np.sqrt(shares)
    # Each side's shares add up to 1, so the differences must add up to 0.
    return independent - shares * independent.sum(axis=1, keepdims=True)


def random_distance(below: Integers) -> float:
    """A random split's mean KS distance, in units of `standard_error`.

    `below` has the number of rows at or below each distinct value. Ties shorten the distance,
    which is why it is simulated and not taken from Kolmogorov's distribution.
    """
    evenly_spaced = np.arange(1, MOST_CELLS + 1) * below[-1] // MOST_CELLS
    cell_bounds = below[np.searchsorted(below, evenly_spaced)]
    # Many columns have the same cells. An array cannot be the key of a cache, but its bytes can.
    return _simulate_distance(cell_bounds.astype(np.int64).tobytes())


@lru_cache(64)
def _simulate_distance(cell_bounds: bytes) -> float:
    below = np.unique(np.frombuffer(cell_bounds, np.int64))
    differences = random_differences(np.diff(below, prepend=0) / below[-1])
    distances = np.abs(differences.cumsum(axis=1)).max(axis=1)
    return float(distances.mean())


def extreme_rank(share: float) -> int:
    """How many of the lowest rows a random part with this share typically lacks."""
    # It misses the k lowest rows with chance (1 - share)**k. At the median, that is a half.
    return int(math.log(0.5) / math.log1p(-max(share, 1e-12))) if share < 1 else 0
