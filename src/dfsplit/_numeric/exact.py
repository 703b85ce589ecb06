"""Linear algebra that gives the same bits on every processor.

BLAS kernels add in different orders, and one flipped bit can change the rows that are chosen.
But float32 holds every whole number up to 2**24, and float64 up to 2**53, so sums of whole numbers
that stay below those have no rounding error in any order. Every matrix product of the solver is
therefore taken on values rounded to whole numbers, and the rest is elementwise.

Multiplying by a power of two changes only a float's exponent, so such a scale costs no exactness.
"""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.counting import indicator
from dfsplit._numeric.workers import CHUNK, chunks

Real = TypeVar("Real", bound=np.floating[Any])

#: The longest vector for which every partial sum of |a|² + |b|² - 2ab is exact. Those sums reach
#: (2 * radius)², which is 2**24 for float32 and 2**50 for float64.
RADIUS = {np.float32: 2.0**11, np.float64: 2.0**24}
#: By a float's size in bytes: the longest vector of whole numbers whose squared length is exact.
_EXACT_LENGTH = {4: 2.0**12, 8: 2.0**26}
#: Keeps a unit above zero when all the values are zero.
_TINY = 1e-20
#: The same for `round_by_length`: the product of two units of 2**-60 is still a normal float32.
_LEAST_EXPONENT = -60
#: Covers the rounding error of a computed length.
_LENGTH_MARGIN = 1.001
#: Lengths are bounded from coordinates of this many bits. More would give a tighter bound, but
#: fewer of their squares could be added exactly in float32.
_COARSE_BITS = 8
_MOST_SQUARES_IN_FLOAT32 = 2 ** (24 - 2 * _COARSE_BITS)
#: `snap` centres on the mean of this many rows. Any point amid the rows will do.
_CENTRING_ROWS = 32
#: The bits of each entry of a Cholesky factor. Sums of their products then fit in float64's 53.
_FACTOR_BITS = 22

Axis = int | tuple[int, ...] | None
FloatType = type[np.float32] | type[np.float64]


def _exponent_above(values: Reals) -> Integers:
    """For each positive value, the least e with value < 2**e."""
    return np.frexp(values)[1]


def _rounding_slack(width: int) -> np.float64:
    """How much longer a vector can become when each coordinate is rounded, by up to a half."""
    return np.sqrt(width) / 2


def to_integers(values: Reals, bits: int, axis: Axis = None) -> tuple[Reals, Reals]:
    """Whole numbers of at most `bits` bits, in the dtype of `values`, and the unit they count.

    The unit is a power of two. Values along `axis` share one, and it is shaped to broadcast.

    >>> integers, unit = to_integers(np.array([0.3, -1.5]), bits=4)
    >>> integers.tolist(), unit.tolist()
    ([2.0, -12.0], [0.125])
    """
    largest = np.abs(values).max(axis=axis, keepdims=True, initial=_TINY)
    unit = np.ldexp(values.dtype.type(1), _exponent_above(largest) - bits)
    return np.rint(values / unit), unit


def round_by_length(vectors: NDArray[Real], axis: int = -1) -> NDArray[Real]:
    """Round each vector so coarsely that its dot product with any other such is exact.

    It becomes a power of two times whole numbers whose squares sum to less than the dtype holds
    exactly. By Cauchy and Schwarz, no partial sum of a dot product is then any larger.
    """
    # A Python float, which leaves float32 vectors in float32.
    radius = _EXACT_LENGTH[vectors.itemsize] - float(_rounding_slack(vectors.shape[axis]))
    squares = np.square(vectors)
    lengths = np.sqrt(np.add.reduce(squares, axis, keepdims=True))

    # Each vector's unit is the least power of two in which it is no longer than the radius.
    exponents = _exponent_above(lengths * (_LENGTH_MARGIN / radius))
    units = np.ldexp(vectors.dtype.type(1), np.maximum(exponents, _LEAST_EXPONENT))
    # The squares have served, and their memory is quicker to write to than new memory.
    rounded = np.multiply(vectors, 1 / units, out=squares)
    np.rint(rounded, out=rounded)
    rounded *= units
    return rounded


