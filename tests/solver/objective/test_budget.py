from dataclasses import astuple

import numpy as np
import pytest

from dfsplit._solver.objective.budget import SMALLEST_SAMPLE, Budget


@pytest.mark.parametrize("has_target", [True, False])
@pytest.mark.parametrize(("coordinates", "responses"), [(8, 1), (9, 9), (100, 100)])
def test_no_part_of_the_budget_jumps_with_the_rows(coordinates, responses, has_target):
    sizes = np.geomspace(200, 2e7, 2000).astype(int)
    plans = [Budget.of(n, coordinates, responses, has_target=has_target, folds=True) for n in sizes]
    counts = np.array([astuple(plan) for plan in plans])
    steps = np.abs(np.diff(counts, axis=0))
    assert (steps <= 0.02 * counts.max(axis=0) + SMALLEST_SAMPLE).all()
    assert (counts[:, :3] <= sizes[:, None]).all()
    assert plans[0].close_rows == plans[0].linear_rows == 200
    assert plans[-1].close_rows == plans[-1].linear_rows == 0
