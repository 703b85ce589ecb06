"""Coarse energy: the energy distance as a few landmarks see it.

For weights w that sum to 0, the energy distance is -wᵀDw, with D the distances between rows. Let
d(x) hold the distances from x to the landmarks, and M be minus the distances among them, centred.
Nyström's approximation is -wᵀDw ≈ |Σ w_i φ(x_i)|², with φ(x) = M^(-1/2) d(x).

See Williams and Seeger (2001), "Using the Nyström Method to Speed Up Kernel Machines", Advances in
Neural Information Processing Systems 13.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.exact import (
    RADIUS,
    factors,
    left_factor,
    product,
    right_factor,
    round_by_length,
    sum_by_owner,
    whitener,
)
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import chunks

#: Keeps near copies among the landmarks from magnifying rounding error.
RIDGE = 1e-3
#: Each landmark moves to the mean of about this many rows, where it sees more than a row would.
CLUSTER = 8
#: Rows whose distances are held at a time. Fewer stay in cache, and take more calls to numpy.
BLOCK_ROWS = 8192


class Landmarks:
    """The features are φ over the square root of `mean_distance`.

    A few of them hold most of the variance, and swaps that suit those leave the others unbalanced.
    Those above `largest_share` of it are scaled down towards that share.
    """

    def __init__(self, points: Points, count: int, largest_share: float = np.inf) -> None:
        self._points = points
        # The first rows are a random sample, and nearly the same one after an edit to the table.
        sample = points.take(slice(CLUSTER * count))

        # Distances are exact on a grid of whole numbers. It reaches twice as far as 99% of the
        # sample, and leaves room for rounding to lengthen a row.
        lengths = np.sort(np.sqrt(np.square(sample).sum(axis=1)))
        usual_length = lengths[-1 - len(lengths) // 100]
        self._reach = RADIUS[np.float32] - np.sqrt(points.width) / 2 - 1
        self._unit = np.float32((2 * usual_length + 1e-6) / self._reach)

        landmarks = _cluster_means(self._on_grid(sample), count)
        self._right = np.ascontiguousarray(right_factor(landmarks))
        self.width = len(landmarks)

        between = self._distances(left_factor(landmarks)).astype(np.float64)
        means = between.mean(axis=0)
        # The mean distance on the grid. One step more keeps it above 0 if all rows are alike.
        spread = float(means.mean()) + 1
        self.mean_distance = spread * float(self._unit)
        kernel = means[:, None] + means - means.mean() - between
        self._whiten = _feature_map(kernel, spread, largest_share)

    def _on_grid(self, rows: Floats32) -> Floats32:
        """Far rows are drawn in. Landmarks see little but their direction, which that keeps."""
        grid = np.rint(rows / self._unit)
        far = np.flatnonzero(np.einsum("ij,ij->i", grid, grid) > RADIUS[np.float32] ** 2)
        if len(far):
            lengths = np.sqrt(np.square(grid[far], dtype=np.float64).sum(axis=1, keepdims=True))
            grid[far] = np.rint(grid[far] * (self._reach / lengths))
        return grid

    def _distances(self, left: Floats32) -> Floats32:
        """From rows to the landmarks, shaped (rows, landmarks). `left` is the rows' left factor."""
        squares = left @ self._right
        return np.sqrt(squares, out=squares)

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        left = left_factor(self._on_grid(self._points.take(rows)))
        if owners is None:
            return self._distances(left)
        sums = np.zeros((count, self.width), np.float32)
        for block in chunks(len(rows), BLOCK_ROWS):
            sums += sum_by_owner(self._distances(left[block]), owners[block], count)
        return sums

    def finish(self, raw: Reals) -> Reals:
        return round_by_length(raw) @ self._whiten


def _feature_map(kernel: Floats, spread: float, largest_share: float) -> Floats32:
    """The matrix that takes d(x) to the features. `kernel` is M, and `spread` the mean distance."""
    whiten = whitener(kernel, RIDGE * spread)
    # M is centred, so what all of a row's distances have in common must count for nothing.
    whiten -= whiten.mean(axis=1, keepdims=True)
    whiten32 = (whiten / np.sqrt(spread)).astype(np.float32)

    # Damp the features that vary most among the landmarks, and keep the total variance.
    variances = np.square(product(whiten32, kernel.astype(np.float32))).mean(axis=1) + 1e-12
    weights = 1 / (1 + variances / largest_share)
    weights *= variances.sum() / (variances * weights).sum()
    return round_by_length(whiten32 * np.sqrt(weights, dtype=np.float32)[:, None]).T


def _cluster_means(grid: Floats32, count: int) -> Floats32:
    """One step of k-means from the first `count` rows. Copies among them count once."""
    left, right = factors(grid, grid[:count])
    owners = (left @ right).argmin(axis=1)
    sizes = np.bincount(owners)
    means = sum_by_owner(grid, owners, len(sizes))[sizes > 0] / sizes[sizes > 0, None]
    # Rounding towards 0 keeps them within the grid.
    return np.trunc(means).astype(np.float32)
