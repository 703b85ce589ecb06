"""What every method promises, on every kind of table."""

import copy
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pytest
from threadpoolctl import threadpool_info

import dfsplit
from tests import naive
from tests.tables import mixed, skewed, values

METHODS = {
    "balanced": dfsplit.support,
    "energy": lambda data, size: dfsplit.support(data, size, method="energy"),
    "ccp": lambda data, size: dfsplit.support(data, size, method="ccp", max_iter=20),
    "random": dfsplit.random,
    "kennard_stone": dfsplit.kennard_stone,
    "duplex": dfsplit.duplex,
    "spxy": lambda data, size: dfsplit.spxy(
        data, size, target=1 if isinstance(data, np.ndarray) else "y"
    ),
}


@pytest.fixture(params=METHODS)
def split(request):
    return METHODS[request.param]


@pytest.mark.parametrize(("size", "tested"), [(0.2, 24), (0.5, 60), (0.9, 108), (1, 1), (119, 119)])
def test_parts_are_sized_disjoint_complete_and_in_order(split, make, size, tested):
    data = make(mixed())
    result = split(data, size)
    ids, mask = values(data, "id"), values(result.mask)
    assert mask.sum() == tested
    assert [type(part) for part in result] == [type(data)] * 2
    assert values(result.test, "id").tolist() == ids[mask].tolist()
    assert values(result.train, "id").tolist() == ids[~mask].tolist()
    assert values(result.labels).tolist() == np.where(mask, "test", "train").tolist()
    assert values(result.with_labels("part"), "part").tolist() == values(result.labels).tolist()


def test_the_same_rows_in_every_library_and_order(split, make):
    columns = mixed()
    expected = set(split(pd.DataFrame(columns), 0.2).test["id"])
    order = np.random.default_rng(1).permutation(120)
    shuffled = {name: np.asarray(columns[name])[order] for name in reversed(columns)}
    assert set(values(split(make(shuffled), 0.2).test, "id")) == expected


def test_arrays(split):
    data = skewed(90, 3)
    data.flags.writeable = False
    result = split(data, 0.2)
    np.testing.assert_array_equal(result.test, data[result.mask])
    np.testing.assert_array_equal(result.train, data[result.labels == "train"])
    assert len(result.test) == 18


def test_the_input_is_untouched_and_the_parts_are_its_rows(split):
    data = pd.DataFrame(mixed(), index=[7, 3, 5] * 40).astype({"kind": "category", "count": "Int8"})
    before = copy.deepcopy(data)
    result = split(data, 0.2)
    mask = result.mask.to_numpy()
    pd.testing.assert_frame_equal(result.test, before[mask])
    pd.testing.assert_index_equal(result.mask.index, before.index)
    for made in (result.train, result.with_labels()):
        made.iloc[0, 1] = 99.0
    pd.testing.assert_frame_equal(data, before)


def scale_array(data):
    data *= 10


def edit_cells(data):
    data.iloc[:, 0] *= 10
    data.iloc[:50, 1] = 0.0


def edit_polars(data):
    data[0, 0] = 99.0
    data.replace_column(1, data.to_series(1) * 10)
    data.extend(data.clone())


@pytest.mark.parametrize(
    ("wrap", "edit"),
    [
        (np.array, scale_array),
        (pd.DataFrame, edit_cells),
        (pl.DataFrame, edit_polars),
    ],
)
def test_later_changes_to_the_table_do_not_reach_the_result(wrap, edit):
    original = skewed(100, 2)
    data = wrap(original.copy())
    split, folds = dfsplit.support(data), dfsplit.folds(data)
    edit(data)
    for result in (split, folds[1]):
        mask = np.asarray(result.mask)
        np.testing.assert_array_equal(result.test, original[mask])
        np.testing.assert_array_equal(result.train, original[~mask])
    assert split.report().relative_energy == dfsplit.support(original).report().relative_energy


def test_tied_rows_are_told_apart_by_the_columns_left_out():
    data = pd.DataFrame({"x": [0, 1] * 100, "serial": range(200)})
    chosen = data.split.support(exclude="serial").test["serial"]
    again = data.sample(frac=1, random_state=0).split.support(exclude="serial").test["serial"]
    assert set(again) == set(chosen)
    assert 70 < chosen.mean() < 130


def test_columns_with_the_same_values_may_be_reordered():
    rng = np.random.default_rng(0)
    data = np.column_stack([rng.permutation(100) for _ in range(3)])
    np.testing.assert_array_equal(dfsplit.support(data).mask, dfsplit.support(data[:, ::-1]).mask)


@pytest.mark.parametrize("method", ["balanced", "energy", "ccp"])
@pytest.mark.parametrize("size", [0.2, 0.8])
def test_support_is_far_closer_than_random(method, size):
    data = skewed(400, 4)
    mask = dfsplit.support(data, size, method=method).mask
    assert naive.relative_energy(naive.standardize(data), mask) < 0.35


def test_seeds():
    data = skewed(200, 3)

    def rows(seed):
        return dfsplit.support(data, random_state=seed).mask.tolist()

    assert dfsplit.support(data).mask.tolist() == rows(0) != rows(1)
    assert rows(None) != rows(None)
    assert rows(np.random.default_rng(3)) == rows(np.random.default_rng(3))
    assert rows(np.random.RandomState(3)) == rows(np.random.RandomState(3))


@pytest.mark.parametrize("rows", [9000, 140_000])
def test_threads_change_nothing_and_leave_blas_as_it_was(rows):
    data = pl.DataFrame(skewed(rows, 3))
    expected = data.split.support(n_jobs=1).mask
    before = threadpool_info()
    with ThreadPoolExecutor(3) as pool:
        masks = list(pool.map(lambda jobs: data.split.support(n_jobs=jobs).mask, [2, 5, -1]))
    assert all(mask.equals(expected) for mask in masks)
    assert threadpool_info() == before
