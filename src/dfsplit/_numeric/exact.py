"""Linear algebra that gives the same bits on every processor.

BLAS kernels add in different orders, and one flipped bit can change the rows that are chosen.
Sums of small enough integers have no rounding error in any order. So every matrix product of
the solver is taken on values rounded to integers, and the rest is elementwise.
"""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals

Real = TypeVar("Real", bound=np.floating[Any])

#: The longest vector for which every partial sum of |a|² + |b|² - 2ab is exact.
RADIUS = {np.float32: 2.0**11, np.float64: 2.0**24}


def to_integers(values: Reals, bits: int, axis: Any = None) -> tuple[Reals, Reals]:
    """Integers of at most `bits` bits, in the dtype of `values`, and the unit that they count."""
    largest = np.abs(values).max(axis=axis, keepdims=True, initial=1e-20)
    unit = np.ldexp(np.ones_like(largest), np.frexp(largest)[1] - bits)
    return np.rint(values / unit), unit


def round_by_length(vectors: NDArray[Real], axis: int = -1) -> NDArray[Real]:
    """Round each vector so coarsely that its dot product with any other such is exact.

    It becomes a power of two times whole numbers whose squares sum to less than the dtype holds
    exactly. By Cauchy and Schwarz, no partial sum of a dot product is then any larger.
    """
    radius = 2.0 ** ((np.finfo(vectors.dtype).nmant + 1) // 2) - math.sqrt(vectors.shape[axis]) / 2
    lengths = np.sqrt(np.square(vectors).sum(axis=axis, keepdims=True))
    exponents = np.maximum(np.frexp(lengths * (1.001 / radius))[1], -60)
    units = np.ldexp(np.ones_like(lengths), exponents)
    rounded = vectors * (1 / units)
    np.rint(rounded, out=rounded)
    rounded *= units
    return rounded


def product(left: NDArray[Real], right: NDArray[Real]) -> NDArray[Real]:
    """``left @ right``, to half the bits of the dtype."""
    return round_by_length(left) @ round_by_length(right, axis=0)


def _length(vectors: Reals) -> Reals:
    """A bound on the length of the longest vector in each block, shaped to broadcast."""
    # On integers the sums are exact, whichever instructions einsum uses.
    coarse, unit = to_integers(vectors, 8, axis=(-2, -1))
    coarse = coarse if vectors.shape[-1] <= 256 else coarse.astype(np.float64)
    longest = np.einsum("...ij,...ij->...i", coarse, coarse).max(axis=-1)
    return (np.sqrt(longest) + np.sqrt(vectors.shape[-1]) / 2)[..., None, None] * unit


def snap(*sets: Reals, dtype: Any = np.float32, centre: bool = True) -> tuple[list[Reals], Reals]:
    """Put point sets, shaped (..., rows, width), on the finest grid with exact distances.

    Returns their integer coordinates about the middle of the first set, and the grid's unit.
    """
    middle = sets[0][..., :32, :].mean(axis=-2, keepdims=True, dtype=dtype) * centre
    centred = [points - middle for points in sets]
    # Rounding lengthens a vector by up to half a unit in each coordinate.
    room = RADIUS[dtype] - np.sqrt(middle.shape[-1]) / 2 - 1
    unit = (np.maximum.reduce([_length(points) for points in centred]) / room + 1e-20).astype(dtype)
    for points in centred:
        points /= unit
        np.rint(points, out=points)
    return centred, unit


def factors(a: Reals, b: Reals) -> tuple[Reals, Reals]:
    """Two matrices whose product holds the squared distances from the rows of `a` to `b`'s."""
    width = a.shape[-1]
    left = np.empty((*a.shape[:-1], width + 2), a.dtype)
    right = np.empty((*b.shape[:-1], width + 2), b.dtype)
    np.multiply(a, -2, out=left[..., :width])
    right[..., :width] = b
    left[..., width] = np.einsum("...ij,...ij->...i", a, a)
    right[..., -1] = left[..., width] if a is b else np.einsum("...ij,...ij->...i", b, b)
    left[..., -1] = right[..., width] = 1
    return left, right.swapaxes(-1, -2)


def distances(a: Reals, b: Reals, dtype: Any = np.float32) -> Reals:
    """The distances from each row of `a` to each row of `b`, to the precision of the grid."""
    (a, b), unit = snap(a, b, dtype=dtype)
    left, right = factors(a, b)
    found = left @ right
    np.sqrt(found, out=found)
    found *= unit
    return found


def whitener(matrix: Floats, ridge: float) -> Floats:
    """W with WᵀW the inverse of a positive semidefinite matrix plus `ridge` on its diagonal.

    This is the inverse of the Cholesky factor. LAPACK's is quicker but varies in its last bits.
    """
    size = len(matrix)
    # On this scale the entries of the factor and of its inverse are whole numbers below 2**22.
    top = matrix.diagonal().max() + ridge
    work = np.hstack([matrix + ridge * np.eye(size), np.sqrt(top * ridge / 2) * np.eye(size)])
    work *= 2.0**44 / top
    least = 2.0**43 * ridge / top
    for k in range(size):
        row = work[k, k : size + k + 1]
        row -= work[:k, k] @ work[:k, k : size + k + 1]
        # A pivot below the ridge is rounding error: that direction holds nothing new.
        row *= 1 / math.sqrt(row[0]) if row[0] > least else 0
        np.rint(row, out=row)
    return work[:, size:] / (2.0**22 * np.sqrt(ridge / 2))


def sum_by_owner(values: Floats32, owners: Integers | None, count: int) -> Floats32:
    """Add up the rows of each owner, one after another. Without owners, each row is its own."""
    if owners is None:
        return values
    starts = np.arange(len(values) + 1, dtype=np.int32)
    entries = np.ones(len(values), np.float32), owners.astype(np.int32, copy=False), starts
    return sparse.csc_array(entries, (count, len(values))) @ values
