"""What the workers do with their partitions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dfsplit._api.methods import Task, label
from dfsplit._api.options import Request
from dfsplit._dask.plan import Job, Level, Survey
from dfsplit._encoding.doubts import column_doubts
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import summarize
from dfsplit._encoding.table import arrange
from dfsplit._encoding.variables import levels_at, read_variables, variables_at
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import as_labels
from dfsplit._frames.pandas import PandasFrame, stack
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import combine
from dfsplit._numeric.progress import working
from dfsplit._solver.problem import FREE, Problem

#: Strata in a partition. Their counts travel to the client, which must stay cheap.
MOST_STRATA = 10_000


def _strata(frame: Frame, roles: Roles, order: Integers) -> tuple[Integers, list[Level]]:
    variables = variables_at(frame, roles.stratify)
    strata = combine([as_labels(each.column).codes[order] for each in variables], len(order))
    if strata.max() >= MOST_STRATA:
        raise ValueError(
            f"stratify gives over {MOST_STRATA:,} strata, the limit on a Dask frame. Use fewer or "
            "coarser columns."
        )
    return strata, levels_at(variables, order[np.unique(strata, return_index=True)[1]])


def survey(partition: Any, roles: Roles) -> Survey:
    frame = PandasFrame(partition)
    if not frame.n_rows:
        return Survey(0, {}, {}, {}, {})
    roles.check_types(frame)
    variables, unusable = read_variables(frame, roles.settings)
    summaries = {variable.key: summarize(variable.column) for variable in variables}
    strata, levels = _strata(frame, roles, np.arange(frame.n_rows))
    counts = dict(zip(levels, np.bincount(strata).tolist(), strict=True))
    return Survey(
        frame.n_rows, summaries, counts, column_doubts(variables, summaries, frame.n_rows), unusable
    )


def solve_job(
    partitions: Sequence[Any],
    job: Job,
    encoder: Encoder,
    sizes: Integers,
    request: Request,
    roles: Roles,
) -> list[tuple[Any, Integers]]:
    """Each partition with its labels.

    They stay together because a partition that is lost and made again may come back in another
    order. The labels follow the rows' values and index, so the same rows get the same labels.
    """
    if [len(partition) for partition in partitions] != job.rows:
        raise ValueError(
            "A partition came back with other rows when Dask computed it again, so the parts could "
            "overlap. Write the table to storage, and split what is read from there."
        )
    labels = np.zeros(sum(job.rows), np.int8)
    if len(labels):
        seed = request.seed + job.partitions.start
        frame, by_index = stack(partitions)
        with working(request.n_jobs or 1) as workers:
            variables, _ = read_variables(frame, roles.settings)
            encoded = arrange(frame, roles.settings, variables, encoder, seed)
            strata, levels = _strata(frame, roles, encoded.order)
            numbers = {level: at for at, level in enumerate(job.strata)}
            strata = np.array([numbers[level] for level in levels], np.int32)[strata]
            problem = Problem(
                sizes=job.quotas.sum(axis=1),
                strata=strata,
                fixed=np.full(len(labels), FREE, np.int8),
                levels=encoded.levels(sizes[0] / sizes.sum()),
                nested=True,
                quotas=job.quotas,
            )
            target = encoded.variables_of(roles.target)
            rng = np.random.default_rng(seed)
            task = Task(request, encoded.points, target, problem, rng, workers)
            labels[by_index[encoded.order]] = label(task)
    return list(zip(partitions, np.split(labels, np.cumsum(job.rows)[:-1]), strict=True))
