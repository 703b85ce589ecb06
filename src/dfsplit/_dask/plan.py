"""From the counts of the partitions to the quotas of each job, and the levels that it covers."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from dfsplit._dask.census import Census
from dfsplit._dask.survey import Survey
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.strata import Level
from dfsplit._encoding.summary import LevelSummary
from dfsplit._encoding.variables import Key
from dfsplit._frames.columns import level_order
from dfsplit._messages import count
from dfsplit._numeric.arrays import Integers
from dfsplit._request.balanced import BalancedRequest
from dfsplit._request.sizes import HeldOut, Sizes
from dfsplit._route.by_level import quotas_by_level
from dfsplit._route.cover import MOST_LEVELS
from dfsplit._solver.problem import FREE, MOST_BARRED, TRAIN
from dfsplit._solver.start.quotas import (
    check_quota_count,
    kept_in_train,
    quota_table,
    share_out,
    tag_table,
)

#: Neighbouring partitions are solved together up to this many rows or cells. Small jobs each
#: leave their own error, while large ones need the memory and leave workers idle.
JOB_ROWS, JOB_CELLS = 1_000_000, 10_000_000


@dataclass(frozen=True)
class Job:
    #: The numbers of its partitions.
    partitions: range
    #: The rows of each partition when it was surveyed.
    rows: list[int]
    #: The rows that each of its strata, and each of its tags, gives to each part.
    quotas: dict[Level, Integers]
    tag_quotas: dict[Any, Integers]
    #: The levels that this job keeps in train by default; None if it holds the whole table.
    levels_to_cover: dict[Key, set[Any]] | None = None


@dataclass(frozen=True)
class Plan:
    #: The rows that were asked for in each part.
    asked: Integers
    #: The rows by stratum and part, if every job meets its quotas.
    expected: Census
    jobs: list[Job]


def cut_into_jobs(rows: Sequence[int], columns: int) -> list[range]:
    """Runs of partitions with about equal rows, each near a job's size or one larger partition."""
    job_rows = min(JOB_ROWS, JOB_CELLS // max(columns, 1))
    jobs = math.ceil(sum(rows) / job_rows)
    # The table is cut into equal stretches, and a partition goes where its middle row lies.
    middles = np.cumsum(rows) - np.array(rows) / 2
    job_of_partition = np.minimum(middles * jobs // sum(rows), jobs - 1)
    starts = np.flatnonzero(np.diff(job_of_partition)) + 1
    return [range(start, stop) for start, stop in pairwise([0, *starts.tolist(), len(rows)])]


def make_plan(
    rows: Sequence[int],
    spans: Sequence[range],
    censuses: Sequence[Census],
    request: BalancedRequest,
) -> Plan:
    """`rows` has an entry for each partition, and `spans` and `censuses` one for each job."""
    rng = np.random.default_rng(request.seed)
    levels = _in_random_order({level for census in censuses for level, _ in census.rows}, rng)
    check_quota_count(len(request.sizes.names), len(levels))
    free, held = _tabulate(censuses, levels, len(request.sizes.names))
    asked, table = _quotas_of_table(request.sizes, levels, free.sum(axis=1), held.sum(axis=2), rng)
    quotas = _share_among_jobs(table, free, rng) + held

    tags = _in_random_order({tag for census in censuses for tag in census.tags}, rng)
    tag_quotas: Integers = np.zeros((len(asked), 0, len(spans)), np.int64)
    if tags:
        tagged = np.array([[census.tags[tag] for census in censuses] for tag in tags])
        tag_quotas = _share_among_jobs(tag_table(tagged.sum(axis=1), asked, rng), tagged, rng)

    jobs = [
        Job(
            partitions=span,
            rows=[rows[number] for number in span],
            quotas=_by_name(levels, quotas[:, :, job]),
            tag_quotas=_by_name(tags, tag_quotas[:, :, job]),
        )
        for job, span in enumerate(spans)
    ]
    expected = Census()
    for (part, stratum), size in np.ndenumerate(quotas.sum(axis=2)):
        expected.rows[levels[stratum], part] = int(size)
    return Plan(asked, expected, jobs)


def in_order(levels: Iterable[Level]) -> list[Level]:
    return sorted(levels, key=lambda level: [level_order(value) for value in level])


def _in_random_order(levels: set[Level], rng: np.random.Generator) -> list[Level]:
    """Ties in rounding go to the earlier level, which should not always be the same one."""
    ordered = in_order(levels)
    return [ordered[place] for place in rng.permutation(len(ordered))]


def _tabulate(
    censuses: Sequence[Census], levels: Sequence[Level], parts: int
) -> tuple[Integers, Integers]:
    """The free rows, shaped (strata, jobs), and those held in a part, (parts, strata, jobs)."""
    stratum_of = {level: stratum for stratum, level in enumerate(levels)}
    free = np.zeros((len(levels), len(censuses)), np.int64)
    held = np.zeros((parts, len(levels), len(censuses)), np.int64)
    for job, census in enumerate(censuses):
        for (level, part), size in census.rows.items():
            if part == FREE:
                free[stratum_of[level], job] = size
            else:
                held[part, stratum_of[level], job] = size
    return free, held


def _quotas_of_table(
    sizes: Sizes, levels: Sequence[Level], free: Integers, held: Integers, rng: np.random.Generator
) -> tuple[Integers, Integers]:
    """The size of each part, and the free rows that it gets of each stratum, (parts, strata)."""
    totals = free + held.sum(axis=0)
    if isinstance(sizes, HeldOut) and sizes.by_level:
        quotas = quotas_by_level(sizes, levels, totals)
        excess = int((held - quotas).max())
        if excess > 0:
            raise ValueError(
                f"keep has {count(excess, 'row')} more of a level in a part than the sizes leave "
                "room for. Choose sizes that the labels allow."
            )
        return quotas.sum(axis=1), quotas - held

    asked = np.array(sizes.rows(int(totals.sum())))
    least_in_train = np.zeros_like(free)
    if sizes.favours_train(asked):
        least_in_train = kept_in_train(asked, free, held)
    return asked, quota_table(asked, free, held, least_in_train, rng)


def _share_among_jobs(table: Integers, room: Integers, rng: np.random.Generator) -> Integers:
    """Share a `table` (parts, strata) among jobs in proportion to their `room` (strata, jobs).

    The result is shaped (parts, strata, jobs).
    """
    strata, jobs = np.nonzero(room)
    quotas = np.zeros((len(table), *room.shape), np.int64)
    # The rows that are still to be placed: of each stratum in each job, and of each stratum.
    left, left_in_stratum = room[strata, jobs], table.sum(axis=0)
    for part in range(len(table) - 1, TRAIN, -1):
        shares = table[part] / np.maximum(left_in_stratum, 1)
        given = share_out(left * shares[strata], left, strata, table[part], rng)
        quotas[part, strata, jobs] = given
        left = left - given
        left_in_stratum = left_in_stratum - table[part]
    quotas[TRAIN, strata, jobs] = left
    return quotas


def _by_name(names: Sequence[Level], quotas: Integers) -> dict[Level, Integers]:
    """The columns of `quotas`, which is shaped (parts, names), but for those of all zeros."""
    return {name: column for name, column in zip(names, quotas.T, strict=True) if column.any()}


def share_levels(jobs: Sequence[Job], surveys: Sequence[Survey], encoder: Encoder) -> list[Job]:
    """The jobs, each with the levels of which it has most rows.

    If every job covered all its levels, one that has a single row in each would never be tested.
    As in memory, variables are taken from the fewest levels up, while they bar few rows from test.
    """
    if len(jobs) == 1:
        return list(jobs)
    levels_of = {
        key: list(summary.counts)
        for key, summary in encoder.summaries.items()
        if isinstance(summary, LevelSummary) and len(summary.counts) <= MOST_LEVELS
    }
    to_cover: list[dict[Key, set[Any]]] = [{} for _ in jobs]
    barred = 0
    for key in sorted(levels_of, key=lambda key: len(levels_of[key])):
        counts = [_level_counts(job, surveys, key) for job in jobs]
        owners = {}
        for level in levels_of[key]:
            rows_by_job = [in_job[level] for in_job in counts]
            owners[level] = rows_by_job.index(max(rows_by_job))
        # A row that is alone with its level in the job that covers it can never be tested.
        lone_rows = sum(counts[owner][level] == 1 for level, owner in owners.items())
        if barred + lone_rows <= MOST_BARRED:
            barred += lone_rows
            for level, owner in owners.items():
                to_cover[owner].setdefault(key, set()).add(level)
    return [replace(job, levels_to_cover=own) for job, own in zip(jobs, to_cover, strict=True)]


def _level_counts(job: Job, surveys: Sequence[Survey], key: Key) -> Counter[Any]:
    counts: Counter[Any] = Counter()
    for number in job.partitions:
        summary = surveys[number].summaries.get(key)
        if isinstance(summary, LevelSummary):
            counts.update(summary.counts)
    return counts
