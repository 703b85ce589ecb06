"""method="energy"."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import dfsplit
from dfsplit._numeric.energy import distance_sums
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.energy.exchange import Block
from dfsplit._solver.energy.fields import SampledFields
from dfsplit._solver.problem import FREE, Problem
from tests import naive
from tests.tables import skewed


def energy(data, *args, **options):
    return dfsplit.support(data, *args, method="energy", **options).report().relative_energy


def test_tiny_tables_come_close_to_brute_force():
    ratios = []
    for seed in range(20):
        data = skewed(11, 2, seed)
        z, mask = naive.standardize(data), dfsplit.support(data, 3, method="energy").mask
        best = min(naive.relative_energy(z, marks) for marks in naive.subsets(11, [3]))
        ratios.append(naive.relative_energy(z, mask) / best)
    assert np.median(ratios) == pytest.approx(1)
    assert max(ratios) < 1.2


def test_fields_and_sums_match_the_distance_matrix():
    rows, assignment = skewed(90, 3).astype(np.float32), np.arange(90) % 7 // 3
    marks = assignment == np.c_[:3]
    between = cdist(rows, rows)
    fields = Block(rows, fine=True).own_fields(assignment, 3)
    np.testing.assert_allclose(fields, (marks - marks.mean(1, keepdims=True)) @ between, atol=1e-3)
    sums = distance_sums(Points.dense(rows), rows[:9], assignment, 3, Workers())
    np.testing.assert_allclose(sums, marks @ between[:, :9], rtol=1e-5)


@pytest.mark.parametrize("mixture", [None, np.array([[0.0, 0.03], [1, 0.94], [0, 0.03]])])
def test_sampled_fields_are_exact_on_all_rows_and_close_on_a_sample(mixture):
    rows = skewed(4000, 3).astype(np.float32)
    strata = (rows[:, 0] > np.median(rows[:, 0])).astype(np.int32)
    assignment = np.repeat([0, 1, 2], [60, 3880, 60])
    problem = Problem(
        np.bincount(assignment), strata, np.full(4000, FREE), draws=None, mixture=mixture
    )
    shares = problem.shares[:, None] if mixture is None else mixture[:, strata]
    between = cdist(rows, rows[:200])
    expected = ((assignment == np.c_[:3]) - shares) @ between

    def error(size, seed):
        rng = np.random.default_rng(seed)
        sampled = SampledFields(Points.dense(rows), problem, 1, rng, Workers())
        return np.std(sampled.at(rows[:200], assignment, size) - expected)

    assert error(4000, 0) < 1e-4 * expected.std()
    # A random sample of 600 rows would err by a third of what 60 random rows do.
    assert np.mean([error(600, seed) for seed in range(5)]) < 0.15 * expected.std()


def test_no_swap_within_a_stratum_lowers_the_energy_any_further():
    data = np.c_[skewed(40, 2), np.arange(40) % 2]
    z, mask = naive.standardize(data), dfsplit.support(data, 10, method="energy", stratify=2).mask
    reached = naive.relative_energy(z, mask)
    for out in np.flatnonzero(mask):
        for into in np.flatnonzero(~mask & (data[:, 2] == data[out, 2])):
            assert naive.relative_energy(z, mask ^ np.isin(range(40), [out, into])) > reached - 1e-5


@pytest.mark.usefixtures("small_blocks")
def test_carrying_the_imbalance_between_blocks_pays(monkeypatch):
    data = skewed(8000, 9)
    carried = energy(data)
    monkeypatch.setattr(tuning, "FEEDBACK", 0)
    assert carried < 0.9 * energy(data)


@pytest.mark.usefixtures("small_blocks")
def test_more_effort_gives_a_lower_energy():
    data = skewed(600, 5)
    assert energy(data, effort=20) < 0.9 * energy(data)


def test_effort_still_pays_where_blocks_cannot_grow_and_exact_passes_cost_too_much(monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_PAIRS", 500**2)
    monkeypatch.setattr(tuning, "EXACT_PAIRS", 0)
    data = skewed(2000, 9)
    assert energy(data, effort=20) < 0.99 * energy(data, effort=2)


@pytest.mark.usefixtures("small_blocks")
def test_every_fold_has_a_low_energy():
    data = skewed(1000, 3)
    assert dfsplit.folds(data, method="energy").report().relative_energy < 0.14


@pytest.mark.slow
def test_a_few_rows_of_many_are_closer_than_those_that_herding_takes():
    z = naive.standardize(skewed(12_000, 9))
    herded = dfsplit.report(z, naive.herding(z, 300)).relative_energy
    assert energy(z, 300) < 0.94 * herded
