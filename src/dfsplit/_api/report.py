"""The public functions that measure a split, two sets of rows, or a table's best test size."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dfsplit._api.arguments import read_count, read_matrix, safe_unit
from dfsplit._api.mistakes import suggesting
from dfsplit._encoding.roles import RoleOptions, read_roles
from dfsplit._encoding.settings import CodingOptions, Settings
from dfsplit._encoding.table import encode
from dfsplit._frames import adapt_in_memory
from dfsplit._frames.base import Table
from dfsplit._frames.stacked import StackedTable
from dfsplit._numeric.energy import energy_between
from dfsplit._request.sizes import auto_share, check_rows, optimal_share
from dfsplit._request.types import AnyTable, Coding, Names, Ordinal, Values, Weights

if TYPE_CHECKING:
    from dfsplit._report.report import Report


@suggesting
def report(
    data: AnyTable,
    labels: Values,
    *more: AnyTable,
    groups: Values = None,
    disjoint: Values = None,
    target: Values = None,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
) -> "Report":
    """Judge a split made by any tool. A lazy frame is collected.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        The whole table, or its train part.
    labels : column name, Series, array, list or table
        Each row's part: a mask that is True for test, names such as ``"train"`` and ``"test"``,
        or fold numbers. A row whose label is missing is counted as in no part. A column of labels
        is left out of the comparison. A table is the test part, as in ``report(train, test)``.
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
    # The report is loaded on first use, which keeps `import dfsplit` quick.
    from dfsplit._given_splits import part_names, read_labels, read_parts
    from dfsplit._report.findings.schemas import differences
    from dfsplit._report.judging import judge
    from dfsplit._report.report import Report

    frame = adapt_in_memory(data)
    parts = read_parts(frame, [labels, *more])
    table: Table
    label_columns: list[int]
    if parts:
        table, names, label_columns = StackedTable(parts), part_names(len(parts)), []
        assignment = np.repeat(np.arange(len(parts)), [part.n_rows for part in parts])
        findings = differences(parts, names)
    else:
        check_rows(frame.n_rows)
        assignment, names, label_columns = read_labels(frame, labels)
        table, findings = frame, []

    options = CodingOptions(columns, exclude, nominal, ordinal, coding, weights)
    roles = read_roles(table, RoleOptions(target=target, groups=groups, disjoint=disjoint), options)
    ignored = {**roles.settings.ignored, **dict.fromkeys(label_columns, "the labels")}
    roles = replace(roles, settings=replace(roles.settings, ignored=ignored))

    # Without a part called train, the parts are judged as folds.
    train = next((part for part, name in enumerate(names) if name.lower() == "train"), None)
    summary = judge(table, assignment, names, train, roles)
    return Report(replace(summary, findings=findings + summary.findings), frame)


@suggesting
def optimal_test_size(data: AnyTable | None = None, *, n_parameters: int | None = None) -> float:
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
        return optimal_share(read_count("n_parameters", n_parameters, least=1))
    if data is None or np.isscalar(data):
        raise TypeError("optimal_test_size() needs a table, or the model's size as n_parameters=.")
    frame = adapt_in_memory(data)
    check_rows(frame.n_rows)
    return auto_share(encode(frame, Settings(), seed=0).distinct_rows)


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
    first, second = read_matrix("a", a), read_matrix("b", b)
    if first.shape[1] != second.shape[1]:
        raise ValueError(
            f"a has {first.shape[1]} columns and b has {second.shape[1]}. Pass the same columns."
        )
    unit = safe_unit(first, second)
    return energy_between(first / unit, second / unit) * unit
