"""From the counts of the partitions to exact quotas for each job."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._api.constraints import quotas_by_level
from dfsplit._api.options import Request
from dfsplit._api.shortfalls import check_counts, warn_of_absent
from dfsplit._api.sizes import HeldOut
from dfsplit._dask.census import Census
from dfsplit._encoding.strata import Level
from dfsplit._frames.columns import label_order
from dfsplit._messages.wording import count
from dfsplit._numeric.arrays import Integers
from dfsplit._solver.quotas import quota_table, share_out

#: Neighbouring partitions are solved together up to this many rows or cells. Small jobs each
#: leave their own error, while large ones need the memory and leave workers idle.
JOB_ROWS, JOB_CELLS = 1_000_000, 10_000_000


@dataclass(frozen=True)
class Job:
    partitions: range
    #: The rows of each partition when it was surveyed.
    rows: list[int]
    #: The rows that each of its strata, and each of its labels, gives to each part.
    quotas: dict[Level, Integers]
    label_quotas: dict[Any, Integers]


@dataclass(frozen=True)
class Plan:
    #: The rows that were asked for in each part, and those that the quotas give.
    asked: Integers
    expected: Census
    jobs: list[Job]


def cut_into_jobs(rows: Sequence[int], columns: int) -> list[range]:
    """Runs of partitions with about equal rows, each near a job's size or one larger partition."""
    middles = np.cumsum(rows) - np.array(rows) / 2
    jobs = -(-sum(rows) // min(JOB_ROWS, JOB_CELLS // max(columns, 1)))
    owners = np.minimum(middles * jobs // sum(rows), jobs - 1)
    starts = [0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), len(rows)]
    return list(map(range, starts[:-1], starts[1:]))


def _in_random_order(levels: set[Level], rng: np.random.Generator) -> list[Level]:
    """Ties in rounding go to the earlier one."""
    ordered = sorted(levels, key=lambda level: [*map(label_order, level)])
    return [ordered[at] for at in rng.permutation(len(ordered))]


def _share_among_jobs(table: Integers, room: Integers, rng: np.random.Generator) -> Integers:
    """From a `table` by part and stratum, and `room` by stratum and job, to quotas by all three."""
    strata, jobs = np.nonzero(room)
    quotas = np.zeros((len(table), *room.shape), np.int64)
    left, due = room[strata, jobs], table.sum(axis=0)
    for part in range(len(table) - 1, 0, -1):
        wanted = left * (table[part] / np.maximum(due, 1))[strata]
        quotas[part, strata, jobs] = share_out(wanted, left, strata, table[part], rng)
        left = left - quotas[part, strata, jobs]
        due = due - table[part]
    quotas[0, strata, jobs] = left
    return quotas


def make_plan(
    rows: Sequence[int], spans: Sequence[range], censuses: Sequence[Census], request: Request
) -> Plan:
    """`censuses` has one for each job."""
    rng, parts = np.random.default_rng(request.seed), len(request.sizes.names)
    levels = _in_random_order({level for each in censuses for level, _ in each.rows}, rng)
    numbers = {level: at for at, level in enumerate(levels)}
    counts = np.zeros((parts + 1, len(levels), len(spans)), np.int64)
    for job, each in enumerate(censuses):
        for (level, part), size in each.rows.items():
            counts[part + 1, numbers[level], job] = size
    free, held = counts[0].sum(axis=1), counts[1:].sum(axis=2)

    if isinstance(request.sizes, HeldOut) and request.sizes.by_level:
        table = quotas_by_level(request.sizes, levels, counts.sum(axis=(0, 2)))
        asked = table.sum(axis=1)
        if (table := table - held).min() < 0:
            raise ValueError(
                f"keep has {count(-int(table.min()), 'row')} more of a level in a part than the "
                "sizes leave room for. Choose sizes that the labels allow."
            )
    else:
        asked = np.array(request.sizes.rows(sum(rows), sum(rows)))
        table = quota_table(asked, free, held, (held[0] == 0) * (not request.sizes.numbered))
    quotas = _share_among_jobs(table, counts[0], rng) + counts[1:]

    names = _in_random_order({name for each in censuses for name in each.labels}, rng)
    by_label: Integers = np.zeros((parts, 0, len(spans)), np.int64)
    if names:
        room = np.array([[each.labels[name] for each in censuses] for name in names])
        by_label = _share_among_jobs(_label_table(room.sum(axis=1), asked, rng), room, rng)

    jobs = [
        Job(
            partitions=span,
            rows=[rows[at] for at in span],
            quotas={
                level: each
                for level, each in zip(levels, quotas[..., job].T, strict=True)
                if each.any()
            },
            label_quotas={
                name: each
                for name, each in zip(names, by_label[..., job].T, strict=True)
                if each.any()
            },
        )
        for job, span in enumerate(spans)
    ]
    expected = Census()
    for (part, stratum), size in np.ndenumerate(quotas.sum(axis=2)):
        expected.rows[levels[stratum], part] = int(size)
    return Plan(asked, expected, jobs)


def _label_table(totals: Integers, sizes: Integers, rng: np.random.Generator) -> Integers:
    """Each part's share of each label, rounded up or down at random."""
    below = np.outer(np.cumsum(sizes), totals) / sizes.sum()
    return np.diff(
        np.floor(below + rng.uniform(0.001, 0.999, len(totals))), axis=0, prepend=0
    ).astype(np.int64)


def check_outcome(
    found: Census, asked: Integers, request: Request, columns: Sequence[Hashable]
) -> Integers:
    """Warn of what the parts lack, and return their sizes. `columns` are those of the strata."""
    sizes = np.zeros(len(asked), np.int64)
    for (_, part), size in found.rows.items():
        sizes[part] += size
    named = request.roles.named()
    causes = ["whole groups"] * ("groups" in named) + ["the labels in keep"] * ("keep" in named)
    check_counts(sizes, asked, request.sizes.names, causes)
    levels = sorted(
        {level for level, _ in found.rows}, key=lambda level: [*map(label_order, level)]
    )
    for part in range(0 if request.sizes.by_level else len(asked))[::-1]:
        absent = [level for level in levels if level and not found.rows[level, part]]
        warn_of_absent(absent, request.sizes.names[part], columns)
        if absent and len(asked) > 3:
            break
    return sizes
