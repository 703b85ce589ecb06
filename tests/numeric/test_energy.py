import numpy as np
import pytest

import dfsplit
from dfsplit._numeric import energy
from tests import naive
from tests.tables import skewed


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_the_energy_distance_equals_a_double_loop(scale):
    a, b = skewed(30, 3), skewed(17, 3, seed=1)
    expected = naive.energy_distance(a, b)
    assert dfsplit.energy_distance(a * scale, b * scale) / scale == pytest.approx(expected)
    assert dfsplit.energy_distance(a * scale, a[::-1] * scale) / scale == pytest.approx(0)


def test_the_relative_energy_is_exact_and_averages_one_over_all_splits():
    data = skewed(7, 2)
    found = [dfsplit.report(data, mask).relative_energy for mask in naive.subsets(7, [2])]
    expected = [naive.relative_energy(naive.standardize(data), m) for m in naive.subsets(7, [2])]
    assert found == pytest.approx(expected, rel=1e-3)
    assert np.mean(found) == pytest.approx(1)


@pytest.mark.parametrize("split", [dfsplit.support, dfsplit.random])
def test_the_estimate_is_close_and_says_that_it_is_one(monkeypatch, split):
    data = skewed(3000, 6)
    data[0, 0] = 300
    result = split(data)
    exact = result.report().relative_energy
    assert exact == pytest.approx(
        naive.relative_energy(naive.standardize(data), result.mask), rel=1e-3
    )
    monkeypatch.setattr(energy, "EXACT_ROWS", 0)
    report = result.report()
    assert report.relative_energy == pytest.approx(exact, rel=0.1)
    assert report.to_dict()["estimated"]
    assert "estimate" in report.to_dict()["headline"]
