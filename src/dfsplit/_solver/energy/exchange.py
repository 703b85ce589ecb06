"""The exchange algorithm, which lowers the exact energy distance within one block of rows.

With D the distances and w_P a part's marks less its share, the aim is to maximize

    Σ_P w_Pᵀ D w_P / |P|

A part's *field* is D w_P. Between two parts, let `gain` be the difference of their fields, weighted
as in `swaps`. Putting row i back and taking the best row is then

    gain -= D[i];  j = argmax(gain);  gain += D[j]

All of it is in int32, so nothing drifts. D's diagonal holds -TAKEN, by which taking a row bars it
from the argmax and putting it back frees it.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.exact import factors, snap
from dfsplit._solver.problem import Problem
from dfsplit._solver.swaps import pairings

#: Larger than any gain, and small enough to be subtracted three times without overflow.
TAKEN = 1 << 29
#: Distances worked on at a time, few enough to stay in cache.
CACHED_PAIRS = 1 << 16
#: The rows, and the neighbours of each, that give the typical distance between neighbours.
SAMPLE, CLOSEST = 64, 5


class Block:
    def __init__(self, coordinates: Floats32, *, fine: bool) -> None:
        """A block that spans the whole table, outliers and all, needs the `fine` grid."""
        size = len(coordinates)
        (grid,), grid_unit = snap(coordinates, dtype=np.float64 if fine else np.float32)
        left, right = factors(grid, grid)
        # Gains are sums of up to `size` distances, and must stay well below TAKEN.
        scale = np.float32(TAKEN / 8 / size / (np.sqrt(left[:, -2].max()) + 1))
        #: The distance that 1 stands for.
        self.unit = grid_unit.item() / float(scale)
        self._matrix = np.empty((size, size), np.int32)
        step = max(16, CACHED_PAIRS // size)
        for start in range(0, size, step):
            some = (left[start : start + step] @ right).astype(np.float32, copy=False)
            np.sqrt(some, out=some)
            np.multiply(some, scale, out=self._matrix[start : start + step], casting="unsafe")
        some = np.sort(self._matrix[:: size // SAMPLE + 1])
        # Among many copies of each row the neighbours are at 0, which is no scale to work with.
        self._spacing = max(
            some[:, 1 : CLOSEST + 1].sum() / len(some) / CLOSEST, some.mean() / size
        )
        np.fill_diagonal(self._matrix, -TAKEN)

    def sums(self, keys: Integers, count: int) -> Floats:
        """The summed distances from each row to the rows of each key, shaped (keys, rows)."""
        marks = keys == np.arange(count)[:, None]
        sums = np.array([self._matrix[rows].sum(axis=0, dtype=np.int32) for rows in marks])
        return (sums + marks * float(TAKEN)) * self.unit

    def own_fields(self, labels: Integers, parts: int) -> Floats:
        """Each part's field if the block were the whole table, shaped (parts, rows)."""
        sums = self.sums(labels, parts)
        shares = np.bincount(labels, minlength=parts) / len(labels)
        return sums - shares[:, None] * sums.sum(axis=0)

    def anneal(
        self,
        problem: Problem,
        rows: Integers,
        all_labels: Integers,
        all_movable: Mask,
        fields: Floats,
        temperatures: Sequence[float],
        rng: np.random.Generator,
    ) -> None:
        """One sweep at each temperature. The labels of the block's `rows` are updated in place."""
        labels, movable, strata = all_labels[rows], all_movable[rows], problem.strata[rows]
        stratified = np.ptp(strata[movable]) > 0 if movable.any() else False
        sizes = problem.sizes
        parts = np.unique(labels[movable]).tolist()
        if len(parts) < 2:
            return
        fields = (fields - fields.mean(axis=1, keepdims=True)) / self.unit
        gumbel = np.rint(64 * rng.gumbel(size=4 * len(labels))) / 64
        for sweep, temperature in enumerate(temperatures):
            noise = (gumbel * (temperature * self._spacing)).astype(np.int32)
            for pair in pairings(parts, sweep):
                one, other = sorted(pair, key=lambda part: sizes[part])
                held = movable & (labels == one)
                either = held | movable & (labels == other)
                weight = sizes[other] / (sizes[one] + sizes[other])
                start = weight * fields[one] - (1 - weight) * fields[other]
                start = np.clip(start, -TAKEN / 4, TAKEN / 4).astype(np.int32)
                gain = start - (held | ~either) * np.int32(TAKEN)
                chosen = self._sweep(
                    gain, np.flatnonzero(held), strata if stratified else None, noise, rng
                )
                labels[either] = other
                labels[chosen] = one
                change = gain + ((labels == one) | ~either) * np.int32(TAKEN) - start
                fields[one] += change
                fields[other] -= change
        all_labels[rows] = labels

    def _sweep(
        self,
        gain: NDArray[np.int32],
        held: Integers,
        strata: Integers | None,
        noise: NDArray[np.int32],
        rng: np.random.Generator,
    ) -> list[int]:
        """Offer a better row in place of each of those `held`, and return the rows now held.

        Gumbel noise makes the argmax a draw from the Boltzmann distribution.
        """
        matrix, size, noisy = self._matrix, len(gain), noise.any()
        starts = rng.integers(len(noise) - size, size=len(held)).tolist()
        chosen = []
        for row, start in zip(held.tolist(), starts, strict=True):
            gain -= matrix[row]
            score = gain + noise[start : start + size] if noisy else gain
            if strata is not None:
                score = score - (strata != strata[row]) * np.int32(TAKEN)
            best = int(score.argmax())
            gain += matrix[best]
            chosen.append(best)
        return chosen
