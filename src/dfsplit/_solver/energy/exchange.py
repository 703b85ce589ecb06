"""The exchange algorithm, which lowers the exact energy distance within one block of rows.

Let D hold the distances. For a part P, let w_P be 1 for its rows and 0 for the others, less its
share of the table. The aim is to maximize

    Σ_P w_Pᵀ D w_P / |P|

A part's *field* is D w_P. Between two parts, let `gain` be the difference of their fields, weighted
as in `swaps`. Putting row i back and taking the best row is then

    gain -= D[i];  j = argmax(gain);  gain += D[j]

All of it is in int32, so nothing drifts. D's diagonal holds -TAKEN, by which taking a row bars it
from the argmax and putting it back frees it.

Always taking the best row would stop at the first local optimum. So the choice is blurred by noise
that falls from sweep to sweep. That is simulated annealing: Kirkpatrick, Gelatt and Vecchi (1983),
"Optimization by Simulated Annealing", Science 220.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.energy import CACHED_PAIRS
from dfsplit._numeric.exact import factors, snap
from dfsplit._numeric.neighbours import NARROWEST_STRIP
from dfsplit._solver.problem import Problem
from dfsplit._solver.search.swaps import pairings

#: Larger than any gain, and small enough to be subtracted three times without overflow.
TAKEN = 1 << 29
#: The rows, and the neighbours of each, that give the typical distance between neighbours.
SAMPLE, CLOSEST = 64, 5
#: The noise is drawn once for so many times the rows, and each choice reads a random run of it.
NOISE_PER_ROW = 4
#: It is rounded to this many steps a unit, as logarithms vary in their last bits between machines.
NOISE_STEPS = 64


class Block:
    """The distances among some rows, as whole numbers."""

    def __init__(self, coordinates: Floats32, *, fine: bool) -> None:
        """`coordinates` is shaped (rows, coordinates).

        A block that spans the whole table, outliers and all, needs the `fine` grid.
        """
        size = len(coordinates)
        (grid,), grid_unit = snap(coordinates, dtype=np.float64 if fine else np.float32)
        left, right = factors(grid, grid)
        squared_lengths = left[:, -2]
        radius = np.sqrt(squared_lengths.max()) + 1
        # A gain sums up to `size` distances of at most two radii, and must stay below TAKEN / 4.
        scale = np.float32(TAKEN / 8 / size / radius)
        #: The distance that 1 stands for.
        self.unit = grid_unit.item() / float(scale)

        self._matrix = np.empty((size, size), np.int32)
        step = max(NARROWEST_STRIP, CACHED_PAIRS // size)
        for start in range(0, size, step):
            rows = slice(start, start + step)
            squares = (left[rows] @ right).astype(np.float32, copy=False)
            distances = np.sqrt(squares, out=squares)
            np.multiply(distances, scale, out=self._matrix[rows], casting="unsafe")
        self._spacing = _spacing(self._matrix)
        np.fill_diagonal(self._matrix, -TAKEN)

    def sums(self, keys: Integers, count: int) -> Floats:
        """The summed distances from each row to the rows of each key, shaped (keys, rows)."""
        sums = np.empty((count, len(keys)))
        for key in range(count):
            sums[key] = self._matrix[keys == key].sum(axis=0, dtype=np.int32)
        # Each row met its own entry on the diagonal, which is no distance.
        sums[keys, np.arange(len(keys))] += TAKEN
        return sums * self.unit

    def own_fields(self, assignment: Integers, parts: int) -> Floats:
        """Each part's field if the block were the whole table, shaped (parts, rows)."""
        sums = self.sums(assignment, parts)
        shares = np.bincount(assignment, minlength=parts) / len(assignment)
        return sums - shares[:, None] * sums.sum(axis=0)

    def anneal(
        self,
        problem: Problem,
        rows: Integers,
        table_assignment: Integers,
        table_movable: Mask,
        fields: Floats,
        temperatures: Sequence[float],
        rng: np.random.Generator,
    ) -> None:
        """Make one sweep at each temperature, and update `table_assignment` in place.

        `rows` are the block's rows in the table, and `fields` is shaped (parts, those rows).
        """
        assignment, movable = table_assignment[rows], table_movable[rows]
        parts = np.unique(assignment[movable]).tolist()
        if len(parts) < 2:
            return
        strata = problem.strata[rows]
        strata_to_keep = strata if np.ptp(strata[movable]) > 0 else None
        sizes = problem.sizes
        # Only differences between rows matter, and centred fields fit in an int32.
        fields = (fields - fields.mean(axis=1, keepdims=True)) / self.unit
        gumbel = np.rint(NOISE_STEPS * rng.gumbel(size=NOISE_PER_ROW * len(rows))) / NOISE_STEPS

        for sweep, temperature in enumerate(temperatures):
            noise = (gumbel * (temperature * self._spacing)).astype(np.int32)
            for pair in pairings(parts, sweep):
                # A sweep takes a step for each row of one part, so that is the smaller.
                small, large = sorted(pair, key=lambda part: sizes[part])
                in_small = movable & (assignment == small)
                in_large = movable & (assignment == large)
                in_either = in_small | in_large

                weight = sizes[large] / (sizes[small] + sizes[large])
                before = weight * fields[small] - (1 - weight) * fields[large]
                before = np.clip(before, -TAKEN / 4, TAKEN / 4).astype(np.int32)
                gain = before - _bar_all_but(in_large)
                chosen = self._sweep(gain, np.flatnonzero(in_small), strata_to_keep, noise, rng)
                assignment[in_either] = large
                assignment[chosen] = small

                # Without its bars, the gain has changed just as the small part's field has.
                after = gain + _bar_all_but(in_either & (assignment == large))
                change = after - before
                fields[small] += change
                fields[large] -= change
        table_assignment[rows] = assignment

    def _sweep(
        self,
        gain: NDArray[np.int32],
        held: Integers,
        strata: Integers | None,
        noise: NDArray[np.int32],
        rng: np.random.Generator,
    ) -> list[int]:
        """Offer a better row in place of each of those `held`, and return the rows now held.

        Gumbel noise makes the argmax a draw from the Boltzmann distribution. `gain` is updated.
        """
        matrix, size, noisy = self._matrix, len(gain), noise.any()
        starts = rng.integers(len(noise) - size, size=len(held)).tolist()
        chosen = []
        for row, start in zip(held.tolist(), starts, strict=True):
            gain -= matrix[row]
            score = gain + noise[start : start + size] if noisy else gain
            if strata is not None:
                # Bar the other strata. In this innermost loop, a product is quicker than np.where.
                score = score - (strata != strata[row]) * np.int32(TAKEN)
            best = int(score.argmax())
            gain += matrix[best]
            chosen.append(best)
        return chosen


def _bar_all_but(available: Mask) -> NDArray[np.int32]:
    """What to take off the gains so that only `available` rows can be chosen."""
    return np.where(available, np.int32(0), np.int32(TAKEN))


def _spacing(distances: NDArray[np.int32]) -> float:
    """The typical distance between neighbours, which is the unit of temperature."""
    size = len(distances)
    nearest_first = np.sort(distances[:: size // SAMPLE + 1])
    to_neighbours = nearest_first[:, 1 : CLOSEST + 1].sum() / len(nearest_first) / CLOSEST
    # Among many copies of each row the neighbours are at 0, which is no scale to work with.
    return float(max(to_neighbours, nearest_first.mean() / size))
