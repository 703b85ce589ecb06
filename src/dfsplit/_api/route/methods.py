"""The table of methods: from an encoded table and its problem to the part of each row."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dfsplit._api.options import Request
from dfsplit._classic import maximin
from dfsplit._classic.ccp import Procedure
from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.balance import Balance, balance
from dfsplit._solver.counts import Counts
from dfsplit._solver.driver import Search, solve
from dfsplit._solver.energy import Energy
from dfsplit._solver.problem import Problem


@dataclass(frozen=True)
class Task:
    request: Request
    points: Points
    #: Marks the variables that are to be predicted.
    target: Mask
    problem: Problem
    rng: np.random.Generator
    workers: Workers
    #: Whether the problem's labels say all that the points do.
    only_labels: bool = False

    def solve(self, search: Search) -> Integers:
        return solve(self.problem, search, self.rng)


@dataclass(frozen=True)
class Method:
    label: Callable[[Task], Integers]
    #: Raises, before any work, if a table with parts of these sizes is beyond the method.
    check: Callable[[Request, list[int]], None] = lambda request, sizes: None


def _at_random(task: Task) -> Integers:
    return task.solve(Balance())


def _balanced(task: Task) -> Integers:
    if task.only_labels:
        # Meeting their counts is the balance: swaps that keep those counts gain next to nothing.
        return _at_random(task)
    return task.solve(balance(task.points, task.problem, task.target, task.rng, task.workers))


def _energy(task: Task) -> Integers:
    return task.solve(Energy(task.points, task.request.effort, task.workers))


@dataclass(frozen=True)
class _NearestToSupportPoints:
    points: Points
    procedure: Procedure
    workers: Workers

    def improve(
        self,
        problem: Problem,
        labels: Integers,
        movable: Mask,
        counts: Counts | None,
        rng: np.random.Generator,
    ) -> None:
        sizes = np.bincount(labels[movable], minlength=problem.parts)
        labels[movable] = 0
        for part in np.flatnonzero(sizes[1:])[::-1] + 1:
            free = movable & (labels == 0)
            workers = self.workers.part(1 / (problem.parts - 1))
            chosen = self.procedure.choose(self.points, free, sizes[part], labels > 0, rng, workers)
            labels[chosen] = part


def _ccp(task: Task) -> Integers:
    return task.solve(_NearestToSupportPoints(task.points, task.request.procedure, task.workers))


def _check_ccp(request: Request, sizes: list[int]) -> None:
    request.procedure.check(sum(sizes), min(sizes[-1], sum(sizes[:-1])))


def _dense(task: Task) -> Floats:
    maximin.check_limits(len(task.points), task.points.width)
    return task.points.take(slice(None)).astype(np.float64)


def _kennard_stone(task: Task) -> Integers:
    return maximin.kennard_stone(
        _dense(task), task.problem.sizes[1], task.problem.groups, task.workers
    ).view(np.int8)


def _duplex(task: Task) -> Integers:
    return maximin.duplex(
        _dense(task), task.problem.sizes[1], task.problem.groups, task.workers
    ).view(np.int8)


def _spxy(task: Task) -> Integers:
    if task.target.all() or not task.target.any():
        raise ValueError(
            "spxy needs both the target and some other column to vary. Choose another target, or "
            "use kennard_stone."
        )
    rows = _dense(task)
    target = np.repeat(task.target, task.points.widths)
    tested = maximin.spxy(
        rows[:, ~target], rows[:, target], task.problem.sizes[1], task.problem.groups, task.workers
    )
    return tested.view(np.int8)


def _check_maximin(request: Request, sizes: list[int]) -> None:
    maximin.check_limits(sum(sizes))


METHODS = {
    "balanced": Method(_balanced),
    "energy": Method(_energy),
    "ccp": Method(_ccp, _check_ccp),
    "random": Method(_at_random),
    "kennard_stone": Method(_kennard_stone, _check_maximin),
    "duplex": Method(_duplex, _check_maximin),
    "spxy": Method(_spxy, _check_maximin),
}


def label(task: Task) -> Integers:
    """With nothing to balance, every method is a random split."""
    if task.problem.sizes[-1] == task.problem.rows:
        return np.full(task.problem.rows, task.problem.parts - 1)
    return METHODS[task.request.method if task.points.width else "random"].label(task)
