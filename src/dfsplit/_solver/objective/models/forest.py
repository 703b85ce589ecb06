"""A random forest (Breiman, 2001), as the weights with which each row is predicted from others.

Each tree is grown on a random *bag* of the rows, and predicts the rows outside it by the mean of
their leaf. Over all trees, a row's prediction is then a weighted mean of other rows (Lin and Jeon,
"Random forests and adaptive nearest neighbors", 2006).

Many trees are grown side by side, a level at a time, so that numpy has long arrays to work on.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats32, Integers, Mask
from dfsplit._numeric.counting import distinct, is_mixed
from dfsplit._numeric.workers import Workers

#: The fewest rows of the bag in a leaf. Fewer are more like a forest, and more like boosting.
SMALLEST_LEAF = 2
#: Each node tries a third of the coordinates, between these limits. More take longer.
FEWEST_TRIED, MOST_TRIED = 2, 8
#: A node whose coordinates allow no cut tries others, up to this many times.
ATTEMPTS = 3
#: The most cuts above a leaf, which bounds the time on lopsided trees.
DEEPEST = 32
#: The trees stop when no more than this share of their rows is in nodes that could be cut.
LEAST_GROWING = 0.02
#: In a larger leaf each row weighs too little to be worth listing as a partner.
LARGEST_LISTED_LEAF = 16
#: Rows times trees that one task grows, few enough to stay in cache.
TASK_ENTRIES = 1 << 16
#: A sort key has a node, then a coordinate's rank and a response in this many bits each.
BITS = 16
LOW_BITS = (1 << BITS) - 1


@dataclass(frozen=True)
class Forest:
    #: Each row's weight on each leaf that predicts it, shaped (rows, leaves).
    leaves_of_rows: sparse.csr_array
    #: Each leaf's weight on each row of the bag in it, shaped (leaves, rows).
    rows_of_leaves: sparse.csr_array

    def predict(self, y: Floats32) -> Floats32:
        """Each row's weighted mean of the other rows. A row that is in every bag gets the mean."""
        mean = y.mean()
        return mean + self.leaves_of_rows @ (self.rows_of_leaves @ (y - mean))

    def partners(self, count: int) -> tuple[Integers, Floats32]:
        """The rows that weigh most in each prediction, and their weights. Shaped (count, rows)."""
        is_small = np.diff(self.rows_of_leaves.indptr) <= LARGEST_LISTED_LEAF
        weights = self.leaves_of_rows[:, is_small] @ self.rows_of_leaves[is_small]
        weights.sort_indices()
        rows = np.repeat(np.arange(weights.shape[0]), np.diff(weights.indptr))
        # Weights are at most 1, so this sorts by row and then by falling weight.
        heaviest_first = np.argsort(2 * rows - weights.data.astype(np.float64), kind="stable")
        ranks = np.arange(len(rows)) - weights.indptr[rows]
        kept = ranks < count

        partners = np.zeros((count, weights.shape[0]), np.int32)
        found = np.zeros(partners.shape, np.float32)
        partners[ranks[kept], rows[kept]] = weights.indices[heaviest_first[kept]]
        found[ranks[kept], rows[kept]] = weights.data[heaviest_first[kept]]
        return partners, found


