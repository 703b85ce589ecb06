"""``crossing="drop"``: values go to parts, and a row whose values lie in different parts gets none.

Such a row is assigned the number that follows the last part's.
"""

from dataclasses import replace

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Strata, read_strata
from dfsplit._encoding.table import Encoded
from dfsplit._frames.base import Table
from dfsplit._messages import count, listing, percent
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.workers import ONE_THREAD, Workers
from dfsplit._request.request import Request
from dfsplit._route.grouping import disjoint_argument, pieces_of
from dfsplit._route.keep import part_of_each, read_kept
from dfsplit._route.shortfalls import check_sizes, check_strata
from dfsplit._solver.crossing import features
from dfsplit._solver.crossing.partition import assign_rows
from dfsplit._solver.crossing.score import Goal
from dfsplit._solver.problem import FREE

#: Whole pieces will do if they miss the sizes by no more than this share of the smallest part.
#: A higher share would drop rows less often, and meet the sizes less well.
NEAR_ENOUGH = 0.02
#: The dropped and the kept rows are compared on so many of each. More would take longer.
COMPARED_ROWS = 10_000


def must_drop(
    ends: Integers, table: Table, encoded: Encoded, request: Request, roles: Roles
) -> bool:
    """False if whole pieces can meet the sizes, so that the usual route keeps every row."""
    if request.crossing != "drop" or not roles.disjoint or ends.shape[1] == 1:
        return False
    pieces = pieces_of(ends)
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


def split_with_drops(
    ends: Integers, table: Table, encoded: Encoded, request: Request, roles: Roles, workers: Workers
) -> tuple[Integers, Strata]:
    """The part of each row in canonical order, and the strata. Warns of what could not be met."""
    asked = request.sizes
    sizes = np.array(asked.rows(table.n_rows, encoded.distinct_rows))
    goal = Goal.of(sizes, np.array(asked.are_counts))
    strata = read_strata(table, roles.stratify, roles.settings, encoded.order, int(sizes.min()))
    fixed = _fixed_ends(ends, read_kept(table, roles, asked, encoded.order), encoded.order)

    rng = np.random.default_rng(request.seed)
    blocks = _features(ends, encoded, strata, request, roles, rng, workers)
    assignment = assign_rows(ends, features.as_weights(blocks), fixed, goal, rng, workers)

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
    return assignment, strata


def _fixed_ends(ends: Integers, kept: Integers, order: Integers) -> Integers:
    """The part that each end must be in, as a row of `kept` has it, or FREE."""
    n_ends = ends.shape[1]
    fixed, is_torn = part_of_each(ends.ravel(), np.repeat(kept, n_ends))
    if is_torn.any():
        raise ValueError(
            "keep has rows in different parts that share a value of disjoint, or a group, such as "
            f"the row at position {np.repeat(order, n_ends)[is_torn].min():,}. Clear the labels of "
            "such rows."
        )
    return fixed


def _features(
    ends: Integers,
    encoded: Encoded,
    strata: Strata,
    request: Request,
    roles: Roles,
    rng: np.random.Generator,
    workers: Workers,
) -> list[Integers]:
    """What each part should share with the table."""
    blocks = [features.of_degrees(ends)]
    if request.method != "random" and encoded.points.width:
        blocks.append(features.of_points(encoded.points, features.COLUMNS_VARIANCE, rng, workers))
    is_target = encoded.variables_of(roles.target)
    if is_target.any():
        target = encoded.points.select(np.flatnonzero(is_target))
        blocks.append(features.of_points(target, features.NAMED_VARIANCE, rng, workers))
    if roles.stratify:
        blocks.append(features.of_tags(strata.as_tags(), rng))
    return blocks


def describe_dropped(is_dropped: Mask, encoded: Encoded) -> tuple[str, ...]:
    """How many rows were dropped, and whether they differ. The mask is in canonical order."""
    # Every split loads this module, and few need the report's measures.
    from dfsplit._report.measures.columns import compare_variables, unlike_the_unlabelled

    if not is_dropped.any():
        return ("no row was dropped",)
    dropped = f"{count(int(is_dropped.sum()), 'row')} ({percent(is_dropped.mean())})"
    lines = [f"dropped {dropped} with values in different parts"]

    # The canonical order is a shuffle, so the first rows are a random sample.
    sides = [encoded.order[side][:COMPARED_ROWS] for side in (~is_dropped, is_dropped)]
    rows, side_of_row = np.concatenate(sides), np.repeat([0, 1], [len(side) for side in sides])
    sampled = [variable.take(rows) for variable in encoded.coded_variables]
    with_values = [variable for variable in sampled if not variable.column.is_missing().all()]
    sample = replace(encoded, variables=with_values)
    compared = compare_variables(sample, side_of_row, [1], ONE_THREAD)
    if names := unlike_the_unlabelled((each.name, comparison) for each, comparison in compared):
        lines.append(f"the dropped rows differ from the kept ones in {listing(names, 3)}")
    return tuple(lines)
