import numpy as np
import pytest

import dfsplit
from dfsplit._classic import ccp
from dfsplit._numeric.workers import Workers
from tests import naive
from tests.tables import skewed


def test_a_step_equals_the_formula():
    rows, points = skewed(60, 4).astype(np.float32), skewed(8, 4, seed=1)
    found = ccp._step(points, points[:0], rows, Workers())
    np.testing.assert_allclose(found, naive.ccp_step(points, rows), atol=2e-3)


def test_rows_are_taken_in_turn_without_replacement():
    rows = skewed(50, 2)
    targets = np.vstack([np.zeros((25, 2)), skewed(20, 2, seed=1)])
    assert ccp.nearest_in_turn(rows, targets).tolist() == naive.nearest_in_turn(rows, targets)


@pytest.mark.parametrize("subsample", [None, 300])
def test_support_points_of_a_uniform_line_are_its_quantiles(subsample):
    points = dfsplit.support_points(np.linspace(100, 200, 2001), 5, subsample=subsample)
    np.testing.assert_allclose(np.sort(points[:, 0]), [110, 130, 150, 170, 190], atol=1.5)


def test_more_steps_come_closer_and_the_tolerance_stops_them():
    rows = skewed(300, 2)
    few, many = (dfsplit.support_points(rows, 20, max_iter=steps) for steps in (1, 200))
    assert dfsplit.energy_distance(rows, many) < 0.5 * dfsplit.energy_distance(rows, few)
    np.testing.assert_array_equal(dfsplit.support_points(rows, 20, tol=100), few)


def test_repeated_rows():
    rows = np.repeat([[0.0, 0], [1, 0], [0, 1]], [60, 30, 10], axis=0)
    assert dfsplit.energy_distance(rows, dfsplit.support_points(rows, 10)) < 0.01
    assert dfsplit.support(rows, 10, method="ccp").test.sum(axis=0).tolist() == [3, 1]
    np.testing.assert_array_equal(dfsplit.support_points(np.ones((5, 2)), 2), np.ones((2, 2)))


def test_validation_points_fall_between_the_test_points():
    data = skewed(400, 2)
    z, labels = naive.standardize(data), dfsplit.support(data, valid_size=0.2, method="ccp").labels
    np.testing.assert_array_equal(labels == "test", dfsplit.support(data, method="ccp").mask)
    both, test = (naive.relative_energy(z, rows) for rows in (labels != "train", labels == "test"))
    assert max(both, test) < 0.1


def test_fixed_points_push_the_others_away():
    rows, rng = np.linspace(0, 8, 801)[:, None], np.random.default_rng(0)
    found = ccp.Procedure().support_points(rows, 2, np.array([[1.0], [5.0]]), rng, Workers())
    np.testing.assert_allclose(np.sort(found[:, 0]), [3, 7], atol=0.1)
