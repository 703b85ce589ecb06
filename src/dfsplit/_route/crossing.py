"""``crossing="drop"``: values go to parts, and a row whose values lie in different parts gets none.

Such a row is assigned the number that follows the last part's.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Strata, read_strata
from dfsplit._encoding.table import Encoded
from dfsplit._frames.base import Table
from dfsplit._messages import count, percent
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.workers import Workers
from dfsplit._request.balanced import BalancedRequest, CrossingRequest
from dfsplit._route.balanced import Solution, solve_with_every_row, split_repeatedly
from dfsplit._route.grouping import disjoint_argument, pieces_of
from dfsplit._route.keep import part_of_each, read_kept
from dfsplit._route.outcome import Outcome, Overview
from dfsplit._route.shortfalls import check_sizes, check_strata
from dfsplit._solver.crossing import features
from dfsplit._solver.crossing.partition import assign_rows
from dfsplit._solver.crossing.score import Goal
from dfsplit._solver.problem import FREE

#: Whole pieces will do if they miss the sizes by no more than this share of the smallest part.
#: A higher share would drop rows less often, and meet the sizes less well.
NEAR_ENOUGH = 0.02


def split_crossing(frame: Table, request: CrossingRequest) -> Outcome:
    (outcome,) = split_repeatedly(frame, request, 1, _solve)
    counts = outcome.overview.counts[: len(request.sizes.names)]
    dropped = frame.n_rows - int(counts.sum())
    remark = "no row was dropped"
    if dropped:
        share = percent(dropped / frame.n_rows)
        remark = f"dropped {count(dropped, 'row')} ({share}) with values in different parts"
    overview = Overview(counts, (remark, *outcome.overview.remarks), dropped)
    return replace(outcome, overview=overview, is_sample=False)


def _solve(
    table: Table,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    workers: Workers,
    link_ids: Integers | None,
) -> Iterator[Solution]:
    if link_ids is None or not _must_drop(link_ids, table, encoded, request, roles):
        return solve_with_every_row(table, encoded, request, roles, workers, link_ids)
    return iter([_solve_with_drops(link_ids, table, encoded, request, roles, workers)])


def _must_drop(
    link_ids: Integers, table: Table, encoded: Encoded, request: BalancedRequest, roles: Roles
) -> bool:
    """False if whole pieces can meet the sizes."""
    if not roles.disjoint or link_ids.shape[1] == 1:
        return False
    pieces = pieces_of(link_ids)
    kept = read_kept(table, roles, request.sizes, encoded.order)
    _, is_torn = part_of_each(pieces, kept)
    sizes = request.sizes.rows(table.n_rows, encoded.distinct_rows)
    return bool(is_torn.any()) or not _can_pack(np.bincount(pieces), sizes)


def _can_pack(piece_sizes: Integers, sizes: list[int]) -> bool:
    """Whether the pieces fit, when each in turn from the largest goes where most room is left."""
    allowed = max(1, NEAR_ENOUGH * min(sizes))
    room = list(sizes)
    # The small pieces fill whatever room the others leave.
    for rows in np.sort(piece_sizes[piece_sizes > allowed])[::-1].tolist():
        room[room.index(max(room))] -= rows
    overflow = -sum(rows for rows in room if rows < 0)
    return overflow <= allowed and overflow < min(sizes)


def _solve_with_drops(
    link_ids: Integers,
    table: Table,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    workers: Workers,
) -> Solution:
    """Warns of what could not be met."""
    asked = request.sizes
    sizes = np.array(asked.rows(table.n_rows, encoded.distinct_rows))
    goal = Goal.of(sizes, np.array(asked.are_counts))
    strata = read_strata(table, roles.stratify, roles.settings, encoded.order, int(sizes.min()))
    fixed = _fixed_ids(link_ids, read_kept(table, roles, asked, encoded.order), encoded.order)

    rng = np.random.default_rng(request.seed)
    blocks = _features(link_ids, encoded, strata, request, roles, rng, workers)
    assignment = assign_rows(link_ids, features.as_weights(blocks), fixed, goal, rng, workers)

    counts = np.bincount(assignment, minlength=goal.parts + 1)[: goal.parts]
    if not counts.all():
        raise ValueError(
            f"{disjoint_argument(table, roles)}: no way was found to give "
            f"{asked.names[counts.argmin()]} a row that shares no value with the other parts. "
            "Ask for fewer parts, or keep one column apart with "
            f"groups={roles.as_typed(table.names[roles.disjoint[0]])}."
        )
    ideal = np.maximum(np.rint(goal.sizes(int(counts.sum()))), 1).astype(np.int64)
    check_sizes(counts, ideal, asked.names, grouped=True, kept=bool((fixed != FREE).any()))
    if roles.stratify:
        check_strata(assignment, strata, asked, table, roles)
    # The rows form no groups, so the column of ids with the fewest values stands for them.
    return Solution(assignment, strata, min(link_ids.T, key=lambda ids: len(np.unique(ids))))


def _fixed_ids(link_ids: Integers, kept: Integers, order: Integers) -> Integers:
    """The part that each id must be in, as a row of `kept` has it, or FREE."""
    per_row = link_ids.shape[1]
    fixed, is_torn = part_of_each(link_ids.ravel(), np.repeat(kept, per_row))
    if is_torn.any():
        raise ValueError(
            "keep has rows in different parts that share a value of disjoint, or a group, such as "
            f"the row at position {np.repeat(order, per_row)[is_torn].min():,}. Clear the labels "
            "of such rows."
        )
    return fixed


def _features(
    link_ids: Integers,
    encoded: Encoded,
    strata: Strata,
    request: BalancedRequest,
    roles: Roles,
    rng: np.random.Generator,
    workers: Workers,
) -> list[Integers]:
    """What each part should share with the table."""
    blocks = [features.of_degrees(link_ids)]
    if encoded.points.width:
        blocks.append(features.of_points(encoded.points, features.COLUMNS_VARIANCE, rng, workers))
    is_target = encoded.variables_of(roles.target)
    if is_target.any():
        target = encoded.points.select(np.flatnonzero(is_target))
        blocks.append(features.of_points(target, features.NAMED_VARIANCE, rng, workers))
    if roles.stratify:
        blocks.append(features.of_tags(strata.as_tags(), rng))
    return blocks
