import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import dfsplit
from dfsplit._numeric import exact
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import debt
from dfsplit._solver.difficulty import CLOSEST, nearest_squares
from dfsplit._solver.exchange import TAKEN, Exchange
from tests import naive
from tests.tables import skewed


def test_tiny_tables_come_close_to_brute_force():
    ratios = []
    for seed in range(20):
        data = skewed(11, 2, seed)
        z, mask = naive.standardize(data), dfsplit.support(data, 3, method="energy").mask
        best = min(naive.relative_energy(z, marks) for marks in naive.subsets(11, [3]))
        ratios.append(naive.relative_energy(z, mask) / best)
    assert np.median(ratios) == pytest.approx(1)
    assert max(ratios) < 1.2


def test_blocks_in_lockstep_equal_blocks_alone_and_the_gain_stays_exact():
    rng = np.random.default_rng(0)
    kernels = np.array([cdist(x, x) * 1000 for x in rng.normal(size=(3, 30, 2))]).astype(np.int32)
    slots, strata = np.arange(30) < np.array([[4], [7], [0]]), rng.integers(2, size=(3, 30))
    pulls = kernels.sum(axis=1) * slots.sum(axis=1, keepdims=True) // 30

    def solve(at):
        matrix = np.vstack([*(kernels[at] - TAKEN * np.eye(30, dtype=int)), np.zeros(30)])
        gain = np.zeros(slots[at].shape, np.int32)
        exchange = Exchange(matrix.astype(np.int32), gain, slots[at], strata[at])
        exchange.fill(pulls[at])
        exchange.sweep([0, 0], rng)
        return exchange.marks(), gain

    marks, gain = solve(slice(None))
    for at in range(3):
        np.testing.assert_array_equal(solve(slice(at, at + 1))[0][0], marks[at])
        np.testing.assert_array_equal(
            gain[at], kernels[at] @ marks[at] - pulls[at] - TAKEN * marks[at]
        )
        assert sorted(strata[at][marks[at]]) == sorted(strata[at][slots[at]])


@pytest.mark.parametrize("width", [1, 9, 400])
def test_squares_on_the_grid_are_exact_and_distances_are_close(width):
    rows = (skewed(80, width) + 1000).astype(np.float32)
    (grid,), _ = exact.snap(rows)
    left, right = exact.factors(grid, grid)
    np.testing.assert_array_equal(left @ right, cdist(grid, grid, "sqeuclidean"))
    true = cdist(rows, rows)
    np.testing.assert_allclose(exact.distances(rows, rows), true, atol=true.max() / 400)


def test_exact_products_and_the_whitener_match_numpy():
    rng = np.random.default_rng(0)
    integers, weights = rng.integers(4097, size=(20, 128)).astype(np.float32), rng.normal(size=128)
    np.testing.assert_allclose(exact.digit_product(integers, weights), integers @ weights, atol=0.5)
    a = rng.normal(size=(12, 5))
    np.testing.assert_allclose(exact.product(a, a.T), a @ a.T, atol=1e-4)
    root = exact.whitener(a @ a.T, 0.1)
    np.testing.assert_allclose(root.T @ root, np.linalg.inv(a @ a.T + 0.1 * np.eye(12)), atol=1e-9)


def test_subset_minima_find_nearly_the_nearest_rows():
    rows = skewed(333, 3)
    squares = cdist(rows, rows, "sqeuclidean")
    found, true = (
        nearest_squares(squares[None])[0, :, : CLOSEST + 1],
        np.sort(squares)[:, : CLOSEST + 1],
    )
    assert (found >= true).all()
    assert (found == true).mean() > 0.85


@pytest.mark.parametrize(("rows", "width"), [(5001, 2), (70_003, 3), (3000, 40)])
def test_blocks_hold_every_row_once_among_its_neighbours(rows, width):
    data = skewed(rows, 2) @ np.random.default_rng(1).normal(size=(2, width))
    points = Points.dense(exact.to_integers(data, 16)[0])
    blocks = partition(points, 100, np.random.default_rng(0), Workers())
    np.testing.assert_array_equal(np.sort(blocks.ravel()), np.arange(blocks.size))
    assert rows <= blocks.size < rows + len(blocks)
    assert data[blocks % rows].var(axis=1).mean() < 0.15 * data.var(axis=0).mean()


@pytest.mark.usefixtures("small_blocks")
def test_carrying_the_error_between_blocks_pays(monkeypatch):
    data = skewed(20_000, 9)
    carried = dfsplit.support(data).report().relative_energy
    monkeypatch.setattr(debt.Debt, "add", lambda *args: None)
    assert carried < 0.9 * dfsplit.support(data).report().relative_energy


@pytest.mark.parametrize("size", [30, 19_970])
def test_a_few_rows_out_of_many(size):
    data = np.c_[skewed(20_000, 2), np.arange(20_000) % 2]
    split = dfsplit.support(data, size, stratify=2)
    assert split.test[:, 2].sum() == size / 2
    assert split.report().relative_energy < 0.3


def test_the_default_does_not_favour_rows_that_are_easy_to_predict():
    def flattery(method):
        ratios = []
        for seed in range(12):
            data = naive.standardize(skewed(400, 5, seed))
            mask = dfsplit.support(data, method=method).mask
            residuals = (
                data[:, 0] - data[:, 1:] @ np.linalg.lstsq(data[:, 1:], data[:, 0], rcond=None)[0]
            )
            ratios.append(residuals[mask].std() / residuals.std())
        return 1 - np.mean(ratios)

    assert abs(flattery("balanced")) < 0.02 < flattery("energy")


ON_ANOTHER_PROCESSOR = """
import hashlib, numpy as np, dfsplit
x = np.random.default_rng(0).integers(1000, size=(12_000, 20)) ** 2
groups = np.c_[x[:, :3], np.arange(len(x)) % 700]
results = [dfsplit.support(x[:900]), dfsplit.support(x), dfsplit.folds(x[:6000, :3], 3)]
for result in [*results, dfsplit.support(groups, groups=3)]:
    print(hashlib.md5(result.labels.tobytes()).hexdigest())
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 kernels")
def test_older_blas_and_simd_kernels_choose_the_same_rows():
    def rows(**variables):
        command = [sys.executable, "-c", ON_ANOTHER_PROCESSOR]
        return subprocess.check_output(command, env=os.environ | variables, text=True).split()

    found = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    older = rows(OPENBLAS_CORETYPE="Nehalem", NPY_DISABLE_CPU_FEATURES=" ".join(found))
    assert len(older) == 4
    assert older == rows()


def test_rare_levels_spread_over_many_blocks_get_their_share():
    rng = np.random.default_rng(0)
    level = np.where(rng.random(30_000) < 0.02, rng.integers(1, 31, 30_000), 0)
    test = dfsplit.support(np.c_[level, skewed(30_000, 12)], nominal=0).test[:, 0].astype(int)
    errors = (np.bincount(test) - np.bincount(level) / 5)[1:]
    # A random split is off by 1.8 rows.
    assert np.sqrt(np.mean(errors**2)) < 1.2


@pytest.mark.usefixtures("small_blocks")
def test_tied_rows_that_leave_a_block_with_only_padding():
    data = (np.arange(30_721) % 500 == 0)[:, None]
    assert dfsplit.support(data).test.sum() in (12, 13)
    assert {fold.test.sum() for fold in dfsplit.folds(data)} <= {12, 13}
