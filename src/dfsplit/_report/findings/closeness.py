"""Finds test rows that lie closer to train than new rows would."""

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.neighbours import nearest
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._report.findings.evidence import Evidence, Finding

#: A finding needs a test row to be closer than a train row this often, where 0.5 is chance. A
#: lower share would also report splits that flatter the score too little to matter.
CLOSER = 0.57
#: It must also lie this many standard errors above chance. Fewer give more false alarms.
STANDARD_ERRORS = 3
#: Neighbours are sought within blocks of this many rows. Larger ones miss fewer, and take longer.
BLOCK_ROWS = 2048
#: The blocks that are searched. More see a smaller effect, and take longer.
MOST_BLOCKS = 8


def close_test_rows(evidence: Evidence) -> list[Finding]:
    """In a random split, a test row is as far from train as a train row is from the next.

    The two sets of distances are compared by the test of Mann and Whitney (1947).
    """
    # The cure is the default method, so it would change nothing for a split by that method.
    if not evidence.can_show_patterns or evidence.method == "balanced":
        return []
    # Rows that follow in time are the new rows, however close they lie.
    if evidence.roles.time:
        return []
    tested, fitted = evidence.canonical_tested, evidence.canonical_fitted
    rows, distances = _distances_to_train(evidence.encoded.points, fitted, evidence.workers)
    of_test, of_train = distances[tested[rows]], np.sort(distances[fitted[rows]])
    if min(len(of_test), len(of_train)) < 2:
        return []

    # For each test row, the train rows whose distance is shorter. A tie counts as half.
    shorter = np.searchsorted(of_train, of_test, "left")
    shorter_or_equal = np.searchsorted(of_train, of_test, "right")
    share_closer = 1 - (shorter + shorter_or_equal).mean() / (2 * len(of_train))
    error = np.sqrt((1 / len(of_test) + 1 / len(of_train)) / 12)
    if share_closer < max(CLOSER, 0.5 + STANDARD_ERRORS * error):
        return []
    fault = (
        f"A held-out row's distance from the nearest train row is on average "
        f"{of_test.mean() / of_train.mean():.0%} of a train row's from the next; new rows would be "
        "at about 100%. That flatters forests, boosting and nearest neighbours."
    )
    return [Finding.of(fault, "To score a model, split with `df.split()` and its default method.")]


def _distances_to_train(points: Points, fitted: Mask, workers: Workers) -> tuple[Integers, Floats]:
    """The rows that were searched, and each one's distance from the nearest other `fitted` row."""
    n_rows = len(points)
    if n_rows <= 2 * BLOCK_ROWS:
        blocks = np.arange(n_rows)[None]
    else:
        rng = np.random.default_rng(0)
        all_blocks = np.sort(partition(points, BLOCK_ROWS, rng, workers), axis=1)
        blocks = rng.permutation(all_blocks)[:MOST_BLOCKS]

    # Numbers from `n_rows` up only pad the blocks to one size. They repeat other rows.
    def search(block: Integers) -> Floats:
        rows = block % n_rows
        can_be_neighbour = fitted[rows] & (block < n_rows)
        _, distances = nearest(points.take(rows)[None], can_be_neighbour[None])
        return distances[0].astype(np.float64)

    distances = np.hstack(list(workers.map(search, blocks)))
    searched = blocks.ravel()
    real = searched < n_rows
    return searched[real], distances[real]
