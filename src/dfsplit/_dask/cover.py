"""Gives each level to one job, which keeps it in train.

If every job covered all its levels, one that has a single row in each would never be tested.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dfsplit._dask.plan import Job
from dfsplit._dask.survey import Survey
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.summary import LevelSummary
from dfsplit._encoding.variables import Key
from dfsplit._route.cover import MOST_LEVELS
from dfsplit._solver.problem import MOST_BARRED


def share_levels(jobs: Sequence[Job], surveys: Sequence[Survey], encoder: Encoder) -> list[Job]:
    """The jobs, each with the levels of which it has most rows.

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
