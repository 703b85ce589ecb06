"""The published method: support points by the convex-concave procedure, then nearest rows.

With rows y and n points x, one step of Mak and Joseph (2018) moves every point to

    x_i ← (Σ_m y_m / |x_i - y_m| + N/n Σ_j (x_i - x_j) / |x_i - x_j|) / Σ_m 1 / |x_i - y_m|
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from dfsplit._numeric.arrays import Floats, Integers, Mask, Reals
from dfsplit._numeric.exact import factors
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers

#: The step divides by distances, so each is softened to sqrt(d² + this²), in units of the rows'
#: spread. Unsoftened, a point that lands on a row could never leave it.
SOFTENING = 0.005
#: Points start this far from their rows, so that those on repeated rows can push each other off.
JITTER = 0.01
#: Each step starts this share of the last move further on. Plain steps are short, and need
#: about five times as many to reach the same energy.
MOMENTUM = 0.8
#: Distances held at a time, few enough to stay in cache.
CACHED_PAIRS = 1 << 17
#: Distances in one step, past which a run would take hours.
MOST_PAIRS = 1_000_000_000


@dataclass(frozen=True)
class Procedure:
    max_iter: int = 200
    #: Stop once no point moves further than this, in units of the rows' spread.
    tol: float = 1e-4
    #: Rows drawn afresh for each step; None for all.
    subsample: int | None = None

    def check(self, rows: int, count: int) -> None:
        pairs = count * (count + min(rows, self.subsample or rows))
        if pairs > MOST_PAIRS:
            raise ValueError(
                f"{count:,} support points for {rows:,} rows need {pairs:.1e} distances in each "
                f"step, and the limit is {MOST_PAIRS:.0e}. Use the default method, whose time is "
                "linear in the rows; or ask for fewer points, with subsample=."
            )

    def support_points(
        self, rows: Reals, count: int, fixed: Reals, rng: np.random.Generator, workers: Workers
    ) -> Floats:
        """`count` points that, together with the `fixed` ones, stand for the rows."""
        self.check(len(rows), count)
        centre = rows.mean(axis=0, dtype=np.float64)
        spread = np.sqrt(np.square(rows - centre).sum(axis=1).mean())
        if not spread:
            return np.tile(centre, (count, 1))
        rows, fixed = (rows - centre) / spread, (fixed - centre) / spread
        rows = rows.astype(np.float32)
        low, high = rows.min(axis=0), rows.max(axis=0)
        points = rows[rng.choice(len(rows), count, replace=count > len(rows))].astype(np.float64)
        points += rng.normal(scale=JITTER / np.sqrt(rows.shape[1]), size=points.shape)
        drawn = min(self.subsample or len(rows), len(rows))
        # Momentum would only magnify the noise of a subsample.
        momentum, moves = MOMENTUM * (drawn == len(rows)), 0 * points
        for step in range(self.max_iter):
            some = rows if drawn == len(rows) else rows[rng.choice(len(rows), drawn, replace=False)]
            ahead = points + momentum * moves
            moves = np.clip(_step(ahead, fixed, some, workers), low, high) - points
            if drawn < len(rows):
                # Shrinking steps average out the noise of the draws.
                moves *= min(1.0, 2 * (1 - step / self.max_iter))
            points += moves
            workers.advance(1 / self.max_iter)
            if np.square(moves).sum(axis=1).max() <= self.tol**2:
                break
        return points * spread + centre

    def choose(
        self,
        points: Points,
        free: Mask,
        count: int,
        beside: Mask,
        rng: np.random.Generator,
        workers: Workers,
    ) -> Mask:
        """Marks `count` of the `free` rows, which stand for the table with those `beside` them.

        This is Algorithm 1 of Joseph and Vakayil: the smaller part is the one that is chosen.
        """
        candidates = np.flatnonzero(free)
        flipped = 2 * count > len(candidates)
        count = len(candidates) - count if flipped else count
        self.check(len(points), count)
        rows = points.take(slice(None))
        marks = np.zeros(len(points), bool)
        if count:
            targets = self.support_points(rows, count, rows[beside & (not flipped)], rng, workers)
            marks[candidates[nearest_in_turn(rows[candidates], targets)]] = True
        return free & ~marks if flipped else marks


def _step(points: Reals, fixed: Reals, rows: Reals, workers: Workers) -> Reals:
    points, others = points.astype(np.float32), np.vstack([points, fixed], dtype=np.float32)
    left, right = factors(points, np.vstack([rows, others]))
    # Far from the centre the softening must also exceed float32's error, or a square could be < 0.
    left[:, -2] += SOFTENING**2 + 2e-6 * left[:, -2]
    size = max(8, CACHED_PAIRS // right.shape[1])

    def move(start: int) -> Reals:
        some = slice(start, start + size)
        weights = left[some] @ right
        np.divide(1, np.sqrt(weights, out=weights), out=weights)
        # The right factor holds the coordinates and then a 1, which sums the weights.
        pull = weights[:, : len(rows)] @ right[:-1, : len(rows)].T
        push = weights[:, len(rows) :] @ right[:-1, len(rows) :].T
        push = points[some] * push[:, -1:] - push[:, :-1]
        return (pull[:, :-1] + len(rows) / len(others) * push) / pull[:, -1:]

    starts = range(0, len(points), size)
    return np.vstack(list(workers.map(move, starts) if len(starts) > 16 else map(move, starts)))


def nearest_in_turn(rows: Reals, targets: Reals) -> Integers:
    """For each target in turn, the nearest row that no earlier target has taken."""
    tree, taken = KDTree(rows), np.zeros(len(rows), bool)
    chosen = np.empty(len(targets), np.int64)
    nearest = np.reshape(tree.query(targets, k=min(8, len(rows)))[1], (len(targets), -1))
    for at, near in enumerate(nearest):
        while taken[near].all():
            near = np.asarray(tree.query(targets[at], k=min(4 * len(near), len(rows)))[1])
        chosen[at] = near[taken[near].argmin()]
        taken[chosen[at]] = True
    return chosen