def round_in_place(vectors: Reals) -> None:
    """Apply `round_by_length` to the rows of a matrix, a few at a time, and make no copy of it."""
    for rows in chunks(len(vectors), CHUNK // max(1, vectors.shape[1])):
        vectors[rows] = round_by_length(vectors[rows])


def product(left: NDArray[Real], right: NDArray[Real]) -> NDArray[Real]:
    """``left @ right``, to half the bits of the dtype."""
    return round_by_length(left) @ round_by_length(right, axis=0)


def _squared_lengths(vectors: Reals) -> Reals:
    """From (..., rows, width) to (..., rows)."""
    return np.einsum("...ij,...ij->...i", vectors, vectors)


def _longest_length(vectors: Reals) -> Reals:
    """A bound on the length of the longest vector: from (..., rows, width) to (..., 1, 1)."""
    width = vectors.shape[-1]
    # On whole numbers the sums are exact, whichever instructions einsum uses.
    coarse, unit = to_integers(vectors, _COARSE_BITS, axis=(-2, -1))
    if width > _MOST_SQUARES_IN_FLOAT32:
        coarse = coarse.astype(np.float64)
    longest = np.sqrt(_squared_lengths(coarse).max(axis=-1))
    return (longest + _rounding_slack(width))[..., None, None] * unit


def snap(
    *sets: Reals, dtype: FloatType = np.float32, centre: bool = True
) -> tuple[list[Reals], Reals]:
    """Put point sets, shaped (..., rows, width), on the finest grid with exact distances.

    Returns their whole coordinates, and the grid's unit shaped (..., 1, 1). With `centre` the
    origin moves to the middle of the first set, which shortens the vectors and allows a finer grid.
    """
    origin = sets[0][..., :_CENTRING_ROWS, :].mean(axis=-2, keepdims=True, dtype=dtype)
    if not centre:
        origin *= 0
    grids = [points - origin for points in sets]

    # One more unit is kept spare for the rounding error of the unit itself.
    room = RADIUS[dtype] - _rounding_slack(origin.shape[-1]) - 1
    longest = np.maximum.reduce([_longest_length(points) for points in grids])
    unit = (longest / room + _TINY).astype(dtype)
    for points in grids:
        points /= unit
        np.rint(points, out=points)
    return grids, unit


def left_factor(points: Reals) -> Reals:
    """The row (-2a, |a|², 1) for each point a, shaped (..., rows, width + 2)."""
    left = np.empty((*points.shape[:-1], points.shape[-1] + 2), points.dtype)
    np.multiply(points, -2, out=left[..., :-2])
    left[..., -2] = _squared_lengths(points)
    left[..., -1] = 1
    return left


def right_factor(points: Reals, squared_lengths: Reals | None = None) -> Reals:
    """The column (b, 1, |b|²) for each point b, shaped (..., width + 2, rows)."""
    right = np.empty((*points.shape[:-1], points.shape[-1] + 2), points.dtype)
    right[..., :-2] = points
    right[..., -2] = 1
    right[..., -1] = _squared_lengths(points) if squared_lengths is None else squared_lengths
    return right.swapaxes(-1, -2)


def factors(a: Reals, b: Reals) -> tuple[Reals, Reals]:
    """Two matrices whose product holds the squared distances from the rows of `a` to `b`'s.

    One product gives them all, as (-2a, |a|², 1) · (b, 1, |b|²) = |a - b|².
    """
    left = left_factor(a)
    known_lengths = left[..., -2] if a is b else None
    return left, right_factor(b, known_lengths)


def distances(a: Reals, b: Reals, dtype: FloatType = np.float32) -> Reals:
    """The distances from each row of `a` to each row of `b`, to the precision of the grid."""
    (a, b), unit = snap(a, b, dtype=dtype)
    left, right = factors(a, b)
    between = left @ right
    np.sqrt(between, out=between)
    between *= unit
    return between


def whitener(matrix: Floats, ridge: float) -> Floats:
    """W with WᵀW the inverse of a positive semidefinite matrix plus `ridge` on its diagonal.

    This is the inverse of the Cholesky factor. LAPACK's is quicker but varies in its last bits.
    The row operations that turn A into its factor Lᵀ also turn I into L⁻¹, so they are applied to
    the two side by side. Each finished row is rounded to whole numbers, for exact products.
    """
    size = len(matrix)
    largest_diagonal = matrix.diagonal().max() + ridge
    # Entries of the factor are at most √largest_diagonal, and those of its inverse 1 / √ridge.
    # These two scales bring both below 2**_FACTOR_BITS.
    identity_scale = np.sqrt(largest_diagonal * ridge / 2)
    square_scale = 2.0 ** (2 * _FACTOR_BITS)
    work = np.hstack([matrix + ridge * np.eye(size), identity_scale * np.eye(size)])
    work *= square_scale / largest_diagonal
    # A true pivot is at least the ridge, so one below half of it is rounding error.
    least_pivot = square_scale / 2 * ridge / largest_diagonal

    for k in range(size):
        # Row k of Lᵀ starts at column k, and row k of L⁻¹ ends k columns into the right half.
        nonzero = slice(k, size + k + 1)
        row = work[k, nonzero]
        row -= work[:k, k] @ work[:k, nonzero]
        pivot = row[0]
        if pivot > least_pivot:
            row *= 1 / math.sqrt(pivot)
        else:
            # This direction holds nothing that the earlier ones did not.
            row *= 0
        np.rint(row, out=row)
    return work[:, size:] / (2.0**_FACTOR_BITS * np.sqrt(ridge / 2))


def orthonormalize(basis: Floats) -> None:
    """Gram-Schmidt on the columns, in place, and elementwise so that BLAS has no part in it."""
    for k, column in enumerate(basis.T):
        # The tiny term leaves a column of zeros as it is.
        column /= np.sqrt((column**2).sum()) + 1e-30
        later = basis[:, k + 1 :]
        overlaps = (column[:, None] * later).sum(axis=0)
        later -= column[:, None] * overlaps


def sum_by_owner(values: Floats32, owners: Integers | None, count: int) -> Floats32:
    """Add up the rows of each of `count` owners: from (rows, width) to (count, width).

    Without owners, each row is its own.
    """
    return values if owners is None else indicator(owners, count, np.float32) @ values
