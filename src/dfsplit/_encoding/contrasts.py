"""Contrast matrices: a row for each of m levels, and m - 1 coordinates.

They are R's contr.helmert, contr.poly, contr.sum and contr.treatment.
"""

from collections.abc import Callable

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers


def _helmert(levels: int) -> Floats:
    """Coordinate k sets level k against all the levels before it.

    >>> _helmert(3).tolist()
    [[-1.0, -1.0], [1.0, -1.0], [0.0, 2.0]]
    """
    table = np.zeros((levels, levels - 1))
    for level in range(1, levels):
        table[:level, level - 1] = -1
        table[level, level - 1] = level
    return table


def _polynomial(levels: int) -> Floats:
    """Orthonormal polynomials of degree 1 and up, at evenly spaced positions."""
    # Each degree is made orthogonal to those below it. Powers would lose all precision.
    position = np.linspace(-1, 1, levels)
    basis = np.full((levels, 1), levels**-0.5)
    for _degree in range(1, levels):
        following = position * basis[:, -1]
        # The second pass takes off what the rounding errors of the first have left.
        for _pass in range(2):
            following -= basis @ (basis.T @ following)
        basis = np.column_stack([basis, following / np.linalg.norm(following)])
    return basis[:, 1:]


def _sum(levels: int) -> Floats:
    """Each coordinate sets one level against the last."""
    return np.vstack([np.eye(levels - 1), -np.ones(levels - 1)])


def _treatment(levels: int) -> Floats:
    """An indicator for each level but the first."""
    return np.eye(levels)[:, 1:]


CONTRASTS: dict[str, Callable[[int], Floats]] = {
    "helmert": _helmert,
    "polynomial": _polynomial,
    "sum": _sum,
    "treatment": _treatment,
}


def standardize_levels(table: Floats, counts: Integers) -> Floats:
    """Give each coordinate mean 0 and sample sd 1 when level i fills ``counts[i]`` rows."""
    rows, weight = counts.sum(), counts[:, None]
    centred = table - (weight * table).sum(axis=0) / rows
    return centred / np.sqrt((weight * centred**2).sum(axis=0) / (rows - 1))
