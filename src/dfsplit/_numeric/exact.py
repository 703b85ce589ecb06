"""Linear algebra that gives the same bits on every processor.

BLAS kernels add in different orders, and one flipped bit can change the rows that are chosen.
Sums of small enough integers have no rounding error in any order. So every matrix product of
the exchange solver is taken on values rounded to integers, and the rest is elementwise.
"""

from typing import Any

import numpy as np

from dfsplit._numeric.arrays import Array

#: The longest vector for which every partial sum of |a|² + |b|² - 2ab is exact.
RADIUS = {np.float32: 2.0**11, np.float64: 2.0**24}


def to_integers(values: Array, bits: int, axis: Any = None) -> tuple[Array, Array]:
    """Integers of at most `bits` bits, in the dtype of `values`, and the unit that they count."""
    largest = np.abs(values).max(axis=axis, keepdims=True, initial=1e-20)
    unit = np.ldexp(np.ones_like(largest), np.frexp(largest)[1] - bits)
    return np.rint(values / unit), unit


def product(left: Array, right: Array) -> Array:
    """``left @ right`` in float64 to 22 bits, over up to 512 terms."""
    (left, left_unit), (right, right_unit) = to_integers(left, 22, 1), to_integers(right, 22, 0)
    return left @ right * left_unit * right_unit


def digit_product(integers: Array, weights: Array) -> Array:
    """`integers`, float32 of 12 bits with up to 128 columns, times a vector of any scale."""
    rest, unit = to_integers(weights, 20)
    places = 2.0 ** np.array([15, 10, 5, 0])
    digits = np.diff(np.rint(rest[:, None] / places) * places, prepend=0) / places
    return (integers @ digits.astype(np.float32)).astype(np.float64) @ places * unit


def _length(vectors: Array) -> Array:
    """A bound on the length of the longest vector in each block, shaped to broadcast."""
    # On integers the sums are exact, whichever instructions einsum uses.
    coarse, unit = to_integers(vectors, 8, axis=(-2, -1))
    coarse = coarse if vectors.shape[-1] <= 256 else coarse.astype(np.float64)
    longest = np.einsum("...ij,...ij->...i", coarse, coarse).max(axis=-1)
    return (np.sqrt(longest) + np.sqrt(vectors.shape[-1]) / 2)[..., None, None] * unit


def snap(*sets: Array, dtype: Any = np.float32, centre: bool = True) -> tuple[list[Array], Array]:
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


def factors(a: Array, b: Array) -> tuple[Array, Array]:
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


def distances(a: Array, b: Array, dtype: Any = np.float32) -> Array:
    """The distances from each row of `a` to each row of `b`, to the precision of the grid."""
    (a, b), unit = snap(a, b, dtype=dtype)
    left, right = factors(a, b)
    found = left @ right
    np.sqrt(found, out=found)
    found *= unit
    return found


def whitener(matrix: Array, ridge: float) -> Array:
    """W with WᵀW the inverse of a positive semidefinite matrix plus `ridge` on its diagonal.

    This is the inverse of the Cholesky factor. LAPACK's is quicker but varies in its last bits.
    """
    size = len(matrix)
    work = np.hstack([matrix + ridge * np.eye(size), np.eye(size)])
    for k in range(size):
        live = slice(k, size + k + 1)
        # A pivot below the ridge is rounding error: that direction holds nothing new.
        work[k, live] *= 1 / np.sqrt(work[k, k]) if work[k, k] > ridge / 2 else 0
        work[k + 1 :, live] -= work[k, k + 1 : size, None] * work[k, live]
    return work[:, size:]
