"""Solves a `Problem`: a random start that meets its constraints, then a search that keeps them."""

from dataclasses import replace
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import rank_within, tabulate
from dfsplit._solver.assignment import settle
from dfsplit._solver.counts import Counts
from dfsplit._solver.coverage import pins
from dfsplit._solver.problem import FREE, Problem
from dfsplit._solver.quotas import deal, quota_table

Number = TypeVar("Number", bound=np.number[Any])


class Search(Protocol):
    def improve(
        self,
        problem: Problem,
        labels: Integers,
        movable: Mask,
        counts: Counts | None,
        rng: np.random.Generator,
    ) -> None:
        """Change the `labels` of the `movable` items in place.

        Without groups, each part must keep its number of rows from each stratum.
        """


def solve(problem: Problem, search: Search, rng: np.random.Generator) -> Integers:
    """The part of each row."""
    everywhere = np.ones(problem.parts, bool)
    if not problem.nested or problem.parts == 2:
        return problem.of_rows(_assign(problem, search, everywhere, rng))

    last = problem.parts - 1
    chosen = solve(_with_others_as_one(problem), search, rng) == 1
    rest = replace(problem, fixed=np.where(chosen, last, problem.fixed))
    labels = _assign(rest, search, np.arange(problem.parts) < last, rng)
    if problem.groups is not None:
        # The groups that suit the last part alone may be the only ones that suit another.
        free = problem.of_items(problem.fixed) == FREE
        settle(_counts(problem, everywhere), labels, free, labels == last, rng)
    return problem.of_rows(labels)


def _with_others_as_one(problem: Problem) -> Problem:
    def merged(table: NDArray[Number]) -> NDArray[Number]:
        return np.array([table[:-1].sum(axis=0), table[-1]])

    return replace(
        problem,
        sizes=merged(problem.sizes),
        fixed=np.where(problem.fixed == FREE, FREE, problem.fixed == problem.parts - 1),
        quotas=None if problem.quotas is None else merged(problem.quotas),
        mixture=None if problem.mixture is None else merged(problem.mixture),
    )


def _assign(problem: Problem, search: Search, open: Mask, rng: np.random.Generator) -> Integers:
    """The part of each item. Free items go only to the `open` parts."""
    pinned = pins(problem, rng)
    if problem.groups is None:
        labels, movable = _deal_rows(problem, pinned, rng)
        counts = None if problem.labels is None else _counts(problem, open)
        search.improve(problem, labels, movable, counts, rng)
        return labels

    free = problem.of_items(problem.fixed) == FREE
    labels = _deal_groups(problem, pinned, open, rng)
    movable = _leave_some_to_chance(labels, free & (pinned == FREE), rng)
    counts = _counts(problem, open)
    search.improve(problem, labels, movable, counts, rng)
    if settle(counts, labels, free, pinned != FREE, rng):
        search.improve(problem, labels, movable, counts.holding(labels), rng)
    return labels


def _quotas(problem: Problem, fixed: Integers, pinned: Integers) -> Integers:
    """The free rows that each stratum gives to each part. `pinned` counts those for train."""
    shape = problem.parts + 1, len(problem.stratum_sizes)
    table = tabulate(fixed + 1, problem.strata, shape)
    free, held = table[0], table[1:]
    if problem.quotas is not None:
        return problem.quotas - held
    wanted = np.maximum(pinned, held[0] == 0) * (not problem.folds)
    return quota_table(problem.sizes, free, held, wanted)


def _counts(problem: Problem, open: Mask) -> Counts:
    nothing = np.zeros(len(problem.stratum_sizes), np.int64)
    quotas = _quotas(problem, np.full(problem.rows, FREE, np.int8), nothing)
    return Counts.of(problem, quotas, open)


def _deal_rows(
    problem: Problem, pinned: Integers, rng: np.random.Generator
) -> tuple[Integers, Mask]:
    """Random labels that meet the quotas, and the rows that may still move."""
    shape = problem.parts, len(problem.stratum_sizes)
    rows = np.flatnonzero(pinned != FREE)
    parts, strata = pinned[rows], problem.strata[rows]
    quotas = _quotas(problem, problem.fixed, tabulate(parts, strata, shape)[0])
    # The sizes and strata come before a level's place in train.
    fitting = rank_within(parts.astype(np.int64) * shape[1] + strata) < quotas[parts, strata]
    quotas -= tabulate(parts[fitting], strata[fitting], shape)
    labels = problem.fixed.astype(np.int32)
    labels[rows[fitting]] = parts[fitting]
    movable = labels == FREE
    labels[movable] = deal(problem.strata[movable], quotas, rng)
    return labels, movable


def _deal_groups(
    problem: Problem, pinned: Integers, open: Mask, rng: np.random.Generator
) -> Integers:
    """Random labels that give each part about its size."""
    labels = np.maximum(problem.of_items(problem.fixed), pinned).astype(np.int32)
    held = np.bincount(labels + 1, problem.item_sizes, problem.parts + 1)
    parts = np.flatnonzero(open)
    room = np.maximum(problem.sizes - held[1:], 1e-9)[parts]
    free = rng.permutation(np.flatnonzero(labels == FREE))
    sizes = problem.item_sizes[free]
    middles = (np.cumsum(sizes) - sizes / 2) * room.sum() / max(held[0], 1)
    labels[free] = parts[np.searchsorted(np.cumsum(room)[:-1], middles)]
    return labels


def _leave_some_to_chance(labels: Integers, movable: Mask, rng: np.random.Generator) -> Mask:
    """Hold back half of the largest part's lead in groups over the next.

    Among few groups, a search of them all would end in the same split from every start.
    """
    held = np.bincount(labels[movable], minlength=2)
    largest = np.flatnonzero(movable & (labels == held.argmax()))
    movable = movable.copy()
    movable[rng.permutation(largest)[: (held.max() - np.sort(held)[-2]) // 2]] = False
    return movable
