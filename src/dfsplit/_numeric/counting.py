"""Counting, ranking and linking by key."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dfsplit._numeric.arrays import Integers


def tabulate(first: Integers, second: Integers, shape: tuple[int, int]) -> Integers:
    """How often each pair of keys occurs."""
    cells = first.astype(np.int64) * shape[1] + second
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def stable_order(keys: Integers) -> Integers:
    """A stable argsort of keys from 0. Narrow keys take numpy's radix sort."""
    return np.argsort(keys.astype(np.min_scalar_type(keys.max(initial=0))), kind="stable")


def rank_within(keys: Integers) -> Integers:
    """For each entry, how many earlier entries have the same key."""
    order = stable_order(keys)
    counts = np.bincount(keys)
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = np.arange(len(keys)) - np.repeat(np.cumsum(counts) - counts, counts)
    return ranks


def first_of_each(keys: Integers) -> Integers:
    """The position at which each key from 0 first occurs, or the length if it does not."""
    first = np.full(keys.max(initial=-1) + 1, len(keys))
    np.minimum.at(first, keys, np.arange(len(keys)))
    return first


def compact(keys: Integers) -> tuple[Integers, Integers]:
    """The distinct keys in order, and each entry's position among them."""
    if keys.max() > 4 * len(keys):
        return np.unique(keys, return_inverse=True)
    used = np.bincount(keys) > 0
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[keys]


def renumber(keys: Integers) -> Integers:
    """Number keys that are 0 or more from 0, in order of first appearance."""
    if keys.max() > 2 * len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    first = first_of_each(keys)[keys]
    return (np.cumsum(first == np.arange(len(keys))) - 1)[first]


def combine(columns: Sequence[Integers], rows: int) -> Integers:
    """Number the combinations of codes from -1 up, in order of first appearance."""
    combined: Integers = np.zeros(rows, np.int64)
    for codes in columns:
        if (int(combined.max()) + 1) * (int(codes.max()) + 2) >= 2**62:
            combined = renumber(combined)
        combined = combined * (int(codes.max()) + 2) + codes + 1
    return renumber(combined) if columns else combined


def components(first: Integers, second: Integers, nodes: int) -> Integers:
    """The connected component of each node, given the two ends of every edge."""
    graph = sparse.csr_matrix((np.ones(len(first), bool), (first, second)), (nodes, nodes))
    return connected_components(graph, directed=False)[1]


def linked(keys: Sequence[Integers]) -> Integers:
    """A key that entries share if any chain of shared keys links them."""
    if len(keys) == 1:
        return keys[0]
    firsts = np.concatenate([first_of_each(key)[key] for key in keys])
    return components(np.tile(np.arange(len(keys[0])), len(keys)), firsts, len(keys[0]))
