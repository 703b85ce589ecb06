"""Counting and ranking by key."""

import numpy as np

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
