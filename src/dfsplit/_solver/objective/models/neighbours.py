"""The mean of the k nearest rows, when any of them may be held out of train."""

import math
from functools import cache

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers
from dfsplit._numeric.points import Points
from dfsplit._solver.objective.fits import Partners

#: With a larger share held out, too many rows would have to be listed. It counts as this.
LARGEST_SHARE = 0.7


def listed(k: int, share: float) -> int:
    """How many neighbours nearly always include k that are in train."""
    share = min(share, LARGEST_SHARE)
    return math.ceil((k + 1.5 * math.sqrt(k * share)) / (1 - share))


@cache
def _chance(present: int, among: int, share: float) -> float:
    """That just so many of these rows are in train. The rounding hides the last bits of pow."""
    if present > among:
        return 0
    return round(math.comb(among, present) * (1 - share) ** present * share ** (among - present), 9)


def predict(y: Floats32, neighbours: Integers, k: int, share: float) -> Floats32:
    """The mean prediction over random splits. `neighbours` is (listed, rows), nearest first."""
    share = min(share, LARGEST_SHARE)
    # A neighbour is used if fewer than k nearer ones are in train.
    weights = [sum(_chance(n, rank, share) for n in range(k)) for rank in range(len(neighbours))]
    predictions = np.zeros_like(y)
    for rows, weight in zip(neighbours, weights, strict=True):
        predictions += y[rows] * (weight / sum(weights))
    return predictions


def partners(y: Floats32, neighbours: Integers, k: int, share: float) -> Partners:
    """How that mean differs between the splits that hold a neighbour out and those that do not."""
    share = min(share, LARGEST_SHARE)
    values = y[neighbours]
    changes = np.zeros_like(values[:-1])
    # A neighbour that is held out gives way to a further one: the k-th of the others in train.
    replacement, total_chance = np.zeros_like(y), 0.0
    for rank in range(len(neighbours) - 1, 0, -1):
        chance = (1 - share) * _chance(k - 1, rank - 1, share)
        replacement += chance * values[rank]
        total_chance += chance
        changes[rank - 1] = (replacement - total_chance * values[rank - 1]) / k
    return Partners(neighbours[:-1], changes)


def nearest_without(
    points: Points, candidates: Integers, variables: Integers, count: int, groups: Integers | None
) -> Integers:
    """For each of `variables`, the nearest candidates once it is left out of the distance.

    `candidates` is shaped (candidates, rows), and the result (variables, count, rows).
    """
    starts = points.starts
    # A candidate's number replaces the last bits of its distance, so that no two are tied.
    numbers = np.arange(len(candidates), dtype=np.int32)
    low_bits = np.int32((1 << len(candidates).bit_length()) - 1)

    found = np.empty((len(variables), min(count, len(candidates)), len(points)), np.int32)
    for rows in points.chunks(4 * len(candidates) * points.width):
        others = candidates[:, rows].T
        squares = np.square(points.take(others) - points.take(rows)[:, None])
        squares = np.ascontiguousarray(np.moveaxis(squares, -1, 0))
        if points.width > len(starts):
            squares = np.add.reduceat(squares, starts)
        distances = np.maximum(squares.sum(axis=0) - squares[variables], 0)
        if groups is not None:
            distances[:, groups[others] == groups[rows, None]] = np.finfo(np.float32).max
        keys = distances.view(np.int32) & ~low_bits | numbers
        keys.sort()
        chosen = np.take_along_axis(others[None], keys[..., :count] & low_bits, axis=-1)
        found[..., rows] = chosen.swapaxes(1, 2)
    return found
