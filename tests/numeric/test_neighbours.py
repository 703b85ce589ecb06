import numpy as np
import pytest
from scipy.spatial.distance import cdist

from dfsplit._numeric import exact
from dfsplit._numeric.neighbours import near_rows, nearest
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from tests.tables import skewed


@pytest.mark.parametrize("size", [20, 333, 900])
def test_subset_minima_are_nearly_the_nearest_real_rows(size):
    blocks = skewed(2 * size, 6).astype(np.float32).reshape(2, size, 6)
    real = np.arange(2 * size) % size > 1
    found, distances = nearest(blocks, real.reshape(2, -1))
    true = cdist(np.vstack(blocks), np.vstack(blocks))
    np.testing.assert_allclose(distances, true[np.arange(2 * size), found], atol=0.02)
    block = np.arange(2 * size) // size
    true[np.eye(2 * size, dtype=bool) | (block[:, None] != block) | ~real] = np.inf
    np.testing.assert_allclose(distances[0], true.min(axis=1), atol=0.02)
    assert (found[:4] == true.argsort()[:, :4].T).mean() > 0.85


@pytest.mark.parametrize(("rows", "width"), [(5001, 2), (70_003, 3), (3000, 40)])
def test_blocks_hold_every_row_once_among_its_neighbours(rows, width):
    data = skewed(rows, 2) @ np.random.default_rng(1).normal(size=(2, width))
    points = Points.dense(exact.to_integers(data, 16)[0])
    blocks = partition(points, 100, np.random.default_rng(0), Workers())
    np.testing.assert_array_equal(np.sort(blocks.ravel()), np.arange(blocks.size))
    assert rows <= blocks.size < rows + len(blocks)
    assert data[blocks % rows].var(axis=1).mean() < 0.15 * data.var(axis=0).mean()


@pytest.mark.parametrize(("rows", "centres"), [(40, 30), (9000, 400)])
def test_near_rows_hold_the_nearest_of_all_to_each_centre(rows, centres):
    z = skewed(rows, 3)
    others = np.random.default_rng(0).permutation(np.arange(centres, rows))
    found = near_rows(Points.dense(z), np.arange(centres), others, 3 * centres, Workers())
    assert len(found) <= 3 * centres
    assert np.isin(found, others).all()
    between = cdist(z[:centres], z)
    np.testing.assert_allclose(
        between[:, found].min(axis=1), between[:, others].min(axis=1), atol=0.02
    )
