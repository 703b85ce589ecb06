import numpy as np
import pytest
from scipy.spatial.distance import cdist

from dfsplit._numeric import exact
from tests.tables import skewed


@pytest.mark.parametrize("width", [1, 9, 400])
def test_squares_on_the_grid_are_exact_and_distances_are_close(width):
    rows = (skewed(80, width) + 1000).astype(np.float32)
    (grid,), _ = exact.snap(rows)
    left, right = exact.factors(grid, grid)
    np.testing.assert_array_equal(left @ right, cdist(grid, grid, "sqeuclidean"))
    true = cdist(rows, rows)
    np.testing.assert_allclose(exact.distances(rows, rows), true, atol=true.max() / 400)


@pytest.mark.parametrize("width", [3, 300, 20_000])
def test_rounded_vectors_have_exact_dot_products(width):
    vectors = np.abs(np.random.default_rng(0).normal(size=(6, width))) * 10.0 ** np.c_[-3:3]
    rounded = exact.round_by_length(vectors.astype(np.float32))
    wide = rounded.astype(np.float64)
    np.testing.assert_array_equal(rounded @ rounded.T, wide @ wide.T)
    np.testing.assert_allclose(wide @ wide.T, vectors @ vectors.T, rtol=2e-3)


def test_the_whitener_inverts():
    a = np.random.default_rng(0).normal(size=(12, 5))
    root = exact.whitener(a @ a.T, 0.1)
    np.testing.assert_allclose(root.T @ root, np.linalg.inv(a @ a.T + 0.1 * np.eye(12)), atol=1e-3)
