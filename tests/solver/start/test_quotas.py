"""How many rows each stratum gives to each part."""

import numpy as np
import pandas as pd
import pytest

from dfsplit._solver.problem import FREE, Problem
from dfsplit._solver.start import quotas
from tests.tables import quiet


def test_too_many_strata_times_folds_are_refused_and_fewer_folds_work(monkeypatch):
    monkeypatch.setattr(quotas, "MOST_QUOTAS", 200)
    data = pd.DataFrame({"x": np.arange(300.0), "s": [f"s{row % 50}" for row in range(300)]})
    with pytest.raises(ValueError, match=r"50 strata.* 5 parts.*limit is 200.*fewer parts"):
        data.split.folds(5, stratify="s")
    with quiet():
        assert len(data.split.folds(4, stratify="s")) == 4


def test_the_refusal_comes_before_the_table_is_made():
    held = np.broadcast_to(0, (100_000, 1_000_000))
    with pytest.raises(ValueError, match="1,000,000 strata"):
        quotas.quota_table(np.full(100_000, 10), held[0], held, held[0], None)


def test_spreading_gives_each_part_its_share_of_every_block_counting_the_rows_that_cannot_move():
    blocks = np.repeat([0, 1, 2], [20, 40, 140])
    sizes = np.array([80, 60, 40, 20])
    problem = Problem(sizes, np.zeros(200, int), np.full(200, FREE), draws=None)
    assignment = np.repeat([0, 1, 3, 2], [80, 60, 20, 40])
    # The last block holds all of its share of part 2 already.
    movable = np.arange(200) < 172
    quotas.spread(problem, assignment, movable, blocks, np.random.default_rng(0))
    expected = np.outer(sizes, [20, 40, 140]) // 200
    np.testing.assert_array_equal(pd.crosstab(assignment, blocks), expected)


@pytest.mark.parametrize("seed", range(30))
def test_a_whole_share_is_met_exactly_even_where_other_strata_are_rounded_up(seed):
    # The stratum of 50 rows is due exactly 10. It must not pay for the rare ones, nor gain by them.
    counts = np.array([50, 2, 2, 2, 2, 2, 2, 2, 2, 2, 32])
    none = np.zeros((2, len(counts)), np.int64)
    table = quotas.quota_table(
        np.array([80, 20]), counts, none, none[0], np.random.default_rng(seed)
    )
    assert table[1, 0] == 10
    assert (np.abs(table[1] - counts / 5) < 1).all()


def test_no_stratum_gives_a_row_beyond_its_share_rounded_up():
    # Train must keep the rare strata, so test falls short unless another gives more than its share.
    counts, none = np.array([10, 10, 1, 1, 1, 1, 1]), np.zeros((2, 7), np.int64)
    table = quotas.quota_table(
        np.array([20, 5]), counts, none, np.ones(7, int), np.random.default_rng(0)
    )
    assert table[1, :2].tolist() == [2, 2]
