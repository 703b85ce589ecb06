"""On a small table, the test part is plainly like the whole."""

import numpy as np
import pytest

import dfsplit
from tests.api.small import SEEDS, noise
from tests.tables import values


@pytest.mark.parametrize("method", ["balanced", "energy"])
def test_one_row_from_each_run_of_four(make, method):
    for seed in SEEDS:
        test = dfsplit.support(
            make({"x": range(1, 21)}), 0.25, method=method, random_state=seed
        ).test
        assert ((values(test, "x") - 1) // 4).tolist() == [0, 1, 2, 3, 4]


def test_missing_values_are_balanced_and_kept(make):
    x = np.where(np.arange(20) % 5, noise(20), np.nan)
    for seed in SEEDS:
        train, test = dfsplit.support(make({"x": x, "y": range(20)}), 0.25, random_state=seed)
        assert [np.isnan(values(part, "x")).sum() for part in (train, test)] == [3, 1]
