"""Features of how hard each row is to predict, with no response column named.

Energy distance alone picks rows that are easy to predict, which flatters the test score. So the
chosen rows must also match the table in their mean of these features: a row's distance from its
nearest rows and, for each variable, its squared residual from the mean of its neighbours and
from a linear fit on the other coordinates.
"""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.exact import to_integers, whitener
from dfsplit._numeric.points import Points

#: Neighbours are sought among the minima of this many subsets: far quicker than a partial sort.
SUBSETS = 64
#: The minima behind a row's isolation, and the one that bounds its local mean (about 60 rows).
CLOSEST, NEARBY = 5, 40
#: Features are clipped at this quantile. Unclipped, one outlier would steer the whole split.
CLIP = 0.99
#: The solver shuns the hardest rows, so the others must make up for them. A feature's target
#: rises by what was clipped, up to this share of its mean, and by this many standard deviations.
MOST_TAIL, TAIL_SPREADS = 0.15, 0.013
#: A test row's neighbours end up in train more often than chance, which makes it easier than its
#: features say. Their targets rise by this much for each unit of the test share.
SHELTER = 0.15
#: Past this width single coordinates say little, and only a row's isolation is used.
MOST_WIDTH = 256
#: More variables than this are summed in runs, which bounds the cost of the features.
MOST_VARIABLES = 32
#: Rows behind the linear fits.
FIT_ROWS = 4096


def nearest_squares(squares: Array) -> Array:
    """For each row of each block, its least squared distances in order, from its own zero."""
    blocks, size, _ = squares.shape
    if size < 2 * SUBSETS:
        return np.sort(squares, axis=-1)
    whole = size // SUBSETS * SUBSETS
    # The matrix is symmetric, and a minimum down the columns is the quick direction.
    least = squares[:, :whole].reshape(blocks, -1, SUBSETS, size).min(axis=1)
    np.minimum(least[:, : size - whole], squares[:, whole:], out=least[:, : size - whole])
    nearest = np.ascontiguousarray(least.swapaxes(1, 2))
    nearest.sort(axis=-1)
    return nearest


@dataclass(frozen=True)
class Difficulty:
    #: Takes coordinates to their residuals from linear fits, in integers. None on wide tables.
    to_residuals: Array | None
    #: The first coordinate of each variable.
    starts: Array

    @classmethod
    def fit(cls, points: Points) -> "Difficulty":
        starts = np.cumsum([0, *points.widths[:-1]])
        starts = starts[:: -(-len(starts) // MOST_VARIABLES)]
        if points.width > MOST_WIDTH:
            return cls(None, starts)
        sample, unit = to_integers(points.take(slice(FIT_ROWS)).astype(np.float64), 18)
        covariance = sample.T @ sample * (unit**2 / len(sample))
        root = to_integers(whitener(covariance, 1e-3 * covariance.diagonal().mean() + 1e-12), 20)[0]
        precision = root.T @ root
        return cls(to_integers(precision / precision.diagonal(), 16)[0], starts)

    def local_residuals(self, grid: Array, squares: Array, nearest: Array, among: int) -> Array:
        """Each row of `grid` less the mean of its neighbours `among` the first rows.

        Overwrites `squares`.
        """
        if self.to_residuals is None:
            return grid[..., :0]
        reach = np.ascontiguousarray(nearest[..., min(NEARBY, grid.shape[1] // 4)])[:, None]
        near = np.less_equal(squares[:, :among], reach, out=squares[:, :among])
        terms = np.concatenate([grid[:, :among], np.ones_like(grid[:, :among, :1])], axis=-1)
        sums = near.swapaxes(1, 2) @ terms
        return grid - sums[..., :-1] / np.maximum(sums[..., -1:], 1)

    def features(
        self, rows: Array, local: Array, isolation: Array, share: float
    ) -> tuple[Array, Array]:
        """Standardized features of unit mean length, and the mean that a test part should have.

        They are shaped (blocks, rows, features) and (blocks, features).
        """
        parts = [isolation[:, None], isolation[:, None] ** 2]
        if self.to_residuals is not None:
            linear = (rows.astype(np.float64) @ self.to_residuals).astype(np.float32)
            parts += [self._by_variable(local), self._by_variable(linear)]
        raw = np.concatenate(parts, axis=1)
        cut = int(CLIP * (raw.shape[-1] - 1))
        clipped = np.minimum(raw, np.partition(raw, cut, axis=-1)[..., cut, None])
        mean = clipped.mean(axis=-1)
        clipped -= mean[..., None]
        deviation = np.sqrt(np.square(clipped).mean(axis=-1))
        # A feature that hardly varies holds only rounding error, which must not be magnified.
        spread = (deviation + 0.05 * mean + 1e-20) * np.sqrt(np.float32(raw.shape[1]))

        excess = np.minimum(raw.mean(axis=-1) - mean, MOST_TAIL * mean) + TAIL_SPREADS * deviation
        sheltered = sum(part.shape[1] for part in parts[:3])
        excess[:, :sheltered] += np.float32(SHELTER * share) * mean[:, :sheltered]
        clipped /= spread[..., None]
        return np.ascontiguousarray(clipped.swapaxes(1, 2)), excess / spread

    def _by_variable(self, residuals: Array) -> Array:
        squares = np.square(residuals)
        if len(self.starts) < squares.shape[-1]:
            squares = np.add.reduceat(squares, self.starts, axis=-1)
        return squares.swapaxes(1, 2)
