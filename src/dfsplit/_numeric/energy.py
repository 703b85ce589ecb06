"""The energy distance, and how a part's compares with that of a random part.

Between two sets of points it is 2·mean|a - b| - mean|a - a'| - mean|b - b'|, which is 0 only if
they have the same distribution. See Joseph and Vakayil, "SPlit: An Optimal Method for Data
Splitting", Technometrics, 2021.

An `assignment` has the part of each row, numbered from 0.
"""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.exact import RADIUS, distances, left_factor, right_factor, sum_by_owner
from dfsplit._numeric.neighbours import NARROWEST_STRIP
from dfsplit._numeric.points import CHUNK, Points
from dfsplit._numeric.workers import Workers

#: Distances worked on at a time, few enough to stay in cache.
CACHED_PAIRS = 1 << 16
#: The relative energy is exact up to this many rows, and this many multiplications. Its time
#: grows with the square of the rows, and that of the estimate only with the rows.
EXACT_ROWS, EXACT_PRODUCTS = 6000, 5e10
#: The exact sums go by square tiles of the distance matrix. Wide rows get smaller tiles, which
#: hold `TILE_CELLS` coordinates a side, to bound the memory.
SMALLEST_TILE, LARGEST_TILE, TILE_CELLS = 64, 1024, 4 * CHUNK
#: Directions, and bins along each, behind the estimate. Its error is about 5%, and more of them
#: would lower that at a cost in time and memory.
SLICES, BINS = 256, 1024
#: Many parts share this many bins between them, to bound the memory, but each has the fewest.
BINS_OF_ALL_PARTS, FEWEST_BINS = 16 * BINS, 16


