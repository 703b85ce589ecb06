"""What the repr says of the rows that ``crossing="drop"`` leaves out."""

import math

import numpy as np

from dfsplit._encoding.table import Encoded
from dfsplit._frames.columns import Flat, Numbers, as_categorical
from dfsplit._messages import count, listing, percent
from dfsplit._numeric.arrays import Mask

#: The dropped and the kept rows are compared on so many of each. More would take longer.
MOST_ROWS = 10_000
#: A column differs if some share differs by this much. Less is real at times, but hardly matters.
LEAST_DIFFERENCE = 0.1
#: It must also pass this critical value of the Kolmogorov-Smirnov test, which chance does about
#: once in 1,500 columns.
CRITICAL_VALUE = 2.0
#: The columns that are named.
_COLUMNS_SHOWN = 3


def describe_dropped(is_dropped: Mask, encoded: Encoded) -> tuple[str, ...]:
    """How many rows were dropped, and whether they differ. The mask is in canonical order."""
    if not is_dropped.any():
        return ("no row was dropped",)

    dropped = f"{count(int(is_dropped.sum()), 'row')} ({percent(is_dropped.mean())})"
    line = f"dropped {dropped} with values in different parts"
    differing = _differing_columns(encoded, is_dropped)
    if not differing:
        return (line,)
    return (
        line,
        f"the dropped rows differ from the kept ones in {listing(differing, _COLUMNS_SHOWN)}",
    )


def _differing_columns(encoded: Encoded, is_dropped: Mask) -> list[object]:
    """The names of the balanced columns that differ clearly, the worst first."""
    # The canonical order is a shuffle, so the first rows are a random sample.
    dropped, kept = encoded.order[is_dropped][:MOST_ROWS], encoded.order[~is_dropped][:MOST_ROWS]
    by_chance = CRITICAL_VALUE * math.sqrt(1 / len(dropped) + 1 / len(kept))
    rows, balanced = np.concatenate([dropped, kept]), set(encoded.keys)

    differences = [
        (_difference(variable.column.take(rows), len(dropped)), variable.name)
        for variable in encoded.variables
        if variable.key in balanced
    ]
    differences.sort(key=lambda entry: -entry[0])
    names = [name for size, name in differences if size > max(LEAST_DIFFERENCE, by_chance)]
    # The elements of a vector have one name.
    return list(dict.fromkeys(names))


def _difference(column: Flat, n_first: int) -> float:
    """The largest difference between the first rows and the others, in the share of a level.

    For numbers, it is in the share up to any value. Missing values count as the lowest.
    """
    codes = as_categorical(column).codes.astype(np.intp) + 1
    first, others = (
        np.bincount(side, minlength=codes.max() + 1) / len(side)
        for side in (codes[:n_first], codes[n_first:])
    )
    differences = np.cumsum(first - others) if isinstance(column, Numbers) else first - others
    return float(np.abs(differences).max())
