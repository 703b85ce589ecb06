"""Counting, ranking and linking by key. Keys are integers from 0, one for each entry."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.workers import CHUNK, chunks

#: A table with a slot for each possible key is quicker than a sort, until the keys are this many
#: times as large as the entries are many. `renumber` has the wider slots, and so the lower limit.
MOST_SLOTS_TO_COUNT, MOST_SLOTS_TO_RENUMBER = 4, 2
#: Combined keys stay below this, well within int64.
LARGEST_COMBINED = 2**62


def smallest_dtype(largest: int) -> np.dtype[Any]:
    """The smallest signed dtype that holds every number from 0 to `largest`.

    >>> smallest_dtype(127).name, smallest_dtype(128).name
    ('int8', 'int16')
    """
    # numpy chooses a signed dtype only for a negative number, and those reach one further.
    return np.min_scalar_type(-largest - 1)


def count_keys(keys: Integers, length: int) -> Integers:
    """How often each key below `length` occurs.

    ``np.bincount`` would first copy all the keys to int64, so it gets a chunk at a time.
    """
    counts = np.zeros(length, np.intp)
    for chunk in chunks(len(keys), max(CHUNK, length)):
        counts += np.bincount(keys[chunk], minlength=length)
    return counts


def tabulate(first: Integers, second: Integers, shape: tuple[int, int]) -> Integers:
    """How often each pair of keys occurs."""
    cell_count = shape[0] * shape[1]
    cells = first.astype(smallest_dtype(max(cell_count, shape[1])))
    cells *= shape[1]
    cells += second
    return count_keys(cells, cell_count).reshape(shape)


def stable_order(keys: Integers) -> Integers:
    """A stable argsort of keys from 0. Narrow keys take numpy's radix sort."""
    return np.argsort(keys.astype(np.min_scalar_type(keys.max(initial=0))), kind="stable")


def rank_within(keys: Integers) -> Integers:
    """For each entry, how many earlier entries have the same key.

    >>> rank_within(np.array([2, 0, 2, 2])).tolist()
    [0, 0, 1, 2]
    """
    order = stable_order(keys)
    counts = np.bincount(keys)
    # In sorted order, the entries of each key form a run.
    run_starts = np.cumsum(counts) - counts
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = np.arange(len(keys)) - np.repeat(run_starts, counts)
    return ranks


def first_of_each(keys: Integers) -> Integers:
    """The position at which each key from 0 first occurs, or the length if it does not."""
    first = np.full(keys.max(initial=-1) + 1, len(keys))
    np.minimum.at(first, keys, np.arange(len(keys)))
    return first


def compact(keys: Integers) -> tuple[Integers, Integers]:
    """The distinct keys in order, and each entry's position among them."""
    if keys.max() > MOST_SLOTS_TO_COUNT * len(keys):
        return np.unique(keys, return_inverse=True)
    used = np.bincount(keys) > 0
    position_of_key = np.cumsum(used, dtype=np.int32) - 1
    return np.flatnonzero(used), position_of_key[keys]


def renumber(keys: Integers) -> Integers:
    """Number the keys from 0, in order of first appearance.

    >>> renumber(np.array([7, 3, 7, 5])).tolist()
    [0, 1, 0, 2]
    """
    if keys.max() > MOST_SLOTS_TO_RENUMBER * len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    first_with_same_key = first_of_each(keys)[keys]
    is_first = first_with_same_key == np.arange(len(keys))
    return (np.cumsum(is_first) - 1)[first_with_same_key]


def combine(columns: Sequence[Integers], rows: int) -> Integers:
    """Number the combinations of codes in order of first appearance. Codes start from -1."""
    # Each column is one digit of a number, in a base of its own.
    combined: Integers = np.zeros(rows, np.int64)
    for codes in columns:
        base = int(codes.max()) + 2
        if (int(combined.max()) + 1) * base >= LARGEST_COMBINED:
            combined = renumber(combined)
        combined = combined * base + codes + 1
    return renumber(combined) if columns else combined


def components(first: Integers, second: Integers, nodes: int) -> Integers:
    """The connected component of each node, given the two ends of every edge."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    graph = sparse.csr_matrix((np.ones(len(first), bool), (first, second)), (nodes, nodes))
    return connected_components(graph, directed=False)[1]
