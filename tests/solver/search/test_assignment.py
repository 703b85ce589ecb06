"""Groups meet the sizes and strata as well as any assignment could."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfsplit
from dfsplit._solver.assignment import best_division
from tests import naive
from tests.tables import quiet, values


@given(st.integers(0, 10**6), st.integers(2, 4))
def test_the_best_division_matches_brute_force(seed, parts):
    rng = np.random.default_rng(seed)
    costs, ties = rng.integers(4, size=(parts, 32)), rng.random((parts, 32))

    def total(subsets):
        return costs[range(parts), subsets].sum(), ties[range(parts), subsets].sum()

    every = [
        (labels == np.c_[:parts]) @ 2 ** np.arange(5) for labels in naive.assignments(5, parts)
    ]
    assert best_division(costs.astype(float), ties) == list(min(every, key=total))


def table(sizes, classes=None):
    columns = {"g": np.repeat(np.arange(len(sizes)), sizes)}
    columns |= {} if classes is None else {"y": np.repeat(classes, sizes)}
    return columns | {"x": np.random.default_rng(0).normal(size=sum(sizes))}


@pytest.mark.parametrize(
    ("sizes", "valid_size", "expected"),
    [([10, 10, 80], 0.1, [80, 10, 10]), ([15, 5, 20, 60], 0.15, [65, 15, 20])],
)
def test_three_parts_are_settled_together(make, sizes, valid_size, expected):
    for seed in range(8):
        data = make(table(np.random.default_rng(seed).permutation(sizes)))
        with quiet():
            split = dfsplit.support(data, valid_size=valid_size, groups="g", random_state=seed)
            assert [len(values(part, "g")) for part in split] == expected


def test_both_classes_come_before_the_exact_size(make):
    data = make(table([11, 13, 15, 17, 30, 20, 20, 36, 38], ["ill"] * 4 + ["well"] * 5))
    for seed in range(5):
        tested = values(
            dfsplit.support(data, groups="g", stratify="y", random_state=seed).test, "y"
        )
        assert np.unique(tested, return_counts=True)[1].tolist() == [11, 30]


@pytest.mark.parametrize("groups", [3, 4, 7, 12])
def test_no_fold_has_one_class_where_each_class_has_a_group_for_every_fold(groups):
    for seed in range(6):
        sizes = np.random.default_rng(seed).geometric(0.05, 3 + groups)
        data = pd.DataFrame(table(sizes, [0] * 3 + [1] * groups))
        with quiet():
            folds = data.split.folds(3, groups="g", stratify="y", random_state=seed)
        assert [fold.test["y"].nunique() for fold in folds] == [2, 2, 2]


@pytest.mark.parametrize("seed", range(8))
def test_stratified_folds_of_few_groups_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(9, size=(7, 2)) * (rng.random((7, 2)) < 0.7) + [0, 1]
    # Totals that three folds can share exactly.
    counts[0] += -counts.sum(axis=0) % 3
    cells = np.repeat(np.arange(14), counts.ravel())
    data = pd.DataFrame({"g": cells // 2, "y": cells % 2, "x": rng.normal(size=len(cells))})

    def cost(labels):
        held = (labels == np.c_[:3]) @ counts
        return (held == 0).sum(), ((held - held.mean(axis=0)) ** 2 / counts.sum(axis=0)).sum()

    with quiet():
        found = data.split.folds(3, groups="g", stratify="y").labels.groupby(data["g"]).first()
    assert cost(found.to_numpy()) == pytest.approx(min(map(cost, naive.assignments(7, 3))))
