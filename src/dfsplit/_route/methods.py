"""The table of methods: from an encoded table and its problem to the part of each row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._classic import maximin
from dfsplit._classic.ccp import Procedure
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded
from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._request.request import Request
from dfsplit._solver.energy.blocks import Energy
from dfsplit._solver.objective.build import build_objective
from dfsplit._solver.objective.models.study import Target
from dfsplit._solver.problem import TRAIN, Problem
from dfsplit._solver.search.balance import Balance
from dfsplit._solver.search.counts import Counts
from dfsplit._solver.solve import Search, solve


@dataclass(frozen=True)
class Task:
    """All that a method may use. Rows are in canonical order."""

    request: Request
    points: Points
    target: Target
    problem: Problem
    rng: np.random.Generator
    workers: Workers
    #: Whether the problem's tags say all that the points do.
    only_tags: bool

    def solve(self, search: Search) -> Integers:
        return solve(self.problem, search, self.rng)


def _has_no_limits(request: Request, sizes: list[int]) -> None:
    """The check of a method that takes a table of any size."""


@dataclass(frozen=True)
class Method:
    #: Gives the part of each row.
    assign: Callable[[Task], Integers]
    #: Raises, before any work, if a table with parts of these sizes is beyond the method.
    check: Callable[[Request, list[int]], None] = _has_no_limits


def assign(
    problem: Problem,
    encoded: Encoded,
    request: Request,
    roles: Roles,
    workers: Workers,
    *,
    tagged: Sequence[int] = (),
) -> Integers:
    """The part of each row, by the request's method. `tagged` columns are held by the tags."""
    if problem.sizes[-1] == problem.rows:
        # A subset may take the whole table.
        return np.full(problem.rows, problem.parts - 1)
    task = Task(
        request=request,
        points=encoded.points,
        target=_target(encoded, roles),
        problem=problem,
        rng=np.random.default_rng(request.seed),
        workers=workers,
        only_tags=bool(encoded.variables_of(tagged).all()),
    )
    # With nothing to balance, every method is a random split.
    method = request.method if encoded.points.width else "random"
    return METHODS[method].assign(task)


def _target(encoded: Encoded, roles: Roles) -> Target:
    """Which variables are to be predicted, and which rows have a value in all of them."""
    is_known = np.ones(len(encoded.order), bool)
    for variable in encoded.variables:
        position, _ = variable.key
        if position in roles.target:
            is_known &= ~variable.column.is_missing()[encoded.order]
    return Target(encoded.variables_of(roles.target), is_known)


def _at_random(task: Task) -> Integers:
    # Without an objective, the search only meets the constraints.
    return task.solve(Balance())


def _balanced(task: Task) -> Integers:
    if task.only_tags:
        # Meeting their counts is the balance: swaps that keep those counts gain next to nothing.
        return _at_random(task)
    objective = build_objective(task.points, task.problem, task.target, task.rng, task.workers)
    return task.solve(Balance(objective))


def _energy(task: Task) -> Integers:
    return task.solve(Energy(task.points, task.request.effort, task.workers))


@dataclass(frozen=True)
class _NearestToSupportPoints:
    """The published algorithm as a `Search`: a part is the rows nearest to its support points."""

    points: Points
    procedure: Procedure
    workers: Workers

    def improve(
        self,
        problem: Problem,
        assignment: Integers,
        movable: Mask,
        counts: Counts | None,
        rng: np.random.Generator,
    ) -> None:
        # Of the random start, only the sizes are kept. The parts are chosen anew, the last first.
        sizes = np.bincount(assignment[movable], minlength=problem.parts)
        assignment[movable] = TRAIN
        for part in range(problem.parts - 1, TRAIN, -1):
            if sizes[part] == 0:
                continue
            free = movable & (assignment == TRAIN)
            taken = assignment != TRAIN
            workers = self.workers.part(1 / (problem.parts - 1))
            chosen = self.procedure.choose(self.points, free, sizes[part], taken, rng, workers)
            assignment[chosen] = part


def _ccp(task: Task) -> Integers:
    return task.solve(_NearestToSupportPoints(task.points, task.request.procedure, task.workers))


def _check_ccp(request: Request, sizes: list[int]) -> None:
    smaller_side = min(sizes[-1], sum(sizes[:-1]))
    request.procedure.check(sum(sizes), smaller_side)


def _dense(task: Task) -> Floats:
    """The whole coded matrix, shaped (rows, coordinates)."""
    maximin.check_limits(len(task.points), task.points.width)
    return task.points.take(slice(None)).astype(np.float64)


def _kennard_stone(task: Task) -> Integers:
    problem = task.problem
    is_test = maximin.kennard_stone(_dense(task), problem.sizes[-1], problem.groups, task.workers)
    return is_test.astype(np.int8)


def _duplex(task: Task) -> Integers:
    problem = task.problem
    is_test = maximin.duplex(_dense(task), problem.sizes[-1], problem.groups, task.workers)
    return is_test.astype(np.int8)


def _spxy(task: Task) -> Integers:
    if task.target.variables.all() or not task.target.variables.any():
        raise ValueError(
            "spxy needs both the target and some other column to vary. Choose another target, or "
            "use kennard_stone."
        )
    matrix, problem = _dense(task), task.problem
    is_target = np.repeat(task.target.variables, task.points.widths)
    x, y = matrix[:, ~is_target], matrix[:, is_target]
    is_test = maximin.spxy(x, y, problem.sizes[-1], problem.groups, task.workers)
    return is_test.astype(np.int8)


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
