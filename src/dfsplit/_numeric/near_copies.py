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

#: The share of rows without a near copy that may be taken to have one.
CHANCE = 0.005
#: In many dimensions, rows that are merely similar are unlikely enough too.
LARGEST_RATIO = 0.15
#: Rows that share a rare set of levels are far from all others without being copies. So where they
#: differ, they may do so by this many standard deviations, as a root mean square.
LARGEST_DIFFERENCE = 0.06
#: k, and the nearer neighbour whose distance beside the k-th's gives the dimension.
FAR, MIDDLE = 14, 7
#: Neighbours that may be copies. Larger sets of copies are linked through each other.
LINKS = 4
#: The table is cut twice, into blocks of these sizes, as a cut may pass between two copies.
BLOCKS = (512, 360)
#: Up to this many rows are one block. This many make a task.
ONE_BLOCK = 4096


def _distance_if_small(differences: Floats32) -> Floats32:
    squares = np.square(differences).sum(axis=1)
    small = squares <= LARGEST_DIFFERENCE**2 * np.count_nonzero(differences, axis=1)
    return np.where(small, np.sqrt(squares), np.float32(np.inf))


def near_copies(points: Points, workers: Workers) -> Integers:
    """Pairs of rows, shaped (2, pairs). Identical rows should have been dropped but for one."""
    rows = len(points)
    if rows <= 2 * FAR or not points.width:
        return np.zeros((2, 0), np.int64)

    def search(padded: Integers) -> tuple[Integers, Floats32, Floats32]:
        own = padded % rows
        coordinates = points.take(own)
        found, distances = nearest(coordinates, padded == own)
        flat = coordinates.reshape(own.size, -1)
        # The search's own distances are too coarse for rows this close.
        exact = [_distance_if_small(flat[near] - flat) for near in found[:LINKS]]
        pairs = np.array([np.tile(own.ravel(), LINKS), own.take(found[:LINKS]).ravel()])
        return pairs, np.hstack(exact), np.tile(distances[[MIDDLE - 1, FAR - 1]], LINKS)

    tasks = []
    for size in BLOCKS if rows > ONE_BLOCK else [rows]:
        blocks = np.sort(partition(points, size, np.random.default_rng(0), workers), axis=1)
        tasks += np.array_split(blocks, min(len(blocks), blocks.size // ONE_BLOCK + 1))
    pairs, distances, (middle, far) = map(np.hstack, zip(*workers.map(search, tasks), strict=True))

    spread = middle > 0
    growth = float(np.median(far[spread] / middle[spread])) if spread.any() else 1.0
    # The count of rows within a distance grows as its D-th power. The rounding hides last bits.
    ratio = round((CHANCE / FAR) ** (np.log(growth) / np.log(FAR / MIDDLE)), 6)
    reach = np.full(rows, np.inf, np.float32)
    np.minimum.at(reach, pairs[0], min(ratio, LARGEST_RATIO) * far)
    return pairs[:, distances <= reach[pairs].min(axis=0)]
