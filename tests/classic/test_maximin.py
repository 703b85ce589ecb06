import kennard_stone
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import dfsplit
from dfsplit._classic import maximin
from dfsplit._numeric.workers import Workers
from tests import naive
from tests.tables import skewed, values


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


@pytest.mark.parametrize("method", [dfsplit.kennard_stone, dfsplit.duplex])
def test_a_refusal_names_the_limit_that_was_passed(method, make, monkeypatch):
    data = make(dict(zip("abcd", skewed(30, 4).T, strict=True)))
    monkeypatch.setattr(maximin, "MOST_CELLS", 100)
    with pytest.raises(Exception, match=r"120 coded cells \(30 rows of 4 coordinates\).*exclude="):
        values(method(data).mask)
    assert values(method(data, exclude="d").mask).sum() == 6

    monkeypatch.setattr(maximin, "MOST_ROWS", 29)
    with pytest.raises(Exception, match=r"has 30 rows.*29 rows at most"):
        values(method(data).mask)


@pytest.mark.parametrize(("tested", "nearest"), [(19, 20), (16, 15)])
def test_whole_groups_bring_the_parts_as_near_to_their_sizes_as_they_can(tested, nearest):
    marks = maximin.kennard_stone(skewed(50, 3), tested, np.arange(50) // 5, Workers())
    assert marks.sum() == nearest
