"""Counts each partition's rows by stratum, and those whose part is settled already."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from dfsplit._dask.graph import Assigned, Partition
from dfsplit._dask.pilot import MOST_STRATA, Pilot
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Level, Strata
from dfsplit._encoding.tags import read_tags
from dfsplit._encoding.variables import Variable, levels_at, variables_at
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Numbers, Unusable, as_categorical, flatten
from dfsplit._frames.pandas import PandasFrame
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import combine, first_of_each, indicator, tabulate
from dfsplit._request.balanced import BalancedRequest
from dfsplit._route.grouping import unless_all_alone
from dfsplit._route.keep import divide_by_labels, follow_groups, read_kept
from dfsplit._solver.problem import FREE


@dataclass(frozen=True)
class Census:
    #: Rows by stratum and by the part that they must be in, or FREE.
    rows: Counter[tuple[Level, int]] = field(default_factory=Counter)
    #: Where strata go tag by tag, the rows that have each.
    tags: Counter[Any] = field(default_factory=Counter)

    def __add__(self, other: "Census") -> "Census":
        return Census(self.rows + other.rows, self.tags + other.tags)

    def part_sizes(self, parts: int) -> Integers:
        """The rows in each part, once none is free."""
        sizes = np.zeros(parts, np.int64)
        for (_, part), size in self.rows.items():
            sizes[part] += size
        return sizes


def total(censuses: Sequence[Census]) -> Census:
    return sum(censuses, Census())


def census(partition: Partition, roles: Roles, request: BalancedRequest, pilot: Pilot) -> Census:
    frame, order = PandasFrame(partition), np.arange(len(partition))
    if not frame.n_rows:
        return Census()
    _, fixed = groups_and_fixed(frame, roles, request, pilot, order)
    return _count(common_strata(frame, roles, pilot, order), fixed)


def recount(assigned: Assigned, roles: Roles, pilot: Pilot) -> Census:
    """The same, once every row has its part."""
    partition, assignment = assigned
    if not len(assignment):
        return Census()
    strata = common_strata(PandasFrame(partition), roles, pilot, np.arange(len(assignment)))
    return _count(strata, assignment.astype(np.int64))


def _count(strata: Strata, parts: Integers) -> Census:
    # FREE is negative, so the table's columns start from it.
    shifted = parts - FREE
    table = tabulate(strata.codes, shifted, (len(strata.levels), int(shifted.max()) + 1))
    rows = {
        (strata.levels[stratum], int(column) + FREE): int(table[stratum, column])
        for stratum, column in np.argwhere(table)
    }
    tagged = [] if strata.tags is None else strata.tags.sum(axis=0).tolist()
    return Census(Counter(rows), Counter(dict(zip(strata.names, tagged, strict=True))))


def common_strata(frame: Frame, roles: Roles, pilot: Pilot, order: Integers) -> Strata:
    """Strata or tags, of the rows in this `order`, whose names mean the same in every partition."""
    variables = [
        _as_levels(variable, pilot, order) for variable in variables_at(frame, roles.stratify)
    ]
    if pilot.by_tag:
        return _common_tags(frame, roles, variables, order)
    codes = combine([as_categorical(variable.column).codes for variable in variables], len(order))
    _check_few(int(codes.max()) + 1)
    return Strata(codes, levels_at(variables, first_of_each(codes)))


def _as_levels(variable: Variable, pilot: Pilot, order: Integers) -> Variable:
    """A number that goes by quantiles has those as its levels."""
    column = variable.column.take(order)
    if variable.key in pilot.cuts and isinstance(column, Numbers):
        quantiles = np.searchsorted(pilot.cuts[variable.key], column.values)
        column = Numbers(quantiles, column.is_missing())
    return Variable(variable.key, variable.name, as_categorical(column))


def _common_tags(
    frame: Frame, roles: Roles, variables: Sequence[Variable], order: Integers
) -> Strata:
    """One stratum, with a tag for each level of the `variables` and each entry of a list."""
    rows = len(order)
    matrices, names = [], []
    for variable in variables:
        codes = combine([as_categorical(variable.column).codes], rows)
        matrices.append(indicator(codes, int(codes.max()) + 1, np.int64).T)
        names += [(variable.title, *level) for level in levels_at([variable], first_of_each(codes))]
    for position in roles.stratify:
        for _, column in flatten(frame.column(position)):
            if isinstance(column, Unusable) and column.cells:
                matrix, entries = read_tags(column.cells())
                matrices.append(matrix[order])
                names += [(frame.names[position], entry) for entry in entries]
    _check_few(len(names))
    tags = sparse.csr_array(sparse.hstack(matrices)) if names else None
    return Strata(np.zeros(rows, np.int32), [()], tags, list(names))


def _check_few(strata: int) -> None:
    if strata > MOST_STRATA:
        raise ValueError(
            f"stratify gives over {MOST_STRATA:,} strata, the limit on a Dask frame. Use fewer or "
            "coarser columns."
        )


def groups_and_fixed(
    frame: Frame, roles: Roles, request: BalancedRequest, pilot: Pilot, order: Integers
) -> tuple[Integers | None, Integers]:
    """Each row's group, and the part that `keep` or else the pilot has settled for it, or FREE."""
    fixed = read_kept(frame, roles, request.sizes, order)
    if not roles.groups:
        return None, fixed
    groups = group_ids(frame, roles.groups, order)
    if request.tests_for_copies and request.roles.groups is None:
        # These groups are sets of copies, which give way to stored labels.
        groups = divide_by_labels(groups, fixed)
    fixed = follow_groups(fixed, groups, order)
    if pilot.placed:
        ids = levels_at(variables_at(frame, roles.groups), order[first_of_each(groups)])
        part_of_group = np.array([pilot.placed.get(group_id, FREE) for group_id in ids])
        fixed = np.where(fixed == FREE, part_of_group[groups], fixed)
    return unless_all_alone(groups), fixed
