"""The passes of a balanced or random split: pilot, census, plan, and the jobs themselves."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

import dask
import numpy as np

from dfsplit._dask.census import Census, census, recount, total
from dfsplit._dask.cover import share_levels
from dfsplit._dask.graph import Delayed, for_each, merged, whole
from dfsplit._dask.pilot import Pilot, draw, run_pilot, sample_rate
from dfsplit._dask.plan import cut_into_jobs, in_order, make_plan
from dfsplit._dask.survey import Survey
from dfsplit._dask.tasks import Shared, solve_job
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.record import with_notes
from dfsplit._encoding.roles import Roles
from dfsplit._messages import count, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._request.request import Request
from dfsplit._route.shortfalls import MOST_PARTS_WARNED, check_sizes, warn_of_absent
from dfsplit._solver.problem import FREE


def solve_partitions(
    partitions: Sequence[Delayed],
    surveys: Sequence[Survey],
    names: Sequence[Hashable],
    request: Request,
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
    grouped, kept = request.roles.groups is not None, request.roles.keep is not None
    check_sizes(counts, plan.asked, request.sizes.names, grouped=grouped, kept=kept)
    if not request.sizes.by_level:
        columns = [names[position] for position in roles.stratify]
        _warn_of_absent_strata(outcome, request.sizes.names, columns)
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
    request: Request,
    roles: Roles,
    pilot: Pilot,
) -> Sequence[Census]:
    """A census of each job, whose partitions are one of the `spans`."""
    if not (roles.stratify or roles.keep or pilot.placed):
        # There is one stratum and every row is free, so no pass is needed.
        job_rows = [sum(rows[number] for number in span) for span in spans]
        return [Census(Counter({((), FREE): size})) for size in job_rows]
    pieces = for_each(census, partitions, roles, request.sizes, pilot)
    by_job = [merged(total, [pieces[number] for number in span]) for span in spans]
    return dask.compute(*by_job)


def _warn_of_absent_strata(
    outcome: Census, parts: Sequence[str], columns: Sequence[Hashable]
) -> None:
    # A table without strata, or with tags only, has the one stratum ().
    levels = in_order({level for level, _ in outcome.rows if level != ()})
    for part in reversed(range(len(parts))):
        absent = [level for level in levels if outcome.rows[level, part] == 0]
        if absent:
            warn_of_absent(absent, parts[part], columns)
            if len(parts) > MOST_PARTS_WARNED:
                return