def _mean_distance(a: Floats, b: Floats) -> float:
    from scipy.spatial import distance

    step = max(1, CHUNK // len(b))
    sums = (distance.cdist(a[start : start + step], b).sum() for start in range(0, len(a), step))
    return float(sum(sums)) / (len(a) * len(b))


def energy_between(a: Floats, b: Floats) -> float:
    """The energy distance between two sets of points, each shaped (rows, width)."""
    # Rounding can leave the distance of equal sets just below zero.
    return max(0.0, 2 * _mean_distance(a, b) - _mean_distance(a, a) - _mean_distance(b, b))


def distance_sums(
    points: Points, rows: Floats32, assignment: Integers, parts: int, workers: Workers
) -> Floats:
    """The summed distances from each of `rows` to each part of `points`, shaped (parts, rows).

    The sums have the same bits on every processor.
    """
    largest = max(
        np.abs(values).max(initial=0) for values in (rows, points.numbers, *points.tables)
    )
    longest = largest * np.sqrt(points.width)
    # The power of two that brings every vector within the radius of exact squared distances.
    scale = RADIUS[np.float64] / 2.0 ** np.frexp(longest)[1]

    def on_grid(coordinates: Floats32) -> Floats:
        return np.rint(coordinates.astype(np.float64) * scale)

    right = np.ascontiguousarray(right_factor(on_grid(rows)))
    strip_size = max(NARROWEST_STRIP, CACHED_PAIRS // len(rows))

    def sum_chunk(chunk: slice) -> Floats32:
        left = left_factor(on_grid(points.take(chunk)))
        between = np.empty((len(left), len(rows)), np.float32)
        for start in range(0, len(left), strip_size):
            strip = slice(start, start + strip_size)
            np.sqrt(left[strip] @ right, out=between[strip], dtype=np.float32)
        return sum_by_owner(between, assignment[chunk], parts)

    sums = np.zeros((parts, len(rows)))
    for chunk_sums in workers.map(sum_chunk, points.chunks(len(rows))):
        sums += chunk_sums
    return sums / scale


def relative_energies(
    points: Points, assignment: Integers, workers: Workers
) -> tuple[Floats, bool]:
    """Each part's energy distance from the table over a random part's, and whether it is exact."""
    rows, sizes = len(points), np.bincount(assignment)
    products = rows**2 * (points.width + len(sizes)) / 2
    exact = rows <= EXACT_ROWS and products <= EXACT_PRODUCTS
    if exact:
        energies, total = _exact_energies(points, assignment, sizes, workers)
    else:
        slices = Slices.of(points, len(sizes))
        energies, total = slices.energies(slices.tally(points, assignment, workers))
    return over_random(energies, total, sizes), exact


def over_random(energies: Floats, total: float, sizes: Integers) -> Floats:
    """Divide each part's energy distance by the mean of random parts of its size.

    For n of N rows, that mean is (1/n - 1/N) times the mean distance between two different rows.
    `total` is the sum of the distances over all ordered pairs of rows.
    """
    rows = int(sizes.sum())
    pairs = rows * (rows - 1.0)
    of_random_parts = (1 / sizes - 1 / rows) * total / pairs
    return np.maximum(energies, 0) / of_random_parts


def _exact_energies(
    points: Points, assignment: Integers, sizes: Integers, workers: Workers
) -> tuple[Floats, float]:
    """Each part's energy distance from the table, and the sum of the distance matrix D.

    The energy distance is -wᵀDw, where w is 1/n - 1/N on the part's n rows and -1/N elsewhere.
    """
    rows, parts = len(points), len(sizes)
    tile_size = min(LARGEST_TILE, max(SMALLEST_TILE, TILE_CELLS // points.width))

    def weights(span: slice) -> Floats:
        """w for these rows, shaped (rows, parts)."""
        in_part = assignment[span, None] == np.arange(parts)
        return np.where(in_part, 1 / sizes, 0) - 1 / rows

    def sum_tiles_from_diagonal(start: int) -> Floats:
        """What one row of tiles adds to each part's energy, and last to the sum of D."""
        here = slice(start, start + tile_size)
        coordinates = points.take(here)
        sums = np.zeros(parts + 1)
        for other_start in range(start, rows, tile_size):
            there = slice(other_start, other_start + tile_size)
            tile = distances(coordinates, points.take(there), np.float64)
            energies = -((tile @ weights(there)) * weights(here)).sum(axis=0)
            # D is symmetric, so a tile off the diagonal also stands for its mirror image.
            times = 1 if other_start == start else 2
            sums += np.append(energies, tile.sum()) * times
        return sums

    sums = np.sum(workers.run(sum_tiles_from_diagonal, range(0, rows, tile_size)), axis=0)
    return sums[:-1], float(sums[-1])


@dataclass(frozen=True)
class Slices:
    """Estimates energy distances, up to a common factor, from projections on random directions.

    On a line, the energy distance is twice the integral of the squared difference between the two
    distribution functions, which histograms give. A position x is binned by x / (|x| + scale),
    which lies between -1 and 1. So bins widen away from the centre, and outliers need no more.
    """

    #: Unit vectors, shaped (width, SLICES).
    directions: Floats32
    #: Half of the bins lie within this distance of the centre.
    scale: np.float32
    parts: int

    @classmethod
    def of(cls, points: Points, parts: int) -> "Slices":
        directions = np.random.default_rng(0).normal(size=(points.width, SLICES))
        directions = (directions / np.linalg.norm(directions, axis=0)).astype(np.float32)
        # A rough size will do, from the first few rows.
        typical = np.abs(points.take(slice(256)) @ directions).mean()
        # The small term keeps the scale positive if all those rows lie at the centre.
        return cls(directions, np.float32(2 * typical + 1e-6), parts)

    @property
    def _bins(self) -> int:
        return max(FEWEST_BINS, min(BINS, BINS_OF_ALL_PARTS // self.parts))

    def tally(self, points: Points, assignment: Integers, workers: Workers) -> Integers:
        """The rows by part, direction and bin, flattened. The tallies of partitions add up."""
        bins = self._bins
        # A little over 2 / bins, so that rounding cannot put an outlier past the last bin.
        bin_width = np.float32(2.0001 / bins)
        middle_bins = np.arange(SLICES, dtype=np.int32) * bins + bins // 2
        cells_per_part = SLICES * bins

        def count(chunk: slice) -> Integers:
            positions = points.take(chunk) @ self.directions
            # From here on a position counts bins from the middle one.
            positions /= (np.abs(positions) + self.scale) * bin_width
            cells = np.floor(positions, out=positions).astype(np.int32)
            cells += middle_bins
            cells += assignment[chunk, None].astype(np.int32) * cells_per_part
            return np.bincount(cells.ravel(), minlength=self.parts * cells_per_part)

        chunks = points.chunks(SLICES)
        counts = np.zeros(self.parts * cells_per_part, np.int64)
        for chunk_counts in workers.map(count, chunks):
            counts += chunk_counts
            workers.advance(1 / len(chunks))
        return counts

    def energies(self, counts: Integers) -> tuple[Floats, float]:
        """From a tally: each part's energy distance, and the sum of all distances."""
        cumulative = counts.reshape(self.parts, SLICES, self._bins).cumsum(-1, dtype=np.float64)
        sizes = cumulative[:, :1, -1:]
        # The rows below each step from one bin to the next, shaped (parts, SLICES, bins - 1).
        below = cumulative[..., :-1]
        all_below, rows = below.sum(axis=0), sizes.sum()

        # Undoing x / (|x| + 1) gives the length of each step on the line, in units of the scale.
        middles = (np.arange(self._bins) + 0.5) * 2 / self._bins - 1
        step_lengths = np.diff(middles / (1 - np.abs(middles)))

        differences = below / sizes - all_below / rows
        # A step adds its length to the distance of each pair with a row on either side of it.
        pairs_across = all_below * (rows - all_below)
        total = (pairs_across @ step_lengths).sum()
        return (differences**2 @ step_lengths).sum(axis=1), float(total)
