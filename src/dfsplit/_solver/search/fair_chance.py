"""Features that keep unusual items as likely to be tested as the others.

An item with a long feature vector unbalances a small part more than a large one. Left alone, the
search would move every such item to train: outliers, rows with rare levels, and large groups. So
each part must also have its share of the longest half of the vectors, of the longest quarter, and
so on.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats32, Reals
from dfsplit._solver import tuning

#: Fewer items than this cannot be shared out, so the halving ends there.
FEWEST_ITEMS = 5


def unusualness(vectors: Reals, rows: int) -> Floats32:
    """Centred marks for items that have these feature `vectors` and so many `rows` in all."""
    items = len(vectors)
    # The vectors are rounded, so these sums are exact in any order.
    lengths = np.einsum("ij,ij->i", vectors, vectors)
    longer = items - np.searchsorted(np.sort(lengths), lengths, side="right")
    counts = [items >> halvings for halvings in range(1, items.bit_length())]
    counts = [count for count in counts if count >= FEWEST_ITEMS]
    if not counts:
        return np.zeros((items, 0), np.float32)

    marks = (longer < np.array(counts)[:, None]).astype(np.float64)
    marks -= marks.mean(axis=1, keepdims=True)
    # As for the other features, the weight is the mean squared length for each row.
    wanted_variance = tuning.FAIR_CHANCE_WEIGHT / len(counts) * rows / items
    marks *= np.sqrt(wanted_variance / (marks.var(axis=1, keepdims=True) + 1e-12))
    return marks.T.astype(np.float32)
