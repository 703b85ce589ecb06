"""The energy distance, and how a part's compares with that of a random part."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.exact import distances, factors, sum_by_owner
from dfsplit._numeric.points import CHUNK, Points
from dfsplit._numeric.workers import Workers

#: Distances worked on at a time, few enough to stay in cache.
CACHED_PAIRS = 1 << 16
#: The relative energy is exact up to this many rows, and this many multiplications.
EXACT_ROWS, EXACT_PRODUCTS = 25_000, 5e10
#: Directions, and bins along each, behind the estimate. Its error is about 5%.
SLICES, BINS = 256, 1024


def _mean_distance(a: Floats, b: Floats) -> float:
    step = max(1, CHUNK // len(b))
    sums = (cdist(a[start : start + step], b).sum() for start in range(0, len(a), step))
    return float(sum(sums)) / (len(a) * len(b))


def energy_between(a: Floats, b: Floats) -> float:
    return max(0.0, 2 * _mean_distance(a, b) - _mean_distance(a, a) - _mean_distance(b, b))


def distance_sums(
    points: Points, rows: Floats32, labels: Integers, parts: int, workers: Workers
) -> Floats:
    """The summed distances from each of `rows` to each part of `points`, shaped (parts, rows)."""
    largest = max(np.abs(each).max(initial=0) for each in (rows, points.numbers, *points.tables))
    # A power of two, at which squared distances are whole numbers that float64 holds exactly.
    scale = 2.0 ** (24 - np.frexp(largest * np.sqrt(points.width))[1])

    def on_grid(coordinates: Floats32) -> Floats:
        return np.rint(coordinates.astype(np.float64) * scale)

    right = np.ascontiguousarray(factors(on_grid(rows[:0]), on_grid(rows))[1])
    step = max(16, CACHED_PAIRS // len(rows))

    def sum_chunk(chunk: slice) -> Floats32:
        left = factors(on_grid(points.take(chunk)), right.T[:0, :-2])[0]
        between = np.empty((len(left), len(rows)), np.float32)
        for start in range(0, len(left), step):
            some = slice(start, start + step)
            np.sqrt(left[some] @ right, out=between[some], dtype=np.float32)
        return sum_by_owner(between, labels[chunk], parts)

    sums = np.zeros((parts, len(rows)))
    for some in workers.map(sum_chunk, points.chunks(len(rows))):
        sums += some
    return sums / scale


def relative_energies(points: Points, labels: Integers, workers: Workers) -> tuple[Floats, bool]:
    """Each part's energy distance from the table over a random part's, and whether it is exact.

    With w = marks / n - 1 / N the distance is -wᵀDw. Over random parts of n rows its mean is
    (1/n - 1/N) times the mean distance between two different rows.
    """
    rows, sizes = len(points), np.bincount(labels)
    exact = rows <= EXACT_ROWS and rows**2 * (points.width + len(sizes)) / 2 <= EXACT_PRODUCTS
    if exact:
        return over_random(*_by_pairs(points, labels, sizes, workers), sizes), True
    slices = Slices.of(points, len(sizes))
    return over_random(*slices.energies(slices.tally(points, labels, workers)), sizes), False


def over_random(found: Floats, total: float, sizes: Integers) -> Floats:
    """From -wᵀDw for each part, and the sum of D."""
    rows = int(sizes.sum())
    return np.maximum(found, 0) / ((1 / sizes - 1 / rows) * total / (rows * (rows - 1.0)))


def _by_pairs(
    points: Points, labels: Integers, sizes: Integers, workers: Workers
) -> tuple[Floats, float]:
    """-wᵀDw for each part, and the sum of D."""
    rows, step = len(points), min(1024, max(64, 4 * CHUNK // points.width))

    def weights(at: slice) -> Floats:
        return (labels[at, None] == np.arange(len(sizes))) / sizes - 1 / rows

    def strip(start: int) -> Floats:
        here, sums = slice(start, start + step), np.zeros(len(sizes) + 1)
        near = points.take(here)
        for other in range(start, rows, step):
            there = slice(other, other + step)
            between = distances(near, points.take(there), np.float64)
            found = -((between @ weights(there)) * weights(here)).sum(axis=0)
            sums += np.append(found, between.sum()) * (1 if other == start else 2)
        return sums

    sums = np.sum(list(workers.map(strip, range(0, rows, step))), axis=0)
    return sums[:-1], float(sums[-1])


@dataclass(frozen=True)
class Slices:
    """Gives the same up to a common factor, from projections onto random directions.

    On a line, the energy distance is twice the integral of the squared gap between the two
    distribution functions. The bins widen away from the centre, so outliers need no more of them.
    """

    directions: Floats32
    scale: np.float32
    parts: int

    @classmethod
    def of(cls, points: Points, parts: int) -> "Slices":
        directions = np.random.default_rng(0).normal(size=(points.width, SLICES))
        directions = (directions / np.linalg.norm(directions, axis=0)).astype(np.float32)
        scale = np.float32(2 * np.abs(points.take(slice(256)) @ directions).mean() + 1e-6)
        return cls(directions, scale, parts)

    @property
    def _bins(self) -> int:
        return max(16, min(BINS, 16 * BINS // self.parts))

    def tally(self, points: Points, labels: Integers, workers: Workers) -> Integers:
        """The rows by part, direction and bin. The tallies of a table's pieces add up."""
        bins = self._bins
        offsets = np.arange(SLICES, dtype=np.int32) * bins + bins // 2

        def count(chunk: slice) -> Integers:
            lines = points.take(chunk) @ self.directions
            lines /= (np.abs(lines) + self.scale) * np.float32(2.0001 / bins)
            cells = np.floor(lines, out=lines).astype(np.int32)
            cells += offsets
            cells += labels[chunk, None].astype(np.int32) * (SLICES * bins)
            return np.bincount(cells.ravel(), minlength=self.parts * SLICES * bins)

        return sum(workers.map(count, points.chunks(SLICES)), np.zeros(1, np.int64))

    def energies(self, counts: Integers) -> tuple[Floats, float]:
        below = counts.reshape(self.parts, SLICES, self._bins).cumsum(axis=-1, dtype=np.float64)
        sizes, below = below[:, :1, -1:], below[..., :-1]
        middles = (np.arange(self._bins) + 0.5) * 2 / self._bins - 1
        widths, all_below = np.diff(middles / (1 - np.abs(middles))), below.sum(axis=0)
        gaps = below / sizes - all_below / sizes.sum()
        total = (all_below * (sizes.sum() - all_below) @ widths).sum()
        return (gaps**2 @ widths).sum(axis=1), float(total)
