"""The support points of a matrix, which need not be rows of it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dfsplit._api.arguments import (
    read_count,
    read_matrix,
    read_procedure,
    read_seed,
    safe_unit,
)
from dfsplit._api.mistakes import suggesting
from dfsplit._numeric.progress import working
from dfsplit._request.types import Seed


@suggesting
def support_points(
    x: ArrayLike,
    n: int,
    *,
    max_iter: int = 200,
    tol: float = 1e-4,
    subsample: int | None = None,
    random_state: Seed = 0,
) -> NDArray[np.float64]:
    """The `n` points with the least energy distance from the rows of `x`.

    They are found by the convex-concave procedure of Mak and Joseph (2018), "Support points",
    with momentum between its steps, and need not be rows. Values are used as they are:
    standardize them first if their scales differ.

    Parameters
    ----------
    x : array_like
        Shaped (rows, coordinates) or (rows,).
    n : int
        The number of points.
    max_iter : int
        The most steps to take.
    tol : float
        Stop once no point moves further than this, in units of the rows' root mean square
        distance from their mean.
    subsample : int, optional
        Each step sees this many rows, drawn afresh, and not all of them.
    random_state : int, Generator, RandomState or None
        Seeds the starting points and the draws.

    Returns
    -------
    ndarray
        Shaped (n, coordinates).

    Examples
    --------
    >>> import dfsplit, numpy as np
    >>> points = dfsplit.support_points(np.linspace(0, 12, 1201), 3)
    >>> np.sort(points[:, 0]).round().tolist()
    [2.0, 6.0, 10.0]
    """
    procedure = read_procedure("ccp", max_iter, tol, subsample)
    rows = read_matrix("x", x)
    n = read_count("n", n, least=1)
    rng = np.random.default_rng(read_seed(random_state))
    unit = safe_unit(rows)
    # Sorted, the rows give the same points in whatever order they came.
    rows = rows[np.lexsort(rows.T)] / unit
    no_fixed_points = rows[:0]
    with working(progress=None) as workers:
        return procedure.support_points(rows, n, no_fixed_points, rng, workers) * unit
