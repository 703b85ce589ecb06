"""From summaries of the partitions to one encoder, and to exact quotas for each job."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._api.options import Request
from dfsplit._api.shortfalls import warn_of_absent, warn_of_columns
from dfsplit._api.sizes import check_rows
from dfsplit._encoding.encoder import Encoder, fit
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import Summary, merge
from dfsplit._encoding.variables import Key
from dfsplit._frames.columns import label_order
from dfsplit._messages.wording import brief
from dfsplit._numeric.arrays import Integers
from dfsplit._solver.quotas import quota_table, share_out

#: Neighbouring partitions are solved together up to this many rows or cells. Small jobs each
#: leave their own error, while large ones need the memory and leave workers idle.
JOB_ROWS, JOB_CELLS = 1_000_000, 10_000_000

Level = tuple[object, ...]


@dataclass(frozen=True)
class Survey:
    """All that the client learns of a partition."""

    rows: int
    summaries: dict[Key, Summary]
    strata: dict[Level, int]
    doubts: dict[str, str]
    unusable: dict[int, str]


@dataclass(frozen=True)
class Job:
    partitions: range
    #: The rows of each partition when it was surveyed.
    rows: list[int]
    #: The strata that these partitions hold, and for each part how many rows each gives.
    strata: list[Level]
    quotas: Integers


@dataclass(frozen=True)
class Plan:
    encoder: Encoder
    #: The rows with each label.
    sizes: Integers
    jobs: list[Job]


def make_plan(
    names: Sequence[Hashable], surveys: Sequence[Survey], request: Request, roles: Roles
) -> Plan:
    rows = sum(survey.rows for survey in surveys)
    check_rows(rows)
    sizes = np.array(request.sizes.rows(rows, rows))
    unusable = {at: why for survey in surveys for at, why in survey.unusable.items()}
    encoder = fit(names, _merged(names, surveys), rows, roles.settings, unusable)
    doubts = {cause: text for survey in surveys for cause, text in survey.doubts.items()}
    warn_of_columns(list(doubts.values()), encoder.record)

    spans = _spans(
        [survey.rows for survey in surveys], min(JOB_ROWS, JOB_CELLS // len(names or [0]))
    )
    counts = [sum((Counter(surveys[at].strata) for at in span), Counter[Level]()) for span in spans]
    levels = sorted(
        {level for each in counts for level in each}, key=lambda v: [*map(label_order, v)]
    )
    # Ties in rounding go to the earlier stratum.
    rng = np.random.default_rng(request.seed)
    levels = [levels[at] for at in rng.permutation(len(levels))]
    numbers = {level: at for at, level in enumerate(levels)}
    cells = [(numbers[v], job, n) for job, each in enumerate(counts) for v, n in each.items()]
    strata, owners, room = np.array(sorted(cells)).T

    totals = np.bincount(strata, room).astype(np.int64)
    table = quota_table(
        sizes, totals, np.zeros((len(sizes), len(totals)), np.int64), np.minimum(totals, 1)
    )
    quotas = np.zeros((len(sizes), len(room)), np.int64)
    quotas[0] = room
    for part in range(len(sizes) - 1, 0, -1):
        wanted = room * (table[part] / totals)[strata]
        quotas[part] = share_out(wanted, quotas[0], strata, table[part], rng)
        quotas[0] -= quotas[part]
        absent = [levels[at] for at in np.flatnonzero(table[part] == 0)]
        warn_of_absent(absent, request.sizes.names[part], [names[at] for at in roles.stratify])

    jobs = []
    for job, span in enumerate(spans):
        own = np.flatnonzero(owners == job)
        held = [levels[at] for at in strata[own]]
        jobs.append(Job(span, [surveys[at].rows for at in span], held, quotas[:, own]))
    return Plan(encoder, sizes, jobs)


def _merged(names: Sequence[Hashable], surveys: Sequence[Survey]) -> dict[Key, Summary]:
    pieces: dict[Key, list[Summary]] = defaultdict(list)
    for survey in surveys:
        for key, summary in survey.summaries.items():
            pieces[key].append(summary)
    merged = {}
    for key, summaries in pieces.items():
        if (whole := merge(summaries)) is None:
            raise TypeError(
                f"Column {brief(names[key[0]])} holds numbers in some partitions and text in "
                "others. Give it one dtype with `astype`."
            )
        merged[key] = whole
    return merged


def _spans(rows: Sequence[int], most: int) -> list[range]:
    """Runs of partitions with about equal rows, each near `most` or a single larger partition."""
    middles = np.cumsum(rows) - np.array(rows) / 2
    jobs = -(-sum(rows) // most)
    owners = np.minimum(middles * jobs // sum(rows), jobs - 1)
    starts = [0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), len(rows)]
    return list(map(range, starts[:-1], starts[1:]))
