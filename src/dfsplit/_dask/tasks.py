"""The third pass: a worker solves some neighbouring partitions together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._api.methods import Task, label
from dfsplit._api.options import Request
from dfsplit._dask.allocator import reusing_memory
from dfsplit._dask.census import common_strata, groups_and_fixed
from dfsplit._dask.pilot import Pilot
from dfsplit._dask.plan import Job
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded, arrange
from dfsplit._encoding.variables import read_variables
from dfsplit._frames.base import Frame
from dfsplit._frames.pandas import stack
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.progress import working
from dfsplit._solver.problem import FREE, Problem


@dataclass(frozen=True)
class Shared:
    """What every job is told."""

    request: Request
    roles: Roles
    encoder: Encoder
    pilot: Pilot
    #: The rows of each part in the whole table.
    sizes: Integers


@reusing_memory()
def solve_job(partitions: Sequence[Any], job: Job, shared: Shared) -> list[tuple[Any, Integers]]:
    """Each partition with its labels.

    They stay together because a partition that is lost and made again may come back in another
    order. The labels follow the rows' values and index, so the same rows get the same labels.
    """
    if [len(partition) for partition in partitions] != job.rows:
        raise ValueError(
            "A partition came back with other rows when Dask computed it again, so the parts could "
            "overlap. Write the table to storage, and split what is read from there."
        )
    request, roles = shared.request, shared.roles
    labels = np.zeros(sum(job.rows), np.min_scalar_type(-len(shared.sizes)))
    parts = np.flatnonzero(sum(job.quotas.values()))
    if len(parts) == 1:
        labels[:] = parts[0]
    elif len(parts):
        seed = request.seed + job.partitions.start
        frame, by_index = stack(partitions)
        with working(request.n_jobs or 1) as workers:
            variables, _ = read_variables(frame, roles.settings)
            encoded = arrange(frame, roles.settings, variables, shared.encoder, seed)
            problem = _problem(frame, encoded, job, shared, parts)
            target, rng = encoded.variables_of(roles.target), np.random.default_rng(seed)
            found = label(Task(request, encoded.points, target, problem, rng, workers))
        labels[by_index[encoded.order]] = parts[found]
    return list(zip(partitions, np.split(labels, np.cumsum(job.rows)[:-1]), strict=True))


def _problem(frame: Frame, encoded: Encoded, job: Job, shared: Shared, parts: Integers) -> Problem:
    """It has only the `parts` that this job gives rows to."""
    sizes, roles, order = shared.request.sizes, shared.roles, encoded.order
    strata = common_strata(frame, roles, shared.pilot, order)
    groups, fixed = groups_and_fixed(frame, roles, sizes, shared.pilot, order)
    quotas = np.array([job.quotas[level] for level in strata.levels]).T[parts]
    by_label = [job.label_quotas[name][parts] for name in strata.names]
    share = shared.sizes[0] / shared.sizes.sum()
    covered = shared.request.method != "random" and (sizes.numbered or not parts[0])
    return Problem(
        sizes=quotas.sum(axis=1),
        strata=strata.codes,
        fixed=np.where(fixed == FREE, FREE, np.searchsorted(parts, fixed)),
        groups=groups,
        labels=strata.labels,
        levels=encoded.levels(1 - share if sizes.numbered else share) if covered else [],
        folds=sizes.numbered,
        quotas=quotas,
        label_quotas=np.transpose(by_label) if by_label else None,
        mixture=quotas / quotas.sum(axis=0) if sizes.by_level else None,
        share_of_table=len(order) / shared.sizes.sum(),
    )
