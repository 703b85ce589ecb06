"""Finds the instants that lie within a distance of others, without rounding or overflow."""

import bisect
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from dfsplit._numeric.arrays import Array, Integers


def earliest_within(
    instants: Array, origins: Array, distance: Fraction, *, inclusive: bool
) -> Integers:
    """For each of `origins`, the position of the first of the sorted `instants` within `distance`.

    That is the first after origin - distance, or with `inclusive` at it too. The origins are among
    the instants, or else are Python's exact numbers. Only then may the distance be negative.

    >>> days = np.array([1, 2, 3, 7, 8])
    >>> earliest_within(days, days[-2:], Fraction(5), inclusive=True).tolist()
    [1, 2]
    """
    if instants.dtype.kind == "f":
        return _among_floats(instants, origins, distance, inclusive)
    if instants.dtype == object or origins.dtype == object:
        # Python compares its numbers exactly, where numpy may round both sides to floats.
        search = bisect.bisect_left if inclusive else bisect.bisect_right
        limits = [_python_number(each) - distance for each in origins]
        return np.array([search(instants, limit, key=_python_number) for limit in limits], np.int64)
    return _among_integers(instants, origins, distance, inclusive)


def _among_integers(
    instants: Array, origins: Array, distance: Fraction, inclusive: bool
) -> Integers:
    # The largest whole distance that is within.
    steps = math.floor(distance) if inclusive else max(math.ceil(distance) - 1, 0)
    # No origin goes back further than the first instant, so every limit fits the dtype. On the way
    # uint64 wraps around, which gives the right differences for negative values too.
    unsigned_origins = origins.astype(np.uint64)
    since_first = unsigned_origins - instants[:1].astype(np.uint64)
    limits = unsigned_origins - np.minimum(since_first, np.uint64(min(steps, 2**64 - 1)))
    return np.searchsorted(instants, limits.astype(instants.dtype))


def _among_floats(instants: Array, origins: Array, distance: Fraction, inclusive: bool) -> Integers:
    # An origin is first rounded as the instants were, so that 0.7 is found among float32.
    with np.errstate(over="ignore"):
        limits = origins.astype(instants.dtype).astype(np.float64) - float(distance)
    return np.searchsorted(instants, limits, "left" if inclusive else "right")


def _python_number(instant: Any) -> Any:
    """As an int, float or Fraction, from which a Fraction can be subtracted."""
    if isinstance(instant, Decimal):
        return Fraction(instant) if instant.is_finite() else float(instant)
    return instant.item() if isinstance(instant, np.generic) else instant
