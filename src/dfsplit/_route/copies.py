"""``duplicates="auto"``: copies stay together, unless chance explains them or something bars it."""

from collections.abc import Iterator

import numpy as np

from dfsplit._encoding.coincidences import has_copies, largest_set
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded
from dfsplit._frames.base import Table
from dfsplit._messages import count, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import renumber, tabulate
from dfsplit._numeric.workers import Workers
from dfsplit._request.balanced import BalancedRequest
from dfsplit._route.grouping import pieces_of, unless_all_alone
from dfsplit._route.keep import divide_by_labels, read_kept
from dfsplit._solver.problem import FREE, Problem
from dfsplit._solver.start.coverage import uncovered_rows

#: The rows that are tried for a move, as one that holds a rare level may fail; and the most moves.
MOST_TRIED, MOST_MOVES = 5, 50


def with_copies(
    link_ids: Integers | None,
    table: Table,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    workers: Workers,
) -> Integers | None:
    """The `link_ids`, and last each row's set of copies; None if that adds no tie."""
    if not (request.tests_for_copies and has_copies(encoded)):
        return None
    # This needs scipy, which is loaded on first use.
    from dfsplit._encoding.copies import copy_sets

    sets = renumber(copy_sets(table, encoded, "auto", workers))
    kept = read_kept(table, roles, request.sizes, encoded.order)
    sets = divide_by_labels(sets, kept)
    if link_ids is None:
        return None if unless_all_alone(sets) is None else sets[:, None]
    joined = np.column_stack([link_ids, sets + link_ids.max() + 1])
    before, after = np.bincount(pieces_of(link_ids)), np.bincount(pieces_of(joined))
    if after.max() > max(largest_set(len(sets)), 2 * before.max()):
        warn_of_divided(f"They chain the groups into one of {count(int(after.max()), 'row')}.")
        return None
    return joined if len(after) < len(before) else None


def with_exact_sizes(parts: Integers, problem: Problem) -> Integers:
    """Move rows without a copy to the parts that are short, if their strata allow it.

    The solver rounds each stratum's share of a part one way, and would sooner miss a size than that
    count. Where a set of copies is in its way, rounding the other way meets both.
    """
    if problem.tags is not None or problem.quotas is not None:
        return parts
    for _ in range(MOST_MOVES):
        surplus = np.bincount(parts, minlength=problem.parts) - problem.sizes
        moves = _moves(parts, problem, surplus) if surplus.any() else ()
        covered = (
            each for each in moves if _uncovered(each, problem) <= _uncovered(parts, problem)
        )
        if (moved := next(covered, None)) is None:
            break
        parts = moved
    return parts


def _moves(parts: Integers, problem: Problem, surplus: Integers) -> Iterator[Integers]:
    """Assignments in which an overfull part has passed a row on towards a short one.

    A row leaves a part with more than its share of the row's stratum, for a part with less.
    """
    shape = problem.parts, len(problem.stratum_sizes)
    held, due = (
        tabulate(parts, problem.strata, shape),
        np.outer(problem.shares, problem.stratum_sizes),
    )
    # Train and test keep their last row of a stratum. Among folds, it is no matter which lacks one.
    can_leave = (held > np.maximum(due, 0 if problem.folds else 1))[parts, problem.strata]
    can_leave &= (problem.of_rows(problem.item_sizes) == 1) & (problem.fixed == FREE)
    # A breadth-first search, from the short parts back. The list grows as it is gone through.
    takers = np.flatnonzero(surplus < 0).tolist()
    for taker in takers:
        fits = can_leave & (held[taker] < due[taker])[problem.strata]
        for row in np.flatnonzero(fits & (surplus[parts] > 0))[:MOST_TRIED]:
            yield np.where(np.arange(len(parts)) == row, taker, parts)
        takers += [part for part in np.unique(parts[fits]).tolist() if part not in takers]


def _uncovered(parts: Integers, problem: Problem) -> list[int]:
    """For each column whose levels should be in train, the tested rows whose level is not."""
    covered, of_items = problem.must_cover + problem.should_cover, problem.of_items(parts)
    return [int(uncovered_rows(problem, codes, of_items).sum()) for codes in covered]


def warn_of_divided(cause: object) -> None:
    """Say why a table is split as with ``duplicates="free"``, although it has copies."""
    warn(
        "The table has copies, which flatter a score if they are in two parts, but they could not "
        f"be kept together. {cause} To accept that, pass duplicates='free'."
    )


def describe_copies(rows: int) -> str:
    """A line of the printed split. So many `rows` are in sets of two or more."""
    return f"{count(rows, 'row')} kept with their copies (duplicates='auto')"
