"""Momentum, and when a search takes another pool."""

from dataclasses import replace

import numpy as np
import pytest

from dfsplit._numeric.hashing import mix
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.objective.build import Objective
from dfsplit._solver.objective.features import Features
from dfsplit._solver.objective.landmarks import Landmarks
from dfsplit._solver.problem import FREE, Problem
from dfsplit._solver.search import balance, swaps
from dfsplit._solver.search.pace import Pace, Unmet
from dfsplit._solver.solve import solve
from tests import naive
from tests.tables import skewed


def holdout(rows):
    sizes = np.array([rows - rows // 5, rows // 5])
    return Problem(sizes, np.zeros(rows, np.int8), np.full(rows, FREE), mix(np.arange(rows)))


def test_momentum_gets_further_in_as_many_rounds(monkeypatch):
    monkeypatch.setattr(swaps, "MOST_ROUNDS", 20)
    monkeypatch.setattr(balance, "MOST_POOLS", 1)
    problem, points = holdout(60_000), Points.dense(naive.standardize(skewed(60_000, 9)))
    features = Features([(Landmarks(points, 192, 1e-4), 1.0)], points, Workers())

    def imbalance_left():
        assignment = solve(problem, balance.Balance(Objective(features)), np.random.default_rng(0))
        return np.square(features.imbalances(assignment, 2)).sum()

    with_momentum = imbalance_left()
    monkeypatch.setattr(tuning, "MOMENTUM", 0)
    assert with_momentum < 0.7 * imbalance_left()


def test_only_a_large_holdout_has_momentum():
    folds = replace(holdout(50_000), sizes=np.full(5, 10_000), folds=True)
    problems = holdout(50_000), holdout(5_000), folds
    assert [Pace.of(problem, 1).momentum > 0 for problem in problems] == [True, False, False]


@pytest.mark.parametrize(
    ("rows", "left", "expected"),
    [
        (20_000, Unmet(0.03, 0), False),
        (20_000, Unmet(0.2, 0), True),
        (200_000, Unmet(0.03, 0), True),
        (20_000, Unmet(0.01, 0.03), True),
        (200_000, Unmet(0.7, 0), False),
        (4_000_000, Unmet(0.7, 0), True),
    ],
)
def test_a_longer_table_takes_another_pool_for_less(rows, left, expected):
    assert Pace.of(holdout(rows), 1).is_worth_another_pool(Unmet(1, 1), left) == expected
