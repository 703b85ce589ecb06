"""What must be decided for all the partitions together. One worker does that, on a sample."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dfsplit._dask.graph import Partition
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import (
    QUANTILES,
    Level,
    describe_ambiguity,
    is_declared,
    read_numbers,
    read_strata,
)
from dfsplit._encoding.table import arrange
from dfsplit._encoding.variables import Key, Variable, levels_at, read_variables, variables_at
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Numbers, as_categorical
from dfsplit._frames.pandas import row_keys, stack
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Integers, Mask, Reals
from dfsplit._numeric.counting import first_of_each
from dfsplit._numeric.progress import working
from dfsplit._request.balanced import BalancedRequest
from dfsplit._request.sizes import Sizes
from dfsplit._route.balanced import in_table_order
from dfsplit._route.constraints import state_problem, strata_settings
from dfsplit._route.methods import assignments
from dfsplit._solver.start.quotas import apportion

#: The most rows and cells in a sample. More find truer quantiles and sizes of groups, and take
#: more of one worker's memory.
SAMPLE_ROWS, SAMPLE_CELLS = 200_000, 2_000_000
#: A group that fills this share of a job leaves the job too little choice, so it is placed here.
#: A lower share would place more groups from the sample alone, which balances them less well.
LARGE = 1 / 30
#: The most strata or tags in a partition. Their counts travel to the client, which must stay cheap.
MOST_STRATA = 10_000


@dataclass(frozen=True)
class Pilot:
    #: For each number that is stratified by quantiles, the last value of each but the highest.
    cuts: dict[Key, Integers | Reals] = field(default_factory=dict)
    #: Whether the strata go tag by tag, and not by combinations of levels.
    by_tag: bool = False
    #: The part of each large group.
    placed: dict[Level, int] = field(default_factory=dict)
    #: For the client to issue. Issued on a worker, they would reach only its log.
    warnings: list[str] = field(default_factory=list)


def sample_rate(rows: int, columns: int) -> float:
    most_rows = min(SAMPLE_ROWS, SAMPLE_CELLS // max(columns, 1))
    return min(1, most_rows / rows)


def in_sample(partition: Partition, rate: float) -> Mask:
    """Marks about this share of the rows, by a hash of each, so that their order is no matter."""
    return row_keys(partition) / 2.0**64 <= rate


def draw(partition: Partition, rate: float) -> Partition:
    return partition[in_sample(partition, rate)]


@dataclass(frozen=True)
class _Scaled(Sizes):
    """The same parts, of a sample."""

    asked: Sizes
    #: The rows of each part in the whole table.
    sizes: Integers
    are_folds: bool

    @property
    def names(self) -> tuple[str, ...]:
        return self.asked.names

    def rows(self, rows: int, distinct: int | None = None) -> list[int]:
        ideal = self.sizes * rows / self.sizes.sum()
        least, most = np.ones(len(ideal), np.int64), np.full(len(ideal), rows)
        return apportion(ideal, rows, [(least, most)]).tolist()

    def spellings(self) -> tuple[dict[str, int], str]:
        return self.asked.spellings()


def run_pilot(
    samples: Sequence[Partition],
    request: BalancedRequest,
    roles: Roles,
    encoder: Encoder,
    sizes: Integers,
    jobs: int,
) -> Pilot:
    """`sizes` has the rows of each part in the whole table."""
    frame, _ = stack(samples, shuffled=False)
    settings = strata_settings(roles, request.sizes)
    # The smallest part should get a row from each quantile.
    quantiles = min(QUANTILES, max(int(sizes.min()), 2))
    sampled = frame.n_rows / sizes.sum()

    cuts, warnings = {}, []
    for variable in variables_at(frame, roles.stratify):
        position, _ = variable.key
        if is_declared(position, settings):
            continue
        by_quantiles, warning = _goes_by_quantiles(variable, sampled)
        if warning:
            warnings.append(warning)
        if by_quantiles:
            assert isinstance(variable.column, Numbers)
            cuts[variable.key] = _quantile_cuts(variable.column, quantiles)
    strata = read_strata(frame, roles.stratify, settings, np.arange(frame.n_rows), quantiles)

    placed = {}
    # A sample has no sizes by level, and `keep` may divide a set of copies.
    may_divide = roles.keep and request.roles.groups is None
    if roles.groups and jobs > 1 and not (request.sizes.by_level or may_divide):
        request = replace(request, sizes=_Scaled(request.sizes, sizes, request.sizes.are_folds))
        placed = _place_large_groups(frame, request, roles, encoder, LARGE * frame.n_rows / jobs)
    return Pilot(cuts, strata.tags is not None, placed, warnings)


def _quantile_cuts(column: Numbers, quantiles: int) -> Integers | Reals:
    values = np.sort(column.values[~column.is_missing()])
    ranks = np.arange(1, quantiles) * (len(values) - 1) // quantiles
    return np.unique(values[ranks])


def _goes_by_quantiles(variable: Variable, sampled: float) -> tuple[bool, str | None]:
    """Decide as for a table in memory. A warning comes with it, if that is in doubt."""
    levels = as_categorical(variable.column)
    reading = read_numbers(variable.column, levels, sampled)
    too_many = isinstance(variable.column, Numbers) and len(levels.levels) > MOST_STRATA
    if too_many and not reading.measurement:
        return True, (
            f"Column {brief(variable.name)} has over {MOST_STRATA:,} values, too many to be "
            "classes on a Dask frame, so it is stratified by its quantiles. To choose other "
            "strata, add a coarser column and stratify by that."
        )
    warning = describe_ambiguity(variable.name, reading) if reading.is_ambiguous else None
    return reading.measurement, warning


def _place_large_groups(
    frame: Frame, request: BalancedRequest, roles: Roles, encoder: Encoder, least: float
) -> dict[Level, int]:
    """Split the sample, and keep the parts of the groups that have over `least` rows in it."""
    groups = group_ids(frame, roles.groups)
    is_large = np.bincount(groups) > max(least, 1)
    if not is_large.any():
        return {}
    # A sample cannot tell which levels are rare, so the cover is left to the jobs.
    request = replace(request, roles=replace(request.roles, cover=[]))
    roles = replace(roles, cover=[])
    with working(request.n_jobs or 1) as workers:
        variables, _ = read_variables(frame, roles.settings)
        encoded = arrange(frame, roles.settings, variables, encoder, request.seed, workers)
        link_ids = groups[encoded.order, None]
        problem, _ = state_problem(frame, encoded, request, roles, link_ids)
        solved = next(assignments(problem, encoded, request, roles, workers))
    assignment = in_table_order(solved, encoded)
    first_rows = first_of_each(groups)[is_large]
    ids = levels_at(variables_at(frame, roles.groups), first_rows)
    return dict(zip(ids, assignment[first_rows].tolist(), strict=True))
