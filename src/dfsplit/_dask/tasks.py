"""The last pass: a worker solves some neighbouring partitions together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dfsplit._dask.census import common_strata, groups_and_fixed
from dfsplit._dask.graph import Assigned, Partition
from dfsplit._dask.pilot import Pilot
from dfsplit._dask.plan import Job
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded, arrange
from dfsplit._encoding.variables import read_variables
from dfsplit._frames.base import Frame
from dfsplit._frames.pandas import stack
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import smallest_dtype
from dfsplit._numeric.progress import working
from dfsplit._request.request import Request
from dfsplit._route.cover import check_covered, with_cover
from dfsplit._route.methods import assign
from dfsplit._route.pipeline import in_table_order
from dfsplit._solver.problem import FREE, TRAIN, Problem


@dataclass(frozen=True)
class Shared:
    """What every job is told."""

    request: Request
    roles: Roles
    encoder: Encoder
    pilot: Pilot
    #: The rows of each part in the whole table.
    sizes: Integers


def solve_job(partitions: Sequence[Partition], job: Job, shared: Shared) -> list[Assigned]:
    """Each partition with the parts of its rows.

    Those follow the rows' values and index, so a job that is run again gives the same.
    """
    if [len(partition) for partition in partitions] != job.rows:
        raise ValueError(
            "A partition came back with other rows when Dask computed it again, so the parts could "
            "overlap. Write the table to storage, and split what is read from there."
        )
    assignment = np.zeros(sum(job.rows), smallest_dtype(len(shared.sizes) - 1))
    if len(assignment):
        assignment[:] = _assign_rows(partitions, job, shared)
    by_partition = np.split(assignment, np.cumsum(job.rows)[:-1])
    return list(zip(partitions, by_partition, strict=True))


def _assign_rows(partitions: Sequence[Partition], job: Job, shared: Shared) -> Integers:
    request, roles = shared.request, shared.roles
    # A small job may have no quota for a small part. The solver sees only the other parts.
    parts = np.flatnonzero(sum(job.quotas.values()))
    if roles.cover and not request.sizes.are_folds and TRAIN not in parts:
        raise ValueError(
            "cover needs train rows in every job, and some partitions give none. Shuffle the "
            "table first, or make train larger."
        )
    if len(parts) == 1:
        return np.full(sum(job.rows), parts[0])

    frame, by_index = stack(partitions, shuffled=False)
    # A row's random number does not depend on its job, but each job's search has its own seed.
    own_request = replace(request, seed=request.seed + job.partitions.start)
    with working(request.n_jobs or 1) as workers:
        variables, _ = read_variables(frame, roles.settings)
        encoded = arrange(frame, roles.settings, variables, shared.encoder, request.seed, workers)
        problem = _state_problem(frame, encoded, job, shared, parts)
        solved = assign(problem, encoded, own_request, roles, workers)
    check_covered(solved, problem, frame, roles)

    assignment = np.empty(frame.n_rows, smallest_dtype(int(parts[-1])))
    assignment[by_index] = parts[in_table_order(solved, encoded)]
    return assignment


def _state_problem(
    frame: Frame, encoded: Encoded, job: Job, shared: Shared, parts: Integers
) -> Problem:
    """It has only the `parts` that this job gives rows to, numbered from 0."""
    sizes, roles, order = shared.request.sizes, shared.roles, encoded.order
    strata = common_strata(frame, roles, shared.pilot, order)
    groups, fixed = groups_and_fixed(frame, roles, sizes, shared.pilot, order)
    quotas = np.array([job.quotas[level] for level in strata.levels]).T[parts]
    by_tag = [job.tag_quotas[name][parts] for name in strata.names]
    problem = Problem(
        sizes=quotas.sum(axis=1),
        strata=strata.codes,
        fixed=np.where(fixed == FREE, FREE, np.searchsorted(parts, fixed)),
        draws=encoded.draws,
        groups=groups,
        tags=strata.tags,
        folds=sizes.are_folds,
        favours_train=sizes.favours_train(shared.sizes),
        spread_by_chance=shared.request.spread == "chance",
        quotas=quotas,
        tag_quotas=np.transpose(by_tag) if by_tag else None,
        mixture=quotas / quotas.sum(axis=0) if sizes.by_level else None,
    )
    return with_cover(problem, frame, encoded, shared.request, roles, job.levels_to_cover)
