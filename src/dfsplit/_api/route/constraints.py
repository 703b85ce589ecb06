"""States the solver's problem: the sizes, strata, groups and earlier labels of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dfsplit._api.grouping import read_groups
from dfsplit._api.options import Request
from dfsplit._api.sizes import HeldOut, Sizes, Subset, rows_for
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Level, Strata, read_strata
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import as_labels, label_text
from dfsplit._messages.wording import brief, count, listing, suggest
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import tabulate
from dfsplit._numeric.workers import Workers
from dfsplit._solver.problem import FREE, Problem
from dfsplit._solver.quotas import apportion


def state_problem(
    table: Table, encoded: Encoded, request: Request, roles: Roles, workers: Workers
) -> tuple[Problem, Strata]:
    roles.check_types(table)
    sizes = np.array(request.sizes.rows(table.n_rows, encoded.distinct_rows))
    nested = isinstance(request.sizes, HeldOut)
    settings = roles.settings
    if request.sizes.by_level:
        settings = replace(settings, nominal=frozenset(roles.stratify))
    smallest = min(sizes[-1], sizes[:-1].sum()) if nested else sizes.min()
    strata = read_strata(table, roles.stratify, settings, encoded.order, int(smallest))
    quotas = None
    if isinstance(request.sizes, HeldOut) and request.sizes.by_level:
        quotas = quotas_by_level(request.sizes, strata.levels, np.bincount(strata.codes))
        sizes = quotas.sum(axis=1)

    groups = read_groups(table, encoded, request, roles, sizes, workers)
    fixed: Integers = np.full(table.n_rows, FREE, np.int32)
    if roles.keep:
        fixed[:] = read_kept(table, roles.keep[0], request.sizes)[encoded.order]
        fixed = fixed if groups is None else follow_groups(fixed, groups, encoded.order)
        if quotas is not None and groups is None:
            _check_room(fixed, quotas, strata, request.sizes)
    covered = request.method != "random" and not isinstance(request.sizes, Subset)
    trained = table.n_rows - sizes[0] if request.sizes.numbered else sizes[0]
    problem = Problem(
        sizes=sizes,
        strata=strata.codes,
        fixed=fixed,
        groups=groups,
        labels=strata.labels,
        levels=encoded.levels(trained / table.n_rows) if covered else [],
        folds=request.sizes.numbered,
        nested=nested,
        quotas=quotas,
        mixture=None if quotas is None else quotas / quotas.sum(axis=0),
    )
    return problem, strata


def like_problem(own: int, size: int, order: Integers) -> Problem:
    """Choose `size` of a table's first `own` rows so that they look like its other rows."""
    strata = (order >= own).astype(np.int32)
    others = len(order) - own
    return Problem(
        sizes=np.array([len(order) - size, size]),
        strata=strata,
        fixed=np.where(strata, 0, FREE),
        quotas=np.array([[own - size, others], [size, 0]]),
        mixture=np.array([[1, 1 - size / others], [0, size / others]]),
    )


def quotas_by_level(sizes: HeldOut, levels: Sequence[Level], totals: Integers) -> Integers:
    if not any(levels):
        raise ValueError(
            "A size for each level needs strata that are levels, and these go label by label. "
            "Stratify by one column of classes, or give one size for the whole part."
        )
    quotas = np.zeros((len(sizes.names), len(totals)), np.int64)
    quotas[0] = totals
    for part, (argument, size) in zip((-1, 1), sizes.given().items(), strict=False):
        if isinstance(size, Mapping):
            quotas[part] = _read_by_level(argument, size, levels, totals, quotas[0])
        else:
            rows = min(rows_for(size, int(totals.sum())), int(quotas[0].sum()))
            ideal = quotas[0] * rows / max(quotas[0].sum(), 1)
            quotas[part] = apportion(ideal, rows, [(0 * totals, quotas[0])])
        quotas[0] -= quotas[part]
    if not quotas.sum(axis=1).all():
        empty = sizes.names[quotas.sum(axis=1).argmin()]
        raise ValueError(f"The sizes for each level leave {empty} empty. Give it a row at least.")
    return quotas


def _read_by_level(
    argument: str,
    sizes: Mapping[object, float],
    strata: Sequence[Level],
    totals: Integers,
    room: Integers,
) -> Integers:
    levels = {level[0] if len(level) == 1 else level: at for at, level in enumerate(strata)}
    quotas = np.zeros(len(totals), np.int64)
    for level, size in sizes.items():
        if level not in levels:
            raise ValueError(
                f"{argument} names {brief(level)}, which is no level of stratify. "
                + suggest(level, sorted(levels, key=str))
            )
        at = levels[level]
        quotas[at] = rows_for(size, int(totals[at]))
        if quotas[at] > room[at]:
            raise ValueError(
                f"{argument} asks for {count(quotas[at], 'row')} of {brief(level)}, which has "
                f"{room[at]:,} to give. Ask for that many at most."
            )
    return quotas


def _check_room(fixed: Integers, quotas: Integers, strata: Strata, sizes: Sizes) -> None:
    held = tabulate(fixed + 1, strata.codes, (len(quotas) + 1, quotas.shape[1]))[1:]
    for part, stratum in np.argwhere(held > quotas):
        raise ValueError(
            f"keep has {count(held[part, stratum], 'row')} of {listing(strata.levels[stratum])} in "
            f"{sizes.names[part]}, where the sizes leave room for {quotas[part, stratum]:,}. "
            "Choose sizes that the labels allow."
        )


def read_kept(table: Table, position: int, sizes: Sizes) -> Integers:
    name = brief(table.names[position])
    variables = variables_at(table, [position])
    if len(variables) != 1:
        raise TypeError(f"keep={name} holds several values in each row. Use a column of labels.")
    labels = as_labels(variables[0].column)
    known, expected = sizes.spellings()
    codes = np.array([*(known.get(label_text(level), -2) for level in labels.levels), FREE])
    kept = codes[labels.codes]
    unknown = [labels.levels[at] for at in np.unique(labels.codes[kept == -2])]
    if unknown == ["valid"] and isinstance(sizes, HeldOut):
        raise ValueError(
            f"keep={name} holds 'valid' rows. Pass valid_size to extend that part too."
        )
    if unknown:
        raise ValueError(
            f"keep={name} holds {listing(unknown)}. Use {expected}; leave new rows missing."
        )
    return kept


def follow_groups(kept: Integers, groups: Integers, order: Integers) -> Integers:
    """New rows take the label of their group's old rows."""
    old, by_group = kept != FREE, np.full(groups.max() + 1, FREE, kept.dtype)
    by_group[groups[old]] = kept[old]
    if (torn := old & (by_group[groups] != kept)).any():
        raise ValueError(
            "keep has rows in different parts that groups or duplicates would hold together, such "
            f"as the row at position {order[torn].min():,}. Clear or correct the labels of its "
            "group, or drop one of the options."
        )
    return by_group[groups]
