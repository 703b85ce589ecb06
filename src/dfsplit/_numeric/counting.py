"""Counting, ranking and linking by key. Keys are integers from 0, one for each entry."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dfsplit._numeric.arrays import Array, Integers, Mask
from dfsplit._numeric.workers import CHUNK, chunks

if TYPE_CHECKING:
    from scipy import sparse

#: A table with a slot for each possible key is quicker than a sort, until the keys are this many
#: times as large as the entries are many.
MOST_SLOTS = 4
#: A larger whole number would not become a float.
_BELOW_INFINITY = 10**308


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
    ranks = np.empty(len(keys), np.int64)
    ranks[order] = runs(np.zeros_like(counts), counts)
    return ranks


def runs(starts: Integers, lengths: Integers) -> Integers:
    """So many consecutive numbers from each start, one run after another.

    >>> runs(np.array([7, 2]), np.array([3, 2])).tolist()
    [7, 8, 9, 2, 3]
    """
    return np.arange(lengths.sum()) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)


def first_of_each(keys: Integers) -> Integers:
    """The position at which each key from 0 first occurs, or the length if it does not."""
    first = np.full(keys.max(initial=-1) + 1, len(keys))
    np.minimum.at(first, keys, np.arange(len(keys)))
    return first


def extremes_by_key(keys: Integers, values: Array, length: int) -> Array:
    """The least and the greatest value for each key below `length`, shaped (length, 2).

    A key that does not occur has the greatest and the least of all, in that order.
    """
    least, greatest = (np.full(length, far, values.dtype) for far in (values.max(), values.min()))
    np.minimum.at(least, keys, values)
    np.maximum.at(greatest, keys, values)
    return np.column_stack([least, greatest])


def indicator(keys: Integers, length: int, dtype: type = np.float64) -> "sparse.csc_array":
    """Shaped (length, entries), with a 1 where the entry has the key. A product sums by key.

    It adds the entries one after another, so unlike BLAS it rounds alike on every processor.
    """
    from scipy import sparse

    column_starts = np.arange(len(keys) + 1, dtype=np.int32)
    ones: Array = np.ones(len(keys), dtype)
    return sparse.csc_array(
        (ones, keys.astype(np.int32, copy=False), column_starts), (length, len(keys))
    )


def is_mixed(keys: Integers, values: Integers, length: int) -> Mask:
    """For each key below `length`, whether its entries have more than one value.

    >>> is_mixed(np.array([0, 0, 1, 1]), np.array([5, 5, 5, 7]), 2).tolist()
    [False, True]
    """
    # Note the value of any one entry of each key. The key is mixed if another entry disagrees.
    noted = np.zeros(length, values.dtype)
    noted[keys] = values
    mixed = np.zeros(length, bool)
    mixed[keys[noted[keys] != values]] = True
    return mixed


def distinct(values: Array) -> tuple[Array, Integers]:
    """The distinct values in order, and each value's place among them.

    `np.unique` sorts the positions of the values, and jumps around in memory to do so. Keys, times
    and ids are usually integers in a narrow range, for which there are two quicker ways.

    >>> [each.tolist() for each in distinct(np.array([700, 100, 700, 300]))]
    [[100, 300, 700], [2, 0, 2, 1]]
    """
    if values.dtype == object:
        return _distinct_objects(values)
    if values.dtype.kind not in "iu" or not len(values):
        return np.unique(values, return_inverse=True)
    least, most = values.min(), values.max()
    if max(int(most), int(most) - int(least)) >= 2**63:
        return np.unique(values, return_inverse=True)

    steps, step = np.subtract(values, least, dtype=np.int64, casting="unsafe"), 1
    if int(most) - int(least) > MOST_SLOTS * len(values):
        # Dates are often counted in nanoseconds. Counted in days, their range is narrow.
        step = int(np.gcd.reduce(steps))
        steps //= step
    span = (int(most) - int(least)) // step
    used: Integers
    places: Integers
    if span <= MOST_SLOTS * len(values):
        is_used = np.bincount(steps) > 0
        used, places = np.flatnonzero(is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[steps]
    elif span.bit_length() + len(values).bit_length() <= 63:
        used, places = _by_packed_sort(steps)
    else:
        used, places = np.unique(steps, return_inverse=True)
    return (used * step + int(least)).astype(values.dtype), places


def _distinct_objects(values: Array) -> tuple[Array, Integers]:
    """Python's numbers are slow to compare. In order of their floats, they need few comparisons."""
    order = np.argsort(values.clip(-_BELOW_INFINITY, _BELOW_INFINITY).astype(np.float64))
    order = order[np.argsort(values[order], kind="stable")]
    ordered = values[order]
    is_new = np.ones(len(values), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    places = np.empty(len(values), np.intp)
    places[order] = np.cumsum(is_new) - 1
    return ordered[is_new], places


def _by_packed_sort(steps: Integers) -> tuple[Integers, Integers]:
    """Each value takes its position along in its low bits, so that a plain sort will do."""
    position_bits = len(steps).bit_length()
    packed = steps << position_bits
    packed |= np.arange(len(steps))
    packed.sort()
    ordered, positions = packed >> position_bits, packed & (2**position_bits - 1)

    is_new = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    places = np.empty(len(steps), np.int32)
    places[positions] = np.cumsum(is_new, dtype=places.dtype) - 1
    return ordered[is_new], places


def renumber(keys: Integers) -> Integers:
    """Number the keys from 0, in order of first appearance.

    >>> renumber(np.array([7, 3, 7, 5])).tolist()
    [0, 1, 0, 2]
    """
    if keys.max() > 2 * len(keys):
        _, keys = distinct(keys)
    first_with_same_key = first_of_each(keys)[keys]
    is_first = first_with_same_key == np.arange(len(keys))
    return (np.cumsum(is_first) - 1)[first_with_same_key]


def combine(columns: Sequence[Integers], rows: int) -> Integers:
    """Number the combinations of codes in order of first appearance. Codes start from -1."""
    # Each column is one digit of a number, in a base of its own. It must fit in int64.
    combined: Integers = np.zeros(rows, np.int64)
    for codes in columns:
        base = int(codes.max()) + 2
        if (int(combined.max()) + 1) * base >= 2**62:
            combined = renumber(combined)
        combined = combined * base + codes + 1
    return renumber(combined) if columns else combined


def components(first: Integers, second: Integers, nodes: int) -> Integers:
    """The connected component of each node, given the two nodes of every edge."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    graph = sparse.csr_matrix((np.ones(len(first), bool), (first, second)), (nodes, nodes))
    return connected_components(graph, directed=False)[1]
