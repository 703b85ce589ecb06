"""The published method: support points by the convex-concave procedure, then nearest rows.

With rows y and n points x, one step of Mak and Joseph (2018) moves every point to

    x_i ← (Σ_m y_m / |x_i - y_m| + N/n Σ_j (x_i - x_j) / |x_i - x_j|) / Σ_m 1 / |x_i - y_m|

The rows pull each point, and the other points push it away. Turning the points into a split is
Algorithm 1 of Joseph and Vakayil, "SPlit: An Optimal Method for Data Splitting" (2021).
"""

from dataclasses import dataclass

import numpy as np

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
#: But at least this many points move together, as a narrower matrix product is inefficient.
NARROWEST_STRIP = 8
#: A step of up to this many strips is over before threads would repay their cost.
MOST_STRIPS_ON_ONE_THREAD = 16
#: A bound on float32's error in a squared distance, as a share of the point's squared length.
FLOAT32_ERROR = 2e-6
#: Nearest rows that are fetched for each point at first, and the factor by which that grows if
#: all are taken. More waste time on most points, and fewer need more searches.
FIRST_CANDIDATES, CANDIDATE_GROWTH = 8, 4
#: Distances in one step, past which a run would take hours.
MOST_PAIRS = 1_000_000_000


@dataclass(frozen=True)
class Procedure:
    """The options of the convex-concave procedure, and the procedure itself."""

    max_iter: int = 200
    #: Stop once no point moves further than this, in units of the rows' spread.
    tol: float = 1e-4
    #: Rows drawn afresh for each step; None for all.
    subsample: int | None = None

    def check(self, rows: int, count: int) -> None:
        """Raise if `count` support points for so many rows would take too long."""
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
        """`count` points that, together with the `fixed` ones, stand for the rows.

        `rows`, `fixed` and the result are all shaped (how many, width).
        """
        self.check(len(rows), count)
        centre = rows.mean(axis=0, dtype=np.float64)
        spread = np.sqrt(np.square(rows - centre).sum(axis=1).mean())
        if not spread:
            return np.tile(centre, (count, 1))
        rows = ((rows - centre) / spread).astype(np.float32)
        fixed = (fixed - centre) / spread

        points = rows[rng.choice(len(rows), count, replace=count > len(rows))].astype(np.float64)
        points += rng.normal(scale=JITTER / np.sqrt(rows.shape[1]), size=points.shape)
        self._iterate(points, fixed, rows, rng, workers)
        return points * spread + centre

    def _iterate(
        self, points: Floats, fixed: Reals, rows: Reals, rng: np.random.Generator, workers: Workers
    ) -> None:
        """Move `points` in place until they settle, keeping them in the box around the rows."""
        low, high = rows.min(axis=0), rows.max(axis=0)
        drawn = self.subsample or len(rows)
        moves = np.zeros_like(points)
        for step in range(self.max_iter):
            if drawn < len(rows):
                sample = rows[rng.choice(len(rows), drawn, replace=False)]
                # Momentum would magnify the noise of the draws. Instead the steps shrink over
                # the second half of the run, which averages it out.
                moves = np.clip(_step(points, fixed, sample, workers), low, high) - points
                moves *= min(1.0, 2 * (1 - step / self.max_iter))
            else:
                ahead = points + MOMENTUM * moves
                moves = np.clip(_step(ahead, fixed, rows, workers), low, high) - points
            points += moves
            workers.advance(1 / self.max_iter)
            if np.square(moves).sum(axis=1).max() <= self.tol**2:
                break

    def choose(
        self,
        points: Points,
        free: Mask,
        count: int,
        beside: Mask,
        rng: np.random.Generator,
        workers: Workers,
    ) -> Mask:
        """Marks `count` of the `free` rows, which stand for the table with those `beside` them."""
        candidates = np.flatnonzero(free)
        if 2 * count > len(candidates):
            # As in the paper, it is the smaller part that is chosen. No rows are beside that one.
            others = len(candidates) - count
            return free & ~self.choose(points, free, others, np.zeros_like(beside), rng, workers)

        self.check(len(points), count)
        chosen = np.zeros(len(points), bool)
        if count:
            rows = points.take(slice(None))
            targets = self.support_points(rows, count, rows[beside], rng, workers)
            chosen[candidates[nearest_in_turn(rows[candidates], targets)]] = True
        return chosen


def _step(points: Reals, fixed: Reals, rows: Reals, workers: Workers) -> Reals:
    """Where the formula at the top moves `points`. The `fixed` ones push too, but stay."""
    pushers = np.vstack([points, fixed], dtype=np.float32)
    points = points.astype(np.float32)
    left, right = factors(points, np.vstack([rows, pushers]))
    # What is added to a point's squared length is added to all its squared distances. Far from the
    # centre the softening must also exceed float32's error, or a square could be negative.
    squared_lengths = left[:, -2]
    squared_lengths += SOFTENING**2 + FLOAT32_ERROR * squared_lengths
    # The right factor holds the coordinates and then a 1. So one product with it gives both the
    # weighted sum of the coordinates and, in the last column, the sum of the weights.
    rows_and_one = right[:-1, : len(rows)].T
    pushers_and_one = right[:-1, len(rows) :].T
    strip_size = max(NARROWEST_STRIP, CACHED_PAIRS // right.shape[1])

    def move(start: int) -> Reals:
        strip = slice(start, start + strip_size)
        # The weights are one over the distances.
        weights = left[strip] @ right
        np.sqrt(weights, out=weights)
        np.divide(1, weights, out=weights)
        over_rows = weights[:, : len(rows)] @ rows_and_one
        over_pushers = weights[:, len(rows) :] @ pushers_and_one
        pull, total_weight = over_rows[:, :-1], over_rows[:, -1:]
        push = points[strip] * over_pushers[:, -1:] - over_pushers[:, :-1]
        return (pull + len(rows) / len(pushers) * push) / total_weight

    starts = range(0, len(points), strip_size)
    if len(starts) <= MOST_STRIPS_ON_ONE_THREAD:
        return np.vstack([move(start) for start in starts])
    return np.vstack(list(workers.map(move, starts)))


def nearest_in_turn(rows: Reals, targets: Reals) -> Integers:
    """For each target in turn, the nearest row that no earlier target has taken."""
    from scipy.spatial import KDTree

    tree = KDTree(rows)
    _, nearest = tree.query(targets, k=min(FIRST_CANDIDATES, len(rows)))
    taken = np.zeros(len(rows), bool)
    chosen = np.empty(len(targets), np.int64)
    for target, candidates in enumerate(np.reshape(nearest, (len(targets), -1))):
        while taken[candidates].all():
            more = min(CANDIDATE_GROWTH * len(candidates), len(rows))
            candidates = np.asarray(tree.query(targets[target], k=more)[1])
        first_free = candidates[taken[candidates].argmin()]
        chosen[target] = first_free
        taken[first_free] = True
    return chosen
