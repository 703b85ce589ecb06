"""The second pass: each partition's rows by stratum, and those whose part is settled already."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from dfsplit._api.constraints import follow_groups, read_kept
from dfsplit._api.sizes import Sizes
from dfsplit._dask.pilot import Pilot
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Level, Strata, read_tags
from dfsplit._encoding.table import group_ids
from dfsplit._encoding.variables import Variable, levels_at, variables_at
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Numbers, Unusable, as_labels, flatten
from dfsplit._frames.pandas import PandasFrame
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import combine, first_of_each, tabulate
from dfsplit._solver.problem import FREE

#: Strata or labels in a partition. Their counts travel to the client, which must stay cheap.
MOST_STRATA = 10_000


@dataclass(frozen=True)
class Census:
    #: Rows by stratum and by the part that they must be in, or FREE.
    rows: Counter[tuple[Level, int]] = field(default_factory=Counter)
    #: Where strata go label by label, the rows that have each.
    labels: Counter[Any] = field(default_factory=Counter)

    def __add__(self, other: "Census") -> "Census":
        return Census(self.rows + other.rows, self.labels + other.labels)


def _stratifying(frame: Frame, roles: Roles, pilot: Pilot, order: Integers) -> list[Variable]:
    found = []
    for variable in variables_at(frame, roles.stratify):
        column = variable.column.take(order)
        if variable.key in pilot.cuts and isinstance(column, Numbers):
            column = Numbers(
                np.searchsorted(pilot.cuts[variable.key], column.values), column.gaps()
            )
        found.append(Variable(variable.key, variable.name, as_labels(column)))
    return found


def common_strata(frame: Frame, roles: Roles, pilot: Pilot, order: Integers) -> Strata:
    """Strata and labels whose names mean the same in every partition."""
    variables = _stratifying(frame, roles, pilot, order)
    if not pilot.by_label:
        codes = combine([as_labels(each.column).codes for each in variables], len(order))
        _check_few(int(codes.max()) + 1)
        return Strata(codes, levels_at(variables, first_of_each(codes)))

    matrices, names = [], []
    for variable in variables:
        codes = combine([as_labels(variable.column).codes], len(order))
        entries = np.ones(len(order), np.int64), (np.arange(len(order)), codes)
        matrices.append(sparse.csr_array(entries))
        names += [(variable.title, *level) for level in levels_at([variable], first_of_each(codes))]
    for at in roles.stratify:
        for _, column in flatten(frame.column(at)):
            if isinstance(column, Unusable) and column.cells:
                matrix, tags = read_tags(column.cells())
                matrices.append(matrix[order])
                names += [(frame.names[at], tag) for tag in tags]
    _check_few(len(names))
    labels = sparse.csr_array(sparse.hstack(matrices)) if names else None
    return Strata(np.zeros(len(order), np.int32), [()], labels, list(names))


def _check_few(strata: int) -> None:
    if strata > MOST_STRATA:
        raise ValueError(
            f"stratify gives over {MOST_STRATA:,} strata, the limit on a Dask frame. Use fewer or "
            "coarser columns."
        )


def groups_and_fixed(
    frame: Frame, roles: Roles, sizes: Sizes, pilot: Pilot, order: Integers
) -> tuple[Integers | None, Integers]:
    """Each row's group, and the part that `keep` or the pilot has settled for it."""
    fixed: Integers = np.full(len(order), FREE, np.int32)
    if roles.keep:
        fixed[:] = read_kept(frame, roles.keep[0], sizes)[order]
    if not roles.groups:
        return None, fixed
    groups = group_ids(frame, roles.groups, order)
    fixed = follow_groups(fixed, groups, order)
    if pilot.placed:
        ids = levels_at(variables_at(frame, roles.groups), order[first_of_each(groups)])
        placed = np.array([pilot.placed.get(each, FREE) for each in ids])
        fixed = np.where(fixed == FREE, placed[groups], fixed)
    return None if groups.max() + 1 == len(groups) else groups, fixed


def _count(strata: Strata, parts: Integers) -> Census:
    table = tabulate(strata.codes, parts + 1, (len(strata.levels), int(parts.max()) + 2))
    rows = {(strata.levels[s], int(p) - 1): int(table[s, p]) for s, p in np.argwhere(table)}
    totals = [] if strata.labels is None else strata.labels.sum(axis=0).tolist()
    return Census(Counter(rows), Counter(dict(zip(strata.names, totals, strict=True))))


def census(partition: Any, roles: Roles, sizes: Sizes, pilot: Pilot) -> Census:
    frame, order = PandasFrame(partition), np.arange(len(partition))
    if not frame.n_rows:
        return Census()
    _, fixed = groups_and_fixed(frame, roles, sizes, pilot, order)
    return _count(common_strata(frame, roles, pilot, order), fixed)


def recount(labelled: tuple[Any, Integers], roles: Roles, pilot: Pilot) -> Census:
    """The same, once every row has its part."""
    partition, labels = labelled
    if not len(labels):
        return Census()
    strata = common_strata(PandasFrame(partition), roles, pilot, np.arange(len(labels)))
    return _count(strata, labels.astype(np.int64))
