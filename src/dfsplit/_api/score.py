"""The public function that scores models on a split that any tool made."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from dfsplit._api.mistakes import suggesting
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.roles import RoleOptions, read_roles
from dfsplit._encoding.settings import CodingOptions
from dfsplit._frames import adapt_in_memory
from dfsplit._request.types import AnyTable, Metric, Names, Values

if TYPE_CHECKING:
    from dfsplit._score.score import Score
    from dfsplit._score.scores import Scores


@overload
def score(  # type: ignore[overload-overlap]
    data: AnyTable,
    labels: Values,
    models: Mapping[Any, object],
    *,
    target: Values = ...,
    groups: Values = ...,
    metric: Metric = ...,
    inputs: Names = ...,
    part: str = ...,
    level: float = ...,
    progress: bool | None = ...,
    n_jobs: int | None = ...,
) -> "Scores": ...
@overload
def score(
    data: AnyTable,
    labels: Values,
    models: object,
    *,
    target: Values = ...,
    groups: Values = ...,
    metric: Metric = ...,
    inputs: Names = ...,
    part: str = ...,
    level: float = ...,
    progress: bool | None = ...,
    n_jobs: int | None = ...,
) -> "Score": ...
@suggesting
def score(
    data: AnyTable,
    labels: Values,
    models: object,
    *,
    target: Values = None,
    groups: Values = None,
    metric: Metric = None,
    inputs: Names = None,
    part: str = "test",
    level: float = 0.95,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> "Score | Scores":
    """Score models on a split made by any tool, with intervals. A lazy frame is collected.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        The whole table, or its train part.
    labels : column name, Series, array, list or table
        Each row's part, as in `report`. A table is the test part. Without a part that is called
        train, the parts are scored as folds.
    models, target, metric, inputs, part, level, progress, n_jobs
        As in `Split.score`.
    groups : column name or list, optional
        Ids of rows that belong together. The interval then rests on the groups, and not the rows.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"fold": [0, 1, 2, 3, 4] * 40, "y": [0, 1, 5, 2] * 50})
    >>> dfsplit.score(df, "fold", lambda train, test: [train["y"].mean()] * len(test), target="y")
    RMSE 1.87 (95% interval 1.74 to 2.02)
    """
    # Scoring is loaded on first use, which keeps `import dfsplit` quick.
    from dfsplit._report.given_splits import read_labels, read_parts
    from dfsplit._score.design import Design, fits_of
    from dfsplit._score.evaluation import Options, evaluate

    frame = adapt_in_memory(data)
    if parts := read_parts(frame, [labels]):
        train, test = parts
        if type(train) is not type(test) or train.names != test.names:
            raise ValueError(
                "The test part must have train's columns, in the same order and library. Pass "
                "each part as one table, with X and y together."
            )
        frame = train.followed_by(test)
        labels = np.arange(frame.n_rows) >= train.n_rows
    assignment, names, label_columns = read_labels(frame, labels)
    first = next((at for at, name in enumerate(names) if name.lower() == "train"), None)

    roles = read_roles(frame, RoleOptions(groups=groups), CodingOptions())
    ids = group_ids(roles.widen(frame), roles.groups) if roles.groups else None
    unlabelled = int(np.count_nonzero(assignment == len(names)))
    design = Design(fits_of(assignment, names, first, part), ids, unlabelled=unlabelled)
    options = Options(metric, target, inputs, level, progress, n_jobs)
    return evaluate(frame, replace(roles, keep=label_columns), design, models, options)
