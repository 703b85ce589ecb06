"""What must be decided for all the partitions together. One worker does that, on a sample."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dfsplit._api.constraints import state_problem
from dfsplit._api.methods import Task, label
from dfsplit._api.options import Request
from dfsplit._api.sizes import Sizes
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import QUANTILES, Level, is_measurement, read_strata
from dfsplit._encoding.table import arrange, group_ids
from dfsplit._encoding.variables import Key, levels_at, read_variables, variables_at
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Numbers, as_labels
from dfsplit._frames.pandas import row_keys, stack
from dfsplit._numeric.arrays import Integers, Reals
from dfsplit._numeric.counting import first_of_each
from dfsplit._numeric.progress import working
from dfsplit._solver.quotas import apportion

#: The most rows and cells in a sample. More find truer quantiles and sizes of groups.
SAMPLE_ROWS, SAMPLE_CELLS = 200_000, 2_000_000
#: A group that fills this share of a job leaves the job too little choice, so it is placed here.
LARGE = 1 / 30


@dataclass(frozen=True)
class Pilot:
    #: For each number that is stratified by quantiles, the last value of each but the highest.
    cuts: dict[Key, Integers | Reals] = field(default_factory=dict)
    by_label: bool = False
    #: The part of each large group.
    placed: dict[Level, int] = field(default_factory=dict)


def sample_rate(rows: int, columns: int) -> float:
    return min(1, min(SAMPLE_ROWS, SAMPLE_CELLS // max(columns, 1)) / rows)


def in_sample(partition: Any, rate: float) -> Any:
    """A mask that depends on the rows, and not on their order."""
    return row_keys(partition) / 2.0**64 <= rate


def draw(partition: Any, rate: float) -> Any:
    return partition[in_sample(partition, rate)]


@dataclass(frozen=True)
class _Scaled(Sizes):
    """The same parts, of a sample."""

    asked: Sizes
    sizes: Integers

    @property
    def numbered(self) -> bool:  # type: ignore[override]
        return self.asked.numbered

    @property
    def names(self) -> tuple[str, ...]:
        return self.asked.names

    def rows(self, rows: int, distinct: int) -> list[int]:
        ones = np.ones(len(self.sizes), np.int64)
        return apportion(self.sizes * rows / self.sizes.sum(), rows, [(ones, ones * rows)]).tolist()

    def spellings(self) -> tuple[dict[str, int], str]:
        return self.asked.spellings()


def run_pilot(
    samples: Sequence[Any],
    request: Request,
    roles: Roles,
    encoder: Encoder,
    sizes: Integers,
    jobs: int,
) -> Pilot:
    frame, _ = stack(samples)
    settings, cuts = roles.settings, {}
    if request.sizes.by_level:
        settings = replace(settings, nominal=frozenset(roles.stratify))
    quantiles = min(QUANTILES, max(int(sizes.min()), 2))
    for variable in variables_at(frame, roles.stratify):
        column = variable.column
        if variable.key[0] not in settings.nominal and is_measurement(column, as_labels(column)):
            assert isinstance(column, Numbers)
            values = np.sort(column.values[~column.gaps()])
            cuts[variable.key] = np.unique(
                values[np.arange(1, quantiles) * (len(values) - 1) // quantiles]
            )
    strata = read_strata(frame, roles.stratify, settings, np.arange(frame.n_rows), quantiles)
    placed = {}
    if roles.groups and jobs > 1:
        request = replace(request, sizes=_Scaled(request.sizes, sizes))
        placed = _place_large_groups(frame, request, roles, encoder, LARGE * frame.n_rows / jobs)
    return Pilot(cuts, strata.labels is not None, placed)


def _place_large_groups(
    frame: Frame, request: Request, roles: Roles, encoder: Encoder, least: float
) -> dict[Level, int]:
    groups = group_ids(frame, roles.groups, np.arange(frame.n_rows))
    large = first_of_each(groups)[np.bincount(groups) > max(least, 1)]
    if not len(large):
        return {}
    with working(request.n_jobs or 1) as workers:
        variables, _ = read_variables(frame, roles.settings)
        encoded = arrange(frame, roles.settings, variables, encoder, request.seed)
        problem, _ = state_problem(frame, encoded, request, roles, workers)
        target, rng = encoded.variables_of(roles.target), np.random.default_rng(request.seed)
        labels = np.empty(frame.n_rows, np.int64)
        labels[encoded.order] = label(Task(request, encoded.points, target, problem, rng, workers))
    ids = levels_at(variables_at(frame, roles.groups), large)
    return dict(zip(ids, labels[large].tolist(), strict=True))
