"""The public functions that do not split a table."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dfsplit._api.options import read_count, read_procedure, read_seed, suggesting
from dfsplit._api.sizes import check_rows, optimal_share
from dfsplit._api.types import Coding, Names, Ordinal, Seed, Values, Weights
from dfsplit._encoding.roles import RoleOptions, read_roles
from dfsplit._encoding.settings import CodingOptions, Settings
from dfsplit._encoding.table import encode
from dfsplit._frames import adapt_in_memory
from dfsplit._frames.base import Table
from dfsplit._frames.stacked import StackedTable
from dfsplit._numeric.arrays import Array
from dfsplit._numeric.energy import energy_between
from dfsplit._numeric.progress import working
from dfsplit._report.findings import differences
from dfsplit._report.judging import judge
from dfsplit._report.labels import part_names, read_labels, read_parts
from dfsplit._report.report import Report


@suggesting
def report(
    data: Any,
    labels: Any,
    *more: Any,
    groups: Values = None,
    disjoint: Values = None,
    target: Values = None,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
) -> Report:
    """Judge a split made by any tool. A lazy frame is collected.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        The whole table, or its train part.
    labels : column name, Series, array, list or table
        Each row's part: a mask that is True for test, names such as ``"train"`` and ``"test"``,
        or fold numbers. A column of labels is left out of the comparison. A table is the test
        part, as in ``report(train, test)``.
    *more : tables
        Further parts, as in ``report(train, valid, test)``.
    groups, disjoint : column name or list, optional
        Ids that should not be in more than one part.
    target, columns, exclude, nominal, ordinal, coding, weights
        As in `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": range(100)})
    >>> dfsplit.report(df, df["x"] >= 80).relative_energy > 10
    True
    >>> dfsplit.report(df[:80], df[80:]).relative_energy > 10
    True
    """
    frame = adapt_in_memory(data)
    table: Table = frame
    positions: list[int] = []
    if parts := read_parts(frame, [labels, *more]):
        table = StackedTable(parts)
        codes = np.repeat(np.arange(len(parts)), [part.n_rows for part in parts])
        names = part_names(len(parts))
        said = differences(parts, names)
    else:
        check_rows(frame.n_rows)
        codes, names, positions = read_labels(frame, labels)
        said = []
    options = CodingOptions(columns, exclude, nominal, ordinal, coding, weights)
    roles = read_roles(table, RoleOptions(target=target, groups=groups, disjoint=disjoint), options)
    train = next((at for at, name in enumerate(names) if name.lower() == "train"), None)
    ignored = {**roles.settings.ignored, **dict.fromkeys(positions, "the labels")}
    roles = replace(roles, settings=replace(roles.settings, ignored=ignored))
    summary = judge(table, codes, names, train, roles)
    return Report(replace(summary, findings=said + summary.findings), frame)


@suggesting
def optimal_test_size(data: Any = None, *, n_parameters: int | None = None) -> float:
    """The test share ``1 / (sqrt(p) + 1)`` of Joseph (2022), "Optimal ratio for data splitting".

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray, optional
        Without `n_parameters`, p is the square root of its number of distinct rows.
    n_parameters : int, optional
        p, the number of parameters of the model.

    Examples
    --------
    >>> import dfsplit
    >>> dfsplit.optimal_test_size(n_parameters=16)
    0.2
    """
    if n_parameters is not None:
        return optimal_share(read_count("n_parameters", n_parameters, 1))
    if data is None or np.isscalar(data):
        raise TypeError("optimal_test_size() needs a table, or the model's size as n_parameters=.")
    frame = adapt_in_memory(data)
    check_rows(frame.n_rows)
    return optimal_share(math.sqrt(encode(frame, Settings(), 0).distinct_rows))


def _matrix(argument: str, values: ArrayLike) -> Array:
    remedy = "Pass finite numbers, shaped (rows, coordinates) or (rows,)."
    try:
        matrix = np.asarray(values)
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


def _unit(*matrices: Array) -> float:
    """A power of two by which to divide, so that no square overflows or vanishes."""
    return math.ldexp(1, math.frexp(max(np.abs(matrix).max() for matrix in matrices))[1] - 1)


def energy_distance(a: ArrayLike, b: ArrayLike) -> float:
    """The energy distance ``2 E|a - b| - E|a - a'| - E|b - b'|`` between two sets of rows.

    Means are over all pairs, a row with itself included, so equal sets give 0. Values are used
    as they are: standardize them first if their scales differ. Time is quadratic in the rows,
    and memory linear.

    Parameters
    ----------
    a, b : array_like
        Shaped (rows, coordinates) or (rows,).

    Examples
    --------
    >>> import dfsplit
    >>> dfsplit.energy_distance([0, 2], [1])
    1.0
    """
    first, second = _matrix("a", a), _matrix("b", b)
    if first.shape[1] != second.shape[1]:
        raise ValueError(
            f"a has {first.shape[1]} columns and b has {second.shape[1]}. Pass the same columns."
        )
    unit = _unit(first, second)
    return energy_between(first / unit, second / unit) * unit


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
    rows = _matrix("x", x)
    n = read_count("n", n, 1)
    rng = np.random.default_rng(read_seed(random_state))
    unit = _unit(rows)
    with working() as workers:
        rows = rows[np.lexsort(rows.T)] / unit
        return procedure.support_points(rows, n, rows[:0], rng, workers) * unit
