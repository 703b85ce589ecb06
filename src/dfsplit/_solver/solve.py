"""Solves a `Problem`: a random start that meets its constraints, then a search that keeps them.

The caller *fixes* rows in a part. The solver may *pin* more, to keep a level in train.
The start puts the items in a random *line*, and cuts that into parts.
"""

from dataclasses import replace
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import stable_order
from dfsplit._solver.problem import FREE, TRAIN, Problem
from dfsplit._solver.search.assignment import settle
from dfsplit._solver.search.counts import Counts
from dfsplit._solver.start import coverage
from dfsplit._solver.start.deal import deal_groups, deal_rows, free_quotas, has_room, random_line
from dfsplit._solver.start.quotas import check_quota_count

Number = TypeVar("Number", bound=np.number[Any])


class Search(Protocol):
    """What a method does with the random start."""

    def improve(
        self,
        problem: Problem,
        assignment: Integers,
        movable: Mask,
        counts: Counts | None,
        rng: np.random.Generator,
    ) -> None:
        """Change the `assignment` of the `movable` items in place.

        Without groups, each part must keep its number of rows from each stratum.
        """


def solve(problem: Problem, search: Search, rng: np.random.Generator) -> Integers:
    """The part of each row."""
    check_quota_count(problem.parts, len(problem.stratum_sizes))
    assignment = _assign_items(problem, search, rng)
    uncovered = (coverage.uncovered_rows(problem, each, assignment) for each in problem.must_cover)
    if any(rows.any() for rows in uncovered):
        # The sizes are tight, or strata or groups stood in the way. So the cover is settled first.
        if problem.folds:
            pinned = coverage.pins(problem, problem.must_cover, assignment, rng)
        else:
            pinned = coverage.fewest_for_train(problem, problem.must_cover)
        settled = replace(problem, fixed=problem.of_rows(pinned))
        if has_room(settled):
            assignment = _assign_items(settled, search, rng)
    return problem.of_rows(assignment)


def _test_first(problem: Problem, search: Search, rng: np.random.Generator) -> Integers:
    """With a valid part, the test part is chosen first, so that it does not depend on the valid."""
    last = problem.parts - 1
    in_last = problem.of_rows(_assign_items(_with_others_as_one(problem), search, rng)) == 1
    rest = replace(problem, fixed=np.where(in_last, last, problem.fixed))
    assignment = _assign_items(rest, search, rng, open_parts=np.arange(problem.parts) < last)
    if problem.groups is not None:
        # The groups that suit the last part alone may be the only ones that suit another.
        free, everywhere = problem.of_items(problem.fixed) == FREE, np.ones(problem.parts, bool)
        settle(_counts(problem, everywhere), assignment, free, assignment == last, rng)
    return assignment


def _with_others_as_one(problem: Problem) -> Problem:
    """The problem of two parts: 1 is the last part, and 0 is all the others."""

    def merged(table: NDArray[Number]) -> NDArray[Number]:
        return np.array([table[:-1].sum(axis=0), table[-1]])

    fixed_in_two = np.where(problem.fixed == problem.parts - 1, 1, 0)
    return replace(
        problem,
        sizes=merged(problem.sizes),
        fixed=np.where(problem.fixed == FREE, FREE, fixed_in_two),
        quotas=None if problem.quotas is None else merged(problem.quotas),
        mixture=None if problem.mixture is None else merged(problem.mixture),
    )


def _assign_items(
    problem: Problem, search: Search, rng: np.random.Generator, open_parts: Mask | None = None
) -> Integers:
    """The part of each item. Free items go only to the `open_parts`, or else to any."""
    if open_parts is None:
        if problem.nested and problem.parts > 2:
            return _test_first(problem, search, rng)
        open_parts = np.ones(problem.parts, bool)
    variables = problem.must_cover + problem.should_cover
    line = random_line(problem)
    pinned: Integers = np.full(problem.items, FREE, np.int32)
    if not problem.folds:
        pinned[coverage.sole_holders(problem, variables)] = TRAIN
    assignment = _deal_and_improve(problem, search, line, pinned, open_parts, rng)

    # If some level is left uncovered, pin what covers it and go on from this assignment.
    if coverage.can_be_mended(problem, variables, assignment):
        pinned = coverage.pins(problem, variables, assignment, rng)
        # Dealing from this line gives the same assignment again, as far as the new pins allow.
        line = line[stable_order(assignment[line])]
        assignment = _deal_and_improve(problem, search, line, pinned, open_parts, rng)
    return assignment


def _deal_and_improve(
    problem: Problem,
    search: Search,
    line: Integers,
    pinned: Integers,
    open_parts: Mask,
    rng: np.random.Generator,
) -> Integers:
    """The part of each item, from one start. Items that the problem fixes ignore their pins."""
    fixed = problem.of_items(problem.fixed)
    pinned = np.where(fixed == FREE, pinned, FREE)
    if problem.groups is None:
        assignment, movable = deal_rows(problem, line, pinned)
        # Dealing meets the quotas of strata exactly, but not those of tags.
        counts = None if problem.tags is None else _counts(problem, open_parts)
        search.improve(problem, assignment, movable, counts, rng)
        return assignment

    assignment, movable = deal_groups(problem, line, pinned, open_parts)
    movable = _leave_some_to_chance(assignment, movable, rng)
    counts = _counts(problem, open_parts)
    search.improve(problem, assignment, movable, counts, rng)
    if settle(counts, assignment, fixed == FREE, pinned != FREE, rng):
        # Settling met the counts with no regard for balance, which this restores.
        search.improve(problem, assignment, movable, counts.holding(assignment), rng)
    return assignment


def _counts(problem: Problem, open_parts: Mask) -> Counts:
    """What each part should hold in all, whichever rows are fixed or pinned."""
    none_fixed = np.full(problem.rows, FREE, np.int8)
    none_pinned = np.zeros(len(problem.stratum_sizes), np.int64)
    quotas = free_quotas(problem, none_fixed, none_pinned)
    return Counts.of(problem, quotas, open_parts)


def _leave_some_to_chance(assignment: Integers, movable: Mask, rng: np.random.Generator) -> Mask:
    """Hold back half of the largest part's lead in groups over the next.

    Among few groups, a search of them all would end in the same split from every start.
    """
    group_counts = np.bincount(assignment[movable], minlength=2)
    runner_up, most = np.sort(group_counts)[-2:]
    in_largest = np.flatnonzero(movable & (assignment == group_counts.argmax()))
    held_back = rng.permutation(in_largest)[: (most - runner_up) // 2]
    movable = movable.copy()
    movable[held_back] = False
    return movable
