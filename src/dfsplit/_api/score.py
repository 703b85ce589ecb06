"""The public functions that score models on a split that any tool made."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

from dfsplit._api.mistakes import suggesting
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.roles import RoleOptions, read_roles
from dfsplit._encoding.settings import CodingOptions
from dfsplit._frames import adapt_in_memory
from dfsplit._frames.base import Frame
from dfsplit._request.types import AnyTable, Metric, Names, Values

if TYPE_CHECKING:
    from dfsplit._score.evaluation import Evaluation
    from dfsplit._score.record import Options, Task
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
    pos_label: object = ...,
    train: object = ...,
    part: object = ...,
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
    pos_label: object = ...,
    train: object = ...,
    part: object = ...,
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
    pos_label: object = None,
    train: object = None,
    part: object = "test",
    level: float = 0.95,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> "Score | Scores":
    """Score models on a split made by any tool, with intervals. A lazy frame is collected.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        The whole table, or its train part.
    labels : column name, Series, array, list, table or None
        Each row's part. A mask that is True for test is a holdout, and so are labels of which one
        is "train". Three or more labels on every row are folds, unless one is called like train,
        valid or test. All others need `train`. A table is the test part. None tests every row, and
        takes only predictions.
    models, target, metric, inputs, pos_label, part, level, progress, n_jobs
        As in `Split.score`.
    train : optional
        The label of the part to fit on, or ``"others"`` to test each part after a fit on the rest.
    groups : column name or list, optional
        Ids of rows that belong together. The interval then rests on the groups, and not the rows.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"fold": [0, 1, 2, 3, 4] * 40, "y": [0, 1, 5, 2] * 50})
    >>> dfsplit.score(df, "fold", lambda train, test: [train["y"].mean()] * len(test), target="y")
    RMSE 1.87 (95% interval 1.74 to 2.02), over 5 folds
    """
    from dfsplit._score import evaluation
    from dfsplit._score.record import Options

    options = Options(target, inputs, pos_label, progress, n_jobs)
    task = _task(adapt_in_memory(data), labels, train, part, groups, models, options)
    return evaluation.score(task, metric, level)


@suggesting
def evaluate(
    data: AnyTable,
    labels: Values,
    models: object,
    *,
    target: Values = None,
    groups: Values = None,
    inputs: Names = None,
    pos_label: object = None,
    train: object = None,
    part: object = "test",
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> "Evaluation":
    """Fit each model once on a split made by any tool, for any metrics and subgroups.

    The arguments are those of `score`. A lazy frame is collected.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> answers = pd.DataFrame({"truth": [1, 0, 0, 1] * 25, "guess": [1, 0, 1, 1] * 25})
    >>> result = dfsplit.evaluate(answers, None, answers["guess"], target="truth")
    >>> result.score("precision")
    precision 0.67 (95% interval 0.55 to 0.77), with 1 as the positive class
    """
    from dfsplit._score.evaluation import Evaluation
    from dfsplit._score.record import Options

    options = Options(target, inputs, pos_label, progress, n_jobs)
    # The result reads the table again for `by`, and by then the caller may have edited it.
    frame = adapt_in_memory(data).snapshot()
    return Evaluation(_task(frame, labels, train, part, groups, models, options))


def _task(
    frame: Frame,
    labels: object,
    train: object,
    part: object,
    groups: object,
    models: object,
    options: "Options",
) -> "Task":
    # Scoring is loaded on first use, which keeps `import dfsplit` quick.
    from dfsplit._score.design import Units
    from dfsplit._score.record import Task
    from dfsplit._score.stored import read_stored

    frame, design, label_columns = read_stored(frame, labels, train, part)
    roles = read_roles(frame, RoleOptions(groups=groups), CodingOptions())
    if roles.groups:
        design = replace(design, units=Units(group_ids(roles.widen(frame), roles.groups)))
    return Task(frame, replace(roles, keep=label_columns), design, models, options)
