"""The search's running pair sums, against the formula on a full matrix."""

import numpy as np
import pytest

from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective.build import Objective
from dfsplit._solver.objective.features import Features
from dfsplit._solver.objective.landmarks import Landmarks
from dfsplit._solver.objective.models import quick_models
from dfsplit._solver.objective.pairs import LowRankWeights, Pairs, SparseWeights
from dfsplit._solver.problem import FREE, Problem
from dfsplit._solver.search.balance import Balance
from dfsplit._solver.search.pair_sums import PairSums
from tests import naive
from tests.solver.objective.datasets import dataset_of, fit
from tests.tables import skewed

ROWS = 240
EVERY_ROW = np.arange(ROWS)
POINTS = Points.dense(naive.standardize(skewed(ROWS, 6)))
GROUPS = pytest.mark.parametrize("group_size", [1, 3])


def build(sizes, group_size=1, folds=False):
    """A problem, its pairs for one low-rank and one sparse term, and those two as full matrices."""
    rng, owners = np.random.default_rng(0), EVERY_ROW // group_size
    groups = None if group_size == 1 else owners
    problem = Problem(
        np.array(sizes), 0 * EVERY_ROW, np.full(ROWS, FREE), None, groups, folds=folds
    )
    dataset = dataset_of(POINTS, target=False, groups=groups)
    hat = fit(quick_models.linear, dataset).leans_on
    slopes, residuals = rng.normal(size=(2, 1, ROWS)).astype(np.float32)
    low_rank = slopes.T * (hat.terms @ hat.own.remove(hat.terms, 2).T) * residuals

    partners = rng.integers(ROWS, size=(4, ROWS)).astype(np.int32)
    values = (rng.normal(1, size=(4, ROWS)) * (owners[partners] != owners)).astype(np.float32)
    local = np.zeros((ROWS, ROWS))
    np.add.at(local, (np.broadcast_to(EVERY_ROW, partners.shape), partners), values)

    weights = [
        LowRankWeights(hat, np.array([2]), slopes, residuals, starts=np.array([0])),
        SparseWeights(partners[:, None], values[:, None]),
    ]
    full = np.array([low_rank, local]) * (owners[:, None] != owners)
    return problem, Pairs(weights, EVERY_ROW, problem, rng), full


def deal(problem, seed):
    items = np.diff(np.r_[0, np.cumsum(problem.sizes)] * problem.items // ROWS)
    return np.random.default_rng(seed).permutation(np.repeat(np.arange(problem.parts), items))


@GROUPS
def test_a_pair_sum_follows_the_formula_and_is_standardized(group_size):
    problem, pairs, full = build([180, 60], group_size)
    found, expected = [], []
    for seed in range(200):
        assignment = deal(problem, seed)
        centred = problem.of_rows(assignment) - 0.25
        found.append(pairs.sum_of(np.flatnonzero(assignment), 0.25) / (0.25 * 0.75))
        expected.append(full @ centred @ centred)
    for ours, theirs in zip(np.transpose(found), np.transpose(expected), strict=True):
        assert np.corrcoef(ours, theirs)[0, 1] > 0.9999
    np.testing.assert_allclose(np.mean(found, axis=0), 0, atol=0.2)
    np.testing.assert_allclose(np.std(found, axis=0), 1, atol=0.35)


@GROUPS
@pytest.mark.parametrize(
    ("sizes", "folds"), [([180, 60], False), ([120, 60, 60], False), ([80] * 3, True)]
)
def test_after_moves_the_running_value_is_that_of_a_fresh_start(sizes, folds, group_size):
    problem, pairs, _ = build(sizes, group_size, folds)
    assignment = deal(problem, 0)
    term = PairSums(pairs, problem, assignment)
    term.follow(np.arange(problem.items))
    for one, other in [(0, 1), (problem.parts - 1, 0), (1, 0)]:
        leaving, entering = (np.flatnonzero(assignment == part)[:6] for part in (one, other))
        before = term.value()
        assert not term.move_if_below(0, one, other, leaving, entering)
        assert term.value() == before
        assert term.move_if_below(np.inf, one, other, leaving, entering)
        assignment[leaving], assignment[entering] = other, one
        assert term.value() == pytest.approx(PairSums(pairs, problem, assignment).value(), rel=0.01)


def test_the_search_holds_the_pair_sums_near_their_mean_while_it_balances():
    problem, pairs, full = build([48] * 5, folds=True)

    def over_folds(assignment):
        centred = (assignment == np.arange(5)[:, None]) - 0.2
        return np.einsum("tij,pi,pj->t", full, centred, centred)

    chance = np.array([over_folds(deal(problem, seed)) for seed in range(100)])
    features = Features([(Landmarks(POINTS, 32), 1.0)], POINTS, Workers())
    search = Balance(Objective(features, pairs=pairs))
    for seed in range(4):
        assignment = deal(problem, seed)
        search.improve(problem, assignment, EVERY_ROW >= 0, None, np.random.default_rng(seed))
        assert np.abs((over_folds(assignment) - chance.mean(0)) / chance.std(0)).max() < 0.35


@GROUPS
def test_weights_of_only_the_first_rows_count_as_zero_for_the_others(group_size):
    problem, _, _ = build([180, 60], group_size)
    rng = np.random.default_rng(0)
    partners = (np.arange(ROWS, dtype=np.int32) + 3)[None, None] % 90
    values = np.where(EVERY_ROW < 90, rng.normal(size=(1, 1, ROWS)), 0).astype(np.float32)
    both = [SparseWeights(partners[..., :90], values[..., :90]), SparseWeights(partners, values)]
    short, padded = Pairs(both, EVERY_ROW, problem, rng).totals.T
    np.testing.assert_allclose(short, padded, rtol=1e-5)
