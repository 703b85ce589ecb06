"""Says where a split falls short of what was asked for."""

from collections.abc import Hashable, Sequence

import numpy as np

from dfsplit._encoding.record import Encoding
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Level, Strata
from dfsplit._frames.base import Table
from dfsplit._messages import brief, count, listing, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import count_keys, indicator
from dfsplit._parts import oversized
from dfsplit._request.balanced import BalancedRequest
from dfsplit._request.sizes import Sizes, Subset
from dfsplit._route.by_level import as_written
from dfsplit._route.cover import check_covered
from dfsplit._solver.problem import FREE, TRAIN, Problem

#: A part that misses its size by more than a row and this share has missed it by much. A lower
#: share would warn of misses that whole groups make unavoidable, and a higher one hide real ones.
TOLERANCE = 0.1
#: With more parts than this, such as folds, only the first that lacks a level gets a warning.
MOST_PARTS_WARNED = 3


def warn_of_columns(warnings: Sequence[str], encoding: Encoding) -> None:
    """Issue the warnings about columns, and one of a table that has nothing to balance."""
    if encoding.width:
        for message in warnings:
            warn(message)
    elif warnings:
        for message in warnings:
            warn(f"{message} As it is, the split is random.")
    else:
        shown = encoding.columns[:4]
        reasons = "; ".join(f"{brief(column.name)}: {column.detail}" for column in shown)
        warn(
            f"There is nothing to balance ({reasons or 'no columns'}), so the split is random. "
            "Add columns that vary, or call `random`."
        )


def check_assignment(
    assignment: Integers,
    problem: Problem,
    strata: Strata,
    table: Table,
    request: BalancedRequest,
    roles: Roles,
) -> None:
    """Warn of, or refuse, an assignment that misses the cover, the sizes or the strata."""
    check_covered(assignment, problem, table, roles)
    sizes = count_keys(assignment, problem.parts)
    if problem.groups is not None and not isinstance(request.sizes, Subset):
        of_copies = not (roles.groups or roles.disjoint)
        tested = None if problem.folds or not problem.favours_train else int(sizes[1:].max())
        if fault := oversized(problem.item_sizes, tested, of_copies):
            warn(" ".join(fault))
    check_sizes(
        sizes,
        problem.sizes,
        request.sizes.names,
        grouped=problem.groups is not None,
        stratified=problem.tags is not None or bool(problem.strata.any()),
        kept=bool((problem.fixed != FREE).any()),
    )
    if roles.stratify:
        check_strata(assignment, strata, request.sizes, table, roles, problem.quotas)


def check_sizes(
    sizes: Integers,
    asked: Integers,
    names: Sequence[str],
    *,
    grouped: bool,
    kept: bool,
    stratified: bool = False,
) -> None:
    """Speak of the worst part whose size is not the one asked for.

    An empty part is an error. Groups cannot be cut to size, so with them a large miss is only a
    warning. Without them the cause is `keep`: a large miss is an error, and a small one a warning.
    """
    causes = []
    if grouped:
        causes.append("whole groups")
    if grouped and stratified:
        causes.append("strata")
    if kept:
        causes.append("the labels in keep")

    misses = np.abs(sizes - asked)
    if not misses.any():
        return
    # Empty parts come first, and then the largest miss for its size.
    worst_first = np.lexsort((-misses / np.maximum(asked, 1), sizes > 0))
    for part in worst_first:
        message = (
            f"With {' and '.join(causes)}, {names[part]} has {count(int(sizes[part]), 'row')} "
            f"where {asked[part]:,} were asked for. Choose sizes that they allow."
        )
        is_large = misses[part] > max(1, TOLERANCE * asked[part])
        if sizes[part] == 0 or (is_large and not grouped):
            raise ValueError(message)
        if is_large or (misses[part] > 1 and not grouped):
            warn(message)
            return


def warn_of_absent(
    absent: Sequence[Sequence[Level]], parts: Sequence[str], columns: Sequence[Hashable]
) -> None:
    """`absent` has the levels that each of the `parts` lacks."""
    stratify = brief(columns[0] if len(columns) == 1 else columns)
    for levels, part in zip(absent[::-1], parts[::-1], strict=True):
        if not levels:
            continue
        warn(
            f"stratify={stratify}: {part} has no row of {listing(map(as_written, levels))}. Such a "
            "level has too few rows, or groups, for a part of this size. If each part must have "
            "one, merge rare levels or ask for larger parts."
        )
        if len(parts) > MOST_PARTS_WARNED:
            return


def check_strata(
    assignment: Integers,
    strata: Strata,
    sizes: Sizes,
    table: Table,
    roles: Roles,
    quotas: Integers | None = None,
) -> None:
    """Warn of the strata or tags that a part lacks, unless its quota is zero."""
    for message in strata.warnings:
        warn(message)
    parts, levels = len(sizes.names), strata.levels or [(name,) for name in strata.names]
    # The last of these parts takes the rows that are in none.
    held = (indicator(assignment, parts + 1) @ strata.as_tags()).toarray()[:parts]
    is_absent = held == 0 if quotas is None else (held == 0) & (quotas > 0)
    if isinstance(sizes, Subset):
        # The rows that a subset leaves behind are not returned.
        is_absent[TRAIN] = False
    absent = [[levels[stratum] for stratum in np.flatnonzero(of_part)] for of_part in is_absent]
    warn_of_absent(absent, sizes.names, [table.names[position] for position in roles.stratify])
