"""States the solver's problem: the sizes, strata, groups and earlier labels of a table."""

from dataclasses import replace

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._encoding.settings import Settings
from dfsplit._encoding.strata import Strata, read_strata
from dfsplit._encoding.table import Encoded
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Integers
from dfsplit._request.balanced import BalancedRequest
from dfsplit._request.sizes import HeldOut, Sizes
from dfsplit._route.by_level import quotas_by_level
from dfsplit._route.cover import with_cover
from dfsplit._route.grouping import read_groups
from dfsplit._route.keep import check_room, follow_groups, read_kept
from dfsplit._solver.problem import Problem


def state_problem(
    table: Table,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    link_ids: Integers | None,
) -> tuple[Problem, Strata]:
    """The problem, in canonical order, and what its strata stand for.

    Unless sizes are given by level, it holds only the size of each part. The solver shares those
    among the strata, in `_solver.start.quotas`.
    """
    roles.check_types(table)
    asked, order = request.sizes, encoded.order
    sizes = np.array(asked.rows(table.n_rows, encoded.distinct_rows))
    settings = strata_settings(roles, asked)
    strata = read_strata(table, roles.stratify, settings, order, _smallest_part(sizes, asked))

    quotas = mixture = None
    if isinstance(asked, HeldOut) and asked.by_level:
        quotas = quotas_by_level(asked, strata.levels, np.bincount(strata.codes))
        sizes = quotas.sum(axis=1)
        # A part should then look like its own mix of the strata, and not like the whole table.
        mixture = quotas / quotas.sum(axis=0)

    groups = (
        None if link_ids is None else read_groups(table, order, request, roles, sizes, link_ids)
    )
    fixed = read_kept(table, roles, asked, order)
    if roles.keep and groups is not None:
        fixed = follow_groups(fixed, groups, order)
    elif roles.keep and quotas is not None:
        check_room(fixed, quotas, strata, asked)

    problem = Problem(
        sizes=sizes,
        strata=strata.codes,
        fixed=fixed,
        draws=encoded.draws,
        groups=groups,
        tags=strata.tags,
        folds=asked.are_folds,
        favours_train=asked.favours_train(sizes),
        spread_by_chance=request.spread == "chance",
        nested=isinstance(asked, HeldOut),
        quotas=quotas,
        mixture=mixture,
    )
    return with_cover(problem, table, encoded, request, roles), strata


def strata_settings(roles: Roles, asked: Sizes) -> Settings:
    """Sizes by level name values of the strata, so even numbers are then read as levels."""
    if asked.by_level:
        return replace(roles.settings, nominal=frozenset(roles.stratify))
    return roles.settings


def _smallest_part(sizes: Integers, asked: Sizes) -> int:
    """The rows of the smallest part, which limit how fine the strata may be."""
    if isinstance(asked, HeldOut):
        # Train and valid count as one, so that test does not depend on valid_size.
        return int(min(sizes[-1], sizes[:-1].sum()))
    return int(sizes.min())
