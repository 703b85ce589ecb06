"""The published methods that have a function of their own."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dfsplit._api.arguments import read_count, read_matrix, read_procedure, read_seed, safe_unit
from dfsplit._api.mistakes import suggesting
from dfsplit._api.results import Split
from dfsplit._api.start import start
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._numeric.progress import working
from dfsplit._request.balanced import BalancedRequest
from dfsplit._request.sizes import HeldOut
from dfsplit._request.types import Coding, FrameT, Names, Ordinal, Seed, Size, Values, Weights


@suggesting
def kennard_stone(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    groups: Values = None,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Split[FrameT]:
    """Split by Kennard and Stone's (1969) CADEX. **Train gets the extreme rows.**

    Train starts from the two rows that are furthest apart, and then takes the row furthest from
    its nearest train row. Test is what remains. Time is quadratic in the rows, and memory
    linear. With `groups`, a row brings its whole group. The options are
    those of `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.kennard_stone(pd.DataFrame({"x": [0, 1, 4, 9, 10]}), 2).train["x"].tolist()
    [0, 4, 10]
    """
    request = BalancedRequest(
        method="kennard_stone",
        sizes=HeldOut.read(test_size),
        roles=RoleOptions(groups=groups),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Split(start(data, request))


@suggesting
def duplex(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    groups: Values = None,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Split[FrameT]:
    """Split by Snee's (1977) DUPLEX. **Both parts get extreme rows**, train the furthest two.

    The parts take turns to grow as in `kennard_stone` until the smaller is full, and the larger
    gets the rest. The options are those of `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.duplex(pd.DataFrame({"x": [0, 1, 4, 9, 10]}), 2).test["x"].tolist()
    [1, 9]
    """
    request = BalancedRequest(
        method="duplex",
        sizes=HeldOut.read(test_size),
        roles=RoleOptions(groups=groups),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Split(start(data, request))


@suggesting
def spxy(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    target: Values,
    groups: Values = None,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Split[FrameT]:
    """Split by SPXY (Galvão and others, 2005). **Train gets the extreme rows.**

    This is `kennard_stone` on the sum of two distances, each divided by its largest: that in the
    `target` columns, and that in the others. The other options are those of `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": [0, 1, 2, 3], "y": [0, 9, 1, 1]})
    >>> dfsplit.spxy(df, 1, target="y").test["x"].tolist()
    [2]
    """
    request = BalancedRequest(
        method="spxy",
        sizes=HeldOut.read(test_size),
        roles=RoleOptions(target=target, groups=groups),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Split(start(data, request))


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
