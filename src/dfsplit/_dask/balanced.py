"""The passes of a balanced or random split: pilot, census, plan, and the jobs themselves."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import dask
import numpy as np

from dfsplit._dask.census import Census, census, common_strata, groups_and_fixed, recount, total
from dfsplit._dask.graph import Assigned, Delayed, Partition, for_each, merged, whole
from dfsplit._dask.heap import reusing_memory
from dfsplit._dask.pilot import Pilot, draw, run_pilot, sample_rate
from dfsplit._dask.plan import Job, cut_into_jobs, in_order, make_plan, share_levels
from dfsplit._dask.survey import Survey
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.record import with_notes
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded, arrange
from dfsplit._encoding.variables import read_variables
from dfsplit._frames.base import Frame
from dfsplit._frames.pandas import stack
from dfsplit._messages import count, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import smallest_dtype
from dfsplit._numeric.progress import working
from dfsplit._request.balanced import BalancedRequest
from dfsplit._route.balanced import in_table_order
from dfsplit._route.cover import check_covered, with_cover
from dfsplit._route.methods import assignments
from dfsplit._route.shortfalls import check_sizes, warn_of_absent
from dfsplit._solver.problem import FREE, TRAIN, Problem

#: Room for the temporary arrays of a job of the largest size. With 64, some jobs take half as long
#: again.
JOB_MEGABYTES = 96


def solve_partitions(
    partitions: Sequence[Delayed],
    surveys: Sequence[Survey],
    names: Sequence[Hashable],
    request: BalancedRequest,
    roles: Roles,
    encoder: Encoder,
) -> tuple[Sequence[Delayed], Integers, Encoder]:
    """The assigned partitions, the rows in each part, and the encoder with notes on the strata."""
    rows = [survey.rows for survey in surveys]
    spans = cut_into_jobs(rows, len(names))
    sizes = np.array(request.sizes.rows(sum(rows)))

    pilot = Pilot()
    if roles.stratify or (roles.groups and len(spans) > 1):
        samples = for_each(draw, partitions, sample_rate(sum(rows), len(names)))
        arguments = map(whole, (request, roles, encoder, sizes, len(spans)))
        pilot = dask.delayed(run_pilot)(samples, *arguments).compute()
        for message in pilot.warnings:
            warn(message)
        encoder = replace(encoder, record=with_notes(encoder.record, _notes(pilot, roles), names))

    censuses = _count_jobs(partitions, rows, spans, request, roles, pilot)
    plan = make_plan(rows, spans, censuses, request)

    shared = whole(Shared(request, roles, encoder, pilot, plan.asked))
    tasks = []
    for job in share_levels(plan.jobs, surveys, encoder):
        own = [partitions[number] for number in job.partitions]
        solved = dask.delayed(solve_job)(own, whole(job), shared)
        tasks += [solved[place] for place in range(len(own))]
    assigned = dask.persist(*tasks)

    # Plain rows meet their quotas exactly. Whole groups may not, so those are counted again.
    outcome = plan.expected
    if roles.groups:
        outcome = merged(total, for_each(recount, assigned, roles, pilot)).compute()
    counts = outcome.part_sizes(len(plan.asked))
    grouped, kept = bool(roles.groups), request.roles.keep is not None
    check_sizes(counts, plan.asked, request.sizes.names, grouped=grouped, kept=kept)
    if not request.sizes.by_level:
        # A table without strata, or with tags only, has the one stratum ().
        levels = in_order({level for level, _ in outcome.rows if level != ()})
        parts = range(len(counts))
        absent = [[level for level in levels if not outcome.rows[level, part]] for part in parts]
        warn_of_absent(absent, request.sizes.names, [names[at] for at in roles.stratify])
    return assigned, counts, encoder


def _notes(pilot: Pilot, roles: Roles) -> dict[int, str]:
    """By the position of a column, how it is stratified, if not simply by its levels."""
    notes = {}
    for (position, _), cuts in pilot.cuts.items():
        notes[position] = f"stratified by {count(len(cuts) + 1, 'quantile')}"
    if pilot.by_tag:
        for position in roles.stratify:
            notes[position] = f"{notes.get(position, 'stratified')} tag by tag"
    return notes


def _count_jobs(
    partitions: Sequence[Delayed],
    rows: Sequence[int],
    spans: Sequence[range],
    request: BalancedRequest,
    roles: Roles,
    pilot: Pilot,
) -> Sequence[Census]:
    """A census of each job, whose partitions are one of the `spans`."""
    if not (roles.stratify or roles.keep or pilot.placed):
        # There is one stratum and every row is free, so no pass is needed.
        job_rows = [sum(rows[number] for number in span) for span in spans]
        return [Census(Counter({((), FREE): size})) for size in job_rows]
    pieces = for_each(census, partitions, roles, request, pilot)
    by_job = [merged(total, [pieces[number] for number in span]) for span in spans]
    return dask.compute(*by_job)


@dataclass(frozen=True)
class Shared:
    """What every job is told."""

    request: BalancedRequest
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
        with reusing_memory(JOB_MEGABYTES):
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
        solved = next(assignments(problem, encoded, own_request, roles, workers))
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
    groups, fixed = groups_and_fixed(frame, roles, shared.request, shared.pilot, order)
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
