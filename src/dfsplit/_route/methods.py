"""The methods: from an encoded table and its problem to the part of each row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np

from dfsplit._classic import maximin
from dfsplit._classic.ccp import Procedure
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.unpooled import unpooled_points
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.hashing import mix
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._request.balanced import BalancedRequest
from dfsplit._solver.energy.blocks import Energy
from dfsplit._solver.objective.build import build_objective
from dfsplit._solver.objective.models.dataset import Target
from dfsplit._solver.problem import TRAIN, Problem
from dfsplit._solver.search.balance import Balance
from dfsplit._solver.search.counts import Counts
from dfsplit._solver.solve import Search, solve

#: The methods that fill the space, and so are no search from a random start.
MAXIMIN = ("kennard_stone", "duplex", "spxy")


def check_limits(request: BalancedRequest, sizes: list[int]) -> None:
    """Raise, before any work, if a table with parts of these sizes is beyond the method."""
    if request.method == "ccp":
        smaller_side = min(sizes[-1], sum(sizes[:-1]))
        request.procedure.check(sum(sizes), smaller_side)
    elif request.method in MAXIMIN:
        maximin.check_limits(sum(sizes))


def assignments(
    problem: Problem,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    workers: Workers,
    tagged: Sequence[int] = (),
) -> Iterator[Integers]:
    """The part of each row by the request's method, from one random start after another.

    `tagged` columns are held by the tags. The objective is built once, for all the starts.
    """
    if problem.sizes[-1] == problem.rows:
        # A subset may take the whole table.
        return repeat(np.full(problem.rows, problem.parts - 1))
    points, target = encoded.points, _target(encoded, roles)
    rng = np.random.default_rng(request.seed)
    # With nothing to balance, every method is a random split.
    method = request.method if points.width else "random"
    if method in MAXIMIN:
        return repeat(_by_maximin(method, points, target, problem, workers).astype(np.int8))

    search: Search
    if method == "energy":
        search = Energy(points, request.effort, workers)
    elif method == "ccp":
        search = _NearestToSupportPoints(points, request.procedure, workers)
    elif method == "random" or encoded.variables_of(tagged).all():
        # This only meets the constraints. If the tags are all there is, that is the balance too.
        search = Balance()
    else:
        unpooled = unpooled_points(encoded)
        search = Balance(build_objective(points, unpooled, problem, target, rng, workers))
    return _from_each_start(problem, search, rng)


def _from_each_start(
    problem: Problem, search: Search, rng: np.random.Generator
) -> Iterator[Integers]:
    while True:
        yield solve(problem, search, rng)
        problem = replace(problem, draws=mix(problem.draws))


def _target(encoded: Encoded, roles: Roles) -> Target:
    """Which variables are to be predicted, and which rows have a value in all of them."""
    is_known = np.ones(len(encoded.order), bool)
    for variable in encoded.variables:
        position, _ = variable.key
        if position in roles.target:
            is_known &= ~variable.column.is_missing()[encoded.order]
    return Target(encoded.variables_of(roles.target), is_known)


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


def _by_maximin(
    method: str, points: Points, target: Target, problem: Problem, workers: Workers
) -> Mask:
    """Marks the test rows."""
    maximin.check_limits(len(points), points.width)
    matrix, tested = points.take(slice(None)).astype(np.float64), problem.sizes[-1]
    if method == "kennard_stone":
        return maximin.kennard_stone(matrix, tested, problem.groups, workers)
    if method == "duplex":
        return maximin.duplex(matrix, tested, problem.groups, workers)
    is_target = np.repeat(target.variables, points.widths)
    if is_target.all() or not is_target.any():
        raise ValueError(
            "spxy needs both the target and some other column to vary. Choose another target, or "
            "use kennard_stone."
        )
    x, y = matrix[:, ~is_target], matrix[:, is_target]
    return maximin.spxy(x, y, tested, problem.groups, workers)
