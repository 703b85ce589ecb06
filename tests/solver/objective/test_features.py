"""Each piece of the objective against a slow reference."""

import numpy as np
import pytest

from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective.features import Features
from dfsplit._solver.objective.landmarks import Landmarks
from dfsplit._solver.objective.marginals import Marginals
from dfsplit._solver.search.plan import best_swaps
from tests import naive
from tests.tables import skewed

ROWS = 120
Z = naive.standardize(skewed(ROWS, 3)).astype(np.float32)
LEVELS = (np.arange(ROWS) % 7 // 3).astype(np.uint8)
POINTS = Points(Z, LEVELS[:, None], (np.eye(3, 2, dtype=np.float32),), np.ones(4))
EVERY_ROW = np.arange(ROWS)


def features_of(term, assignment):
    features = Features([(term, 1.0)], POINTS, Workers())
    return features, features.imbalances(assignment, assignment.max() + 1)


def test_with_every_row_a_landmark_the_squared_imbalance_is_the_energy_distance():
    landmarks = Landmarks(Points.dense(Z), ROWS)
    assignment = (EVERY_ROW < 30).astype(int)
    imbalance = features_of(landmarks, assignment)[1][1]
    expected = naive.energy_distance(Z[:30], Z)
    assert imbalance @ imbalance * landmarks.mean_distance / 30**2 == pytest.approx(
        expected, rel=0.03
    )


@pytest.mark.parametrize(
    "term",
    [
        lambda: Landmarks(POINTS, 40, 0.02),
        lambda: Marginals(POINTS),
    ],
    ids=["landmarks", "marginals"],
)
def test_parts_and_groups_sum_the_rows_vectors_whose_mean_square_is_about_one(term):
    assignment = EVERY_ROW // 40
    features, imbalances = features_of(term(), assignment)
    vectors = features.vectors(EVERY_ROW)
    sums = vectors.reshape(3, 40, -1).sum(axis=1)
    np.testing.assert_allclose(imbalances, sums, atol=0.03)
    np.testing.assert_allclose(features.vectors(EVERY_ROW, assignment), sums, atol=0.03)
    np.testing.assert_allclose(imbalances.sum(axis=0), 0, atol=0.01)
    assert np.square(vectors).sum(axis=1).mean() == pytest.approx(1, abs=0.35)


def test_marginals_mark_the_rows_below_each_quantile_and_of_each_level():
    cuts = np.sort(Z, axis=0)[5::10]
    expected = np.c_[(Z[:, :, None] <= cuts.T).reshape(ROWS, -1), LEVELS[:, None] == [0, 1, 2]]
    np.testing.assert_array_equal(Marginals(POINTS).sums(EVERY_ROW, None, ROWS), expected)


def test_each_swap_is_the_best_that_is_left_and_allowed():
    rng = np.random.default_rng(0)
    vectors, imbalance = (
        rng.normal(size=(16, 5)) * np.repeat([-1, 1], 8)[:, None],
        9 * rng.normal(size=5),
    )
    barred = rng.random((8, 8)) < 0.3
    costs = np.square(vectors).sum(axis=1) + 2 * vectors @ imbalance
    chosen = best_swaps(costs, 2 * vectors @ vectors.T, 8, barred, 99)
    pairs = [(i, 8 + j) for i, j in zip(*np.nonzero(~barred), strict=True)]
    assert len(chosen) > 2
    for swap in chosen:
        assert swap == min(
            pairs, key=lambda pair: np.linalg.norm(imbalance + vectors[[*pair]].sum(0))
        )
        imbalance = imbalance + vectors[[*swap]].sum(axis=0)
        pairs = [pair for pair in pairs if not set(pair) & set(swap)]
    assert all(
        np.linalg.norm(imbalance + vectors[[*p]].sum(0)) >= np.linalg.norm(imbalance) for p in pairs
    )
