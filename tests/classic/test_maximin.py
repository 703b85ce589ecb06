import kennard_stone
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import dfsplit
from tests import naive
from tests.tables import skewed


@pytest.mark.parametrize("seed", range(4))
def test_each_equals_its_naive_version(seed):
    data = skewed(50, 3, seed)
    z = naive.standardize(data)
    between, x, y = cdist(z, z), cdist(z[:, 1:], z[:, 1:]), cdist(z[:, :1], z[:, :1])

    def rows(split):
        return np.flatnonzero(split.mask).tolist()

    assert rows(dfsplit.kennard_stone(data, 12)) == naive.kennard_stone(between, 38)
    assert rows(dfsplit.duplex(data, 12)) == naive.duplex(between, 12)
    assert rows(dfsplit.spxy(data, 12, target=0)) == naive.kennard_stone(
        x / x.max() + y / y.max(), 38
    )


def test_kennard_stone_equals_the_package_where_both_start_alike():
    """The package starts from the most remote row, which is usually one of the furthest pair."""
    compared = 0
    for seed in range(10):
        data = skewed(80, 3, seed)
        between = cdist(naive.standardize(data), naive.standardize(data))
        if between.sum(axis=1).argmax() in naive.furthest_pair(between, range(80)):
            theirs = kennard_stone.train_test_split(data, np.arange(80), test_size=0.25)[-1]
            assert np.flatnonzero(dfsplit.kennard_stone(data, 0.25).mask).tolist() == sorted(theirs)
            compared += 1
    assert compared >= 7
