"""Turns blocks of rows into the integer matrices that the exchange works on.

K[i, j] = |x_i - x_j| + λ/2 |f_i - f_j|², with f the difficulty features. Then -wᵀKw is the
energy distance plus λ times the squared gap in mean difficulty.
"""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.exact import RADIUS, factors, snap
from dfsplit._solver.difficulty import CLOSEST, Difficulty, nearest_squares
from dfsplit._solver.exchange import TAKEN

#: λ, in units of the distance between neighbours: a truer score, against a higher energy.
STRENGTH = 0.7
#: λ among many blocks, where later ones make up for what is left over.
SHARED_STRENGTH = 0.25
#: The energy distance drives a chosen row's nearest rows into the other part, which flatters
#: local models. So distances among this many nearest rows move this far towards being equal.
FLAT_NEIGHBOURS, FLATNESS = 3, 0.5
#: From these widths, for a small block and a larger one, neighbours are too far apart for a finer
#: grid to be worth its cost.
FINE_WIDTH, FINE_WIDTH_LARGER = 64, 7
#: A lone block of up to this many rows is cheap, and gets the most care.
SMALL = 800
#: Pairs worked on at a time, few enough to stay in cache.
CACHED_PAIRS = 1 << 18


@dataclass(frozen=True)
class Blocks:
    """A stack of blocks. Every array has the blocks along its first axis, but for `matrix`."""

    #: The rows of K for one block after another, with -TAKEN on its diagonal; then zeros.
    matrix: Array
    #: The sums of K's rows.
    totals: Array
    #: The distance that 1 stands for in K.
    unit: Array
    #: Each row's distance from its neighbours, and the typical one, in K's units.
    isolation: Array
    spacing: Array
    #: λ, in K's units.
    strength: Array
    #: The difficulty features as integers, and their unit. Empty if not in use.
    features: Array
    feature_unit: Array
    #: The mean that the features should have in a test part.
    excess: Array
    #: What flattening adds to K's diagonal, which `matrix` cannot hold.
    diagonal: Array

    def row_means(self, real: Array) -> Array:
        """The means of K's rows over the `real` rows. Among tied rows a block may have none."""
        return (self.totals - self.weighted_sum(~real)) / np.maximum(real.sum(axis=1), 1)[:, None]

    def weighted_sum(self, weights: Array) -> Array:
        """K times `weights`, which are mostly zero and multiples of one half."""
        size = weights.shape[1]
        sums = weights * float(TAKEN)
        for block in np.flatnonzero(weights.any(axis=1)):
            for weight in set(weights[block].tolist()) - {0}:
                rows = np.flatnonzero(weights[block] == weight) + block * size
                sums[block] += weight * self.matrix.take(rows, axis=0).sum(axis=0, dtype=np.int64)
        return sums


def build_blocks(rows: Array, difficulty: Difficulty | None, share: float, alone: bool) -> Blocks:
    """Build the matrices for `rows`, shaped (blocks, size, width)."""
    count, size, width = rows.shape
    # A lone block spans the whole table, outliers included, and needs the finer grid.
    fine = alone and width < (FINE_WIDTH if size <= SMALL else FINE_WIDTH_LARGER)
    (grid,), grid_unit = snap(rows, dtype=np.float64 if fine else np.float32)
    strength = STRENGTH if alone else SHARED_STRENGTH
    left, right = factors(grid, grid)
    coarse = grid.astype(np.float32, copy=False)
    if grid.dtype == np.float64:
        coarse = np.rint(coarse * (RADIUS[np.float32] / RADIUS[np.float64]))

    matrix = np.empty((count * size + 1, size), np.int32)
    matrix[-1] = 0
    stack = matrix[:-1].reshape(count, size, size)
    lengths = stack.view(np.float32)
    step = max(1, CACHED_PAIRS // size**2)
    runs = [slice(start, start + step) for start in range(0, count, step)]
    scratch = np.empty((min(step, count), size, size), np.float32)
    isolation, local = np.empty((count, size), np.float32), []
    flat = np.zeros((count, size), np.float32)
    for run in runs:
        squares = scratch[: len(stack[run])]
        _product(left[run], right[run], squares)
        np.sqrt(squares, out=lengths[run])
        nearest = nearest_squares(squares)
        closest = [np.sqrt(nearest[..., rank]) for rank in range(1, min(CLOSEST + 1, size))]
        isolation[run] = sum(closest) / len(closest)
        if difficulty:
            flat[run] = closest[FLAT_NEIGHBOURS - 1]
            _flatten(lengths[run], flat[run])
            # Over many rows the noise in the local means cancels, and half of them will do.
            among = size if alone and size <= SMALL else size // 2
            local.append(difficulty.local_residuals(coarse[run], squares, nearest, among))

    # Among many copies of each row the neighbours are at 0, which is no scale to work with.
    spacing = np.maximum(isolation.mean(axis=1), lengths[:, :8].mean(axis=(1, 2)) / size)
    largest = 2 * lengths[:, 0].max(axis=1) + 1
    features, excess = np.empty((count, size, 0), np.float32), np.empty((count, 0))
    feature_unit = np.ones((count, 1, 1))
    if difficulty:
        scaled = isolation / largest[:, None]
        features, excess = difficulty.features(rows, np.concatenate(local), scaled, share)
        (features,), feature_unit = snap(features, centre=False)
        left, right = factors(features, features)
        weight = (strength / 2 * spacing[:, None, None] * feature_unit**2).astype(np.float32)
        largest += weight[:, 0, 0] * 2**24

    # Gains are sums of up to `size` entries, and must stay well below TAKEN.
    scale = (TAKEN / 4 / size / largest).astype(np.float32)
    for run in runs:
        values = scratch[: len(stack[run])]
        if difficulty:
            np.matmul(left[run], right[run], out=values)
            values *= weight[run]
            values += lengths[run]
        source = values if difficulty else lengths[run]
        np.multiply(source, scale[run, None, None], out=values)
        np.copyto(stack[run], values, casting="unsafe")
    totals = stack.sum(axis=1, dtype=np.int32)
    stack.reshape(count, -1)[:, :: size + 1] = -TAKEN
    return Blocks(
        matrix=matrix,
        totals=totals,
        unit=grid_unit[:, 0, 0].astype(np.float64) / scale,
        isolation=isolation * scale[:, None],
        spacing=spacing * scale,
        strength=strength * spacing * scale,
        features=features,
        feature_unit=feature_unit[:, 0, 0],
        excess=excess,
        diagonal=FLATNESS * flat * scale[:, None],
    )


def _flatten(lengths: Array, radii: Array) -> None:
    """Raise each distance that is within both rows' radii towards the smaller radius."""
    size = radii.shape[1]
    pairs = np.flatnonzero(lengths < radii[:, None])
    first, second = pairs // size, pairs % size
    radius = np.minimum(radii.take(first), radii.take(first // size * size + second))
    rise = np.maximum(radius - lengths.take(pairs), 0) * (first % size != second)
    lengths.reshape(-1)[pairs] += np.float32(FLATNESS) * rise


def _product(left: Array, right: Array, out: Array) -> None:
    if left.dtype == out.dtype:
        np.matmul(left, right, out=out)
        return
    # Strips this small come from memory that is already in use, which spares the page faults.
    step = max(8, CACHED_PAIRS // 16 // out.shape[-1])
    for start in range(0, out.shape[1], step):
        out[:, start : start + step] = left[:, start : start + step] @ right