def grow_forest(
    inputs: Floats32, responses: Floats32, bags: Mask, rng: np.random.Generator, workers: Workers
) -> Forest:
    """Grow a tree on each of `bags`, shaped (trees, rows). The trees take the responses in turn.

    `inputs` is shaped (coordinates, rows), and `responses` (responses, rows).
    """
    trees, rows = bags.shape
    ranks = np.array([_ranks(column) for column in inputs])
    lowest = responses.min(axis=1, keepdims=True)
    spans = responses.max(axis=1, keepdims=True) - lowest
    whole_responses = np.rint((responses - lowest) * (LOW_BITS / (spans + 1e-6))).astype(np.int64)

    step = max(1, TASK_ENTRIES // rows)
    batches = [np.arange(at, min(at + step, trees)) for at in range(0, trees, step)]
    seeds = rng.integers(2**63, size=len(batches))

    def grow(batch: int) -> Integers:
        some = batches[batch]
        y = whole_responses[some % len(responses)]
        return _grow_trees(ranks, y, bags[some], np.random.default_rng(seeds[batch]))

    leaves = np.empty((trees, rows), np.int64)
    leaf_count = 0
    for some, found in zip(batches, workers.map(grow, range(len(batches))), strict=True):
        leaves[some] = found + leaf_count
        leaf_count += int(found.max()) + 1
        workers.advance(1 / len(batches))

    # A tree predicts the rows outside its bag, each by the mean of the bag's rows in its leaf.
    row_of_entry = np.broadcast_to(np.arange(rows), leaves.shape)
    leaf_sizes = np.bincount(leaves[bags], minlength=leaf_count)
    predicted = ~bags & (leaf_sizes[leaves] > 0)
    outside = row_of_entry[predicted], leaves[predicted]
    inside = leaves[bags], row_of_entry[bags]
    by_row = 1 / predicted.sum(axis=0)[outside[0]]
    by_leaf = 1 / leaf_sizes[inside[0]]
    return Forest(
        sparse.csr_array((by_row.astype(np.float32), outside), (rows, leaf_count)),
        sparse.csr_array((by_leaf.astype(np.float32), inside), (leaf_count, rows)),
    )


def _ranks(column: Floats32) -> Integers:
    """Ranks that fit in BITS bits. Equal values get equal ranks."""
    values, ranks = np.unique(column, return_inverse=True)
    return (ranks * LOW_BITS // len(values)).astype(np.uint16)


def _grow_trees(ranks: Integers, y: Integers, bags: Mask, rng: np.random.Generator) -> Integers:
    """The leaf of each row in each tree. `y`, `bags` and the result are shaped (trees, rows)."""
    trees, rows = bags.shape
    leaves, node_count = np.empty(bags.size, np.int64), 0
    # An entry is one row in one tree. These arrays hold the entries whose node may still be cut.
    # Those of the bags come first, and only they have a y.
    entries = np.concatenate([np.flatnonzero(bags), np.flatnonzero(~bags)])
    nodes, row = np.divmod(entries, rows)
    y = y[bags]
    attempts_left = np.full(trees, ATTEMPTS)

    for _ in range(DEEPEST):
        growing = _can_be_cut(nodes[: len(y)], y, len(attempts_left)) & (attempts_left > 0)
        # Every entry is given its node as a leaf, which is replaced if the node goes on growing.
        leaves[entries] = node_count + nodes
        node_count += len(growing)
        kept = np.flatnonzero(growing.take(nodes))
        if len(kept) <= LEAST_GROWING * bags.size:
            break
        entries, row = entries.take(kept), row.take(kept)
        nodes = (np.cumsum(growing) - 1).take(nodes.take(kept))
        y = y.take(kept[: np.searchsorted(kept, len(y))])

        coordinates, limits = _best_cuts(ranks, nodes[: len(y)], row[: len(y)], y, rng)
        goes_right = ranks.take((coordinates * rows).take(nodes) + row) > limits.take(nodes)
        # Node k has the children 2k and 2k + 1. One without a cut passes all its rows to the first.
        nodes = 2 * nodes + goes_right
        was_cut = limits < LOW_BITS
        attempts_left = np.repeat(np.where(was_cut, ATTEMPTS, attempts_left[growing] - 1), 2)
    return distinct(leaves)[1].reshape(trees, rows)


def _can_be_cut(nodes: Integers, y: Integers, count: int) -> Mask:
    """Which nodes have rows enough for two leaves, and more than one value of the response."""
    return is_mixed(nodes, y, count) & (np.bincount(nodes, minlength=count) >= 2 * SMALLEST_LEAF)


def _best_cuts(
    ranks: Integers, nodes: Integers, row: Integers, y: Integers, rng: np.random.Generator
) -> tuple[Integers, Integers]:
    """For each node, the coordinate to cut and the highest rank on the left; LOW_BITS for no cut.

    A cut after k of n rows lowers the squared error in proportion to
    (the left sum - k * the mean)² / (k (n - k)).
    """
    width, rows = ranks.shape
    sizes = np.bincount(nodes)
    sums = np.bincount(nodes, y)
    starts = np.cumsum(sizes) - sizes
    # These hold for each place in the sorted order, whichever coordinate is sorted by.
    places = np.arange(len(nodes))
    on_left = places - np.repeat(starts - 1.0, sizes)
    products = on_left * (np.repeat(sizes, sizes) - on_left)
    expected = np.repeat(np.cumsum(sums) - sums, sizes) + on_left * np.repeat(sums / sizes, sizes)
    # The product is least where one side is smallest.
    allowed = products >= np.repeat(SMALLEST_LEAF * (sizes - SMALLEST_LEAF), sizes)
    factors = np.where(allowed, 1 / np.maximum(products, 1), 0).astype(np.float32)
    node_and_y = nodes << 2 * BITS | y
    # Positive floats are ordered as their bits are. With a gain's bits in the high half of a
    # number and its place in the low half, one maximum finds both.
    gain_and_place = places.copy()
    gains = gain_and_place.view(np.float32)[1::2]

    first_tried = rng.integers(width, size=len(sizes))
    count = min(max(math.ceil(width / 3), FEWEST_TRIED), MOST_TRIED, width)
    tried = (first_tried + rng.permutation(width)[:count, None]) % width
    best, limits = np.empty_like(tried), np.empty_like(tried)
    for turn, coordinates in enumerate(tried):
        # Sorting these keys orders each node's rows by the coordinate, and brings y along.
        keys = np.left_shift(
            ranks.take((coordinates * rows).take(nodes) + row), BITS, dtype=np.int64
        )
        keys |= node_and_y
        keys.sort()
        surplus = (np.cumsum(keys & LOW_BITS) - expected).astype(np.float32)
        keys >>= BITS
        # Equal values cannot be parted.
        surplus[:-1] = np.where(keys[1:] == keys[:-1], 0, surplus[:-1])
        np.multiply(np.square(surplus, out=surplus), factors, out=gains)
        best[turn], place = _halves(np.maximum.reduceat(gain_and_place, starts))
        limits[turn] = (
            (keys.take(place) & LOW_BITS) + (keys.take(place + 1, mode="clip") & LOW_BITS)
        ) // 2
    chosen = best.argmax(axis=0), np.arange(len(sizes))
    return tried[chosen], np.where(best[chosen] > 0, limits[chosen], LOW_BITS).astype(np.uint16)


def _halves(numbers: Integers) -> tuple[Integers, Integers]:
    return numbers >> 32, numbers & 0xFFFFFFFF
