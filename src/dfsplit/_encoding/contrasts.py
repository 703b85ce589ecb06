"""Contrast matrices: a row for each of m levels, and m - 1 coordinates."""

from collections.abc import Callable

import numpy as np

from dfsplit._numeric.arrays import Array


def _helmert(levels: int) -> Array:
    level, k = np.arange(levels)[:, None], np.arange(1, levels)
    return k * (level == k) - 1.0 * (level < k)


def _polynomial(levels: int) -> Array:
    # Each degree is made orthogonal to those below it. Powers would lose all precision.
    position = np.linspace(-1, 1, levels)
    basis = np.full((levels, 1), levels**-0.5)
    for _ in range(1, levels):
        following = position * basis[:, -1]
        for _ in range(2):
            following -= basis @ (basis.T @ following)
        basis = np.column_stack([basis, following / np.linalg.norm(following)])
    return basis[:, 1:]


def _sum(levels: int) -> Array:
    return np.vstack([np.eye(levels - 1), -np.ones(levels - 1)])


def _treatment(levels: int) -> Array:
    return np.eye(levels)[:, 1:]


CONTRASTS: dict[str, Callable[[int], Array]] = {
    "helmert": _helmert,
    "polynomial": _polynomial,
    "sum": _sum,
    "treatment": _treatment,
}


def standardize_levels(table: Array, counts: Array) -> Array:
    """Give each coordinate mean 0 and sample sd 1 when level i fills ``counts[i]`` rows."""
    rows, weight = counts.sum(), counts[:, None]
    centred = table - (weight * table).sum(axis=0) / rows
    return centred / np.sqrt((weight * centred**2).sum(axis=0) / (rows - 1))
