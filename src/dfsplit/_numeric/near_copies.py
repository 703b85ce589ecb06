"""Finds pairs of rows that are far closer to each other than the rows around them are.

Let r be a row's distance from its k-th neighbour, and D the table's intrinsic dimension. If the
rows lay at random, another would be within t·r of it with a chance of about k·t^D. Two rows are
near copies if, seen from both, that chance is below `CHANCE` and t is below `LARGEST_RATIO`.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers
from dfsplit._numeric.neighbours import nearest
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers

#: The share of rows without a near copy that may be taken to have one. More finds looser copies.
CHANCE = 0.005
#: In many dimensions, rows that are merely similar are unlikely enough too, so t has this limit.
LARGEST_RATIO = 0.15
#: Rows that share a rare set of levels are far from all others without being copies. So where they
#: differ, they may do so by this many standard deviations, as a root mean square.
LARGEST_DIFFERENCE = 0.06
#: k, and the nearer neighbour whose distance beside the k-th's gives the dimension. A larger k
#: sees past larger sets of copies, but `nearest` may give as few as 16 neighbours.
FAR = 14
MIDDLE = FAR // 2
#: Neighbours that may be copies. Larger sets of copies are linked through each other.
LINKS = 4
#: The table is cut twice, into blocks of these sizes, as a cut may pass between two copies.
#: Larger blocks part fewer copies, and the time for each row grows with their size.
BLOCKS = (512, 360)
#: Up to this many rows are one block. This many make a task.
ONE_BLOCK = 4096


def near_copies(points: Points, workers: Workers, one_in: int = 1) -> Integers:
    """Pairs of rows, shaped (2, pairs). Identical rows should have been dropped but for one.

    With `one_in=10`, say, the table is cut only once, and every tenth block is searched.
    """
    rows = len(points)
    if rows <= 2 * FAR or not points.width:
        return np.zeros((2, 0), np.int64)

    tasks = []
    block_sizes: tuple[int, ...] = BLOCKS if rows > ONE_BLOCK else (rows,)
    if one_in > 1:
        block_sizes = block_sizes[:1]
    for size in block_sizes:
        blocks = np.sort(partition(points, size, np.random.default_rng(0), workers)[::one_in])
        tasks += np.array_split(blocks, min(len(blocks), blocks.size // ONE_BLOCK + 1))
    by_task = workers.map(lambda blocks: _candidates(points, blocks), tasks)
    pairs, distances, (to_middle, to_far) = map(np.hstack, zip(*by_task, strict=True))

    # A row's reach is t·r, from whichever cut gave it the nearer k-th neighbour.
    reach = np.full(rows, np.inf, np.float32)
    np.minimum.at(reach, pairs[0], _unlikely_ratio(to_middle, to_far) * to_far)
    within_reach_of_both = distances <= reach[pairs].min(axis=0)
    return pairs[:, within_reach_of_both]


def _candidates(points: Points, blocks: Integers) -> tuple[Integers, Floats32, Floats32]:
    """Pair each row of `blocks` with its `LINKS` nearest neighbours.

    Returns the pairs shaped (2, pairs), their distances, and the distances from the first row of
    each to its `MIDDLE`-th and `FAR`-th neighbours, shaped (2, pairs).
    """
    rows = blocks % len(points)
    coordinates = points.take(rows)
    neighbours, distances = nearest(coordinates, real=blocks == rows)
    links = neighbours[:LINKS]
    pairs = np.array([np.tile(rows.ravel(), LINKS), rows.take(links).ravel()])

    # The search's own distances are too coarse for rows this close.
    flat = coordinates.reshape(rows.size, -1)
    precise = np.hstack([_distance_if_small(flat[others] - flat) for others in links])
    return pairs, precise, np.tile(distances[[MIDDLE - 1, FAR - 1]], LINKS)


def _distance_if_small(differences: Floats32) -> Floats32:
    """The length of each row, or infinity if it is beyond `LARGEST_DIFFERENCE`."""
    squares = np.square(differences).sum(axis=1)
    small = squares <= LARGEST_DIFFERENCE**2 * np.count_nonzero(differences, axis=1)
    return np.where(small, np.sqrt(squares), np.float32(np.inf))


def _unlikely_ratio(to_middle: Floats32, to_far: Floats32) -> float:
    """The t for which k·t^D is `CHANCE`, or `LARGEST_RATIO` if that is less."""
    apart = to_middle > 0
    growth = float(np.median(to_far[apart] / to_middle[apart])) if apart.any() else 1.0
    # The count of rows within a distance grows as its D-th power: FAR / MIDDLE = growth^D.
    one_over_dimension = np.log(growth) / np.log(FAR / MIDDLE)
    # The rounding hides the last bits, in which logarithms differ between processors.
    ratio = round((CHANCE / FAR) ** one_over_dimension, 6)
    return min(ratio, LARGEST_RATIO)
