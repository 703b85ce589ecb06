"""Swaps against trying every one."""

from itertools import combinations, product

import numpy as np
import pytest

from dfsplit._solver.search.plan import Quadratic, _best_swap_of_pairs


@pytest.mark.parametrize("seed", range(5))
def test_the_best_swap_of_two_groups_for_two_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    vectors, h = rng.integers(-9, 10, (12, 4)).astype(float), rng.integers(-9, 10, 4).astype(float)
    term = Quadratic(vectors, np.square(vectors).sum(axis=1), h, 0.5)
    leaving, entering = (np.array([*combinations(side, 2)]) for side in (range(6), range(6, 12)))

    def left_over(out, into):
        return np.square(h + vectors[into].sum(axis=0) - vectors[out].sum(axis=0)).sum()

    planned = zip(*_best_swap_of_pairs(leaving, entering, [term]), strict=True)
    reached = [left_over(*swap) for swap in planned]
    best = min(left_over(*swap) for swap in product(leaving, entering))
    # No swap is planned unless it gains.
    assert reached == ([best] if best < h @ h else [])
