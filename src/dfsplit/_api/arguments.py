"""Readers of single arguments. Each returns a plain value, or raises with the remedy."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from dfsplit._classic.ccp import Procedure
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Floats
from dfsplit._request.sizes import is_whole


def read_seed(random_state: object) -> int:
    """A seed of 64 bits. A generator, or None, gives another each time."""
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(2**63))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**63, dtype=np.int64))
    if is_whole(random_state) and random_state >= 0:
        return int(random_state) % 2**64
    error = ValueError if is_whole(random_state) else TypeError
    raise error(
        f"random_state={brief(random_state)} is not a seed. Use a whole number from 0, a "
        "numpy Generator or RandomState, or None for a fresh draw."
    )


def read_count(argument: str, value: object, least: int) -> int:
    if is_whole(value) and value >= least:
        return int(value)
    error = ValueError if is_whole(value) else TypeError
    raise error(f"{argument}={brief(value)} must be a whole number, {least} or more.")


def read_procedure(
    method: object, max_iter: int | None, tol: float | None, subsample: int | None
) -> Procedure:
    """The settings of ``method="ccp"``, which no other method may be given."""
    for name, value in {"max_iter": max_iter, "tol": tol, "subsample": subsample}.items():
        if value is not None and method != "ccp":
            raise ValueError(f"{name}={brief(value)} only applies to method='ccp'. Add that.")
    if tol is not None and not (isinstance(tol, Real) and 0 <= tol < math.inf):
        raise ValueError(f"tol={brief(tol)} must be a finite number, 0 or more.")
    return Procedure(
        max_iter=Procedure.max_iter if max_iter is None else read_count("max_iter", max_iter, 1),
        tol=Procedure.tol if tol is None else tol,
        subsample=None if subsample is None else read_count("subsample", subsample, 1),
    )


def read_matrix(argument: str, values: ArrayLike) -> Floats:
    """Finite numbers, shaped (rows, coordinates)."""
    remedy = "Pass finite numbers, shaped (rows, coordinates) or (rows,)."
    try:
        matrix = np.asarray(values)
        # numpy would also turn text, dates and complex numbers into floats.
        if matrix.dtype.kind not in "biufO":
            raise TypeError(f"its dtype is {matrix.dtype}")
        matrix = matrix.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{argument} is not an array of numbers: {error}. {remedy}") from None
    if matrix.ndim not in (1, 2) or not matrix.size:
        raise ValueError(f"{argument} has shape {matrix.shape}. {remedy}")
    if not np.isfinite(matrix).all():
        raise ValueError(f"{argument} holds missing or infinite values. {remedy}")
    return matrix.reshape(len(matrix), -1)


def safe_unit(*matrices: Floats) -> float:
    """A unit near the largest value, in which no square overflows or vanishes.

    It is a power of two, so that dividing by it rounds nothing.
    """
    largest = max(np.abs(matrix).max() for matrix in matrices)
    _, exponent = math.frexp(largest)
    return math.ldexp(1, exponent - 1)
