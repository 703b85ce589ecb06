"""Groups meet the sizes and strata as well as any assignment could."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dfsplit
from dfsplit._solver.problem import FREE, Problem
from dfsplit._solver.search import assignment
from dfsplit._solver.search.assignment import best_division
from dfsplit._solver.search.counts import Counts
from tests import naive
from tests.tables import quiet, values


@given(st.integers(0, 10**6), st.integers(2, 4))
def test_the_best_division_matches_brute_force(seed, parts):
    rng = np.random.default_rng(seed)
    costs, ties = rng.integers(4, size=(parts, 32)), rng.random((parts, 32))

    def total(subsets):
        return costs[range(parts), subsets].sum(), ties[range(parts), subsets].sum()

    every = [
        (parts_of_groups == np.c_[:parts]) @ 2 ** np.arange(5)
        for parts_of_groups in naive.assignments(5, parts)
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

    def cost(parts_of_groups):
        held = (parts_of_groups == np.c_[:3]) @ counts
        return (held == 0).sum(), ((held - held.mean(axis=0)) ** 2 / counts.sum(axis=0)).sum()

    with quiet():
        found = data.split.folds(3, groups="g", stratify="y").labels.groupby(data["g"]).first()
    assert cost(found.to_numpy()) == pytest.approx(min(map(cost, naive.assignments(7, 3))))


@pytest.mark.parametrize("options", [{"groups": "g"}, {}])
def test_a_rare_class_with_a_row_for_every_part_is_in_every_part(make, options):
    data = make(table([5] * 100) | {"y": np.isin(np.arange(500), [0, 50, 100, 150])})
    for seed in range(5):
        split = dfsplit.support(
            data, 0.1, valid_size=0.1, stratify="y", random_state=seed, **options
        )
        assert [values(part, "y").sum() for part in split] == [2, 1, 1]


def test_with_groups_several_rare_classes_are_in_every_part():
    y = np.zeros(500, int)
    y[:120:10] = np.arange(12) % 3 + 1
    data = pd.DataFrame(table([5] * 100) | {"y": y})
    split = data.split(0.1, valid_size=0.1, stratify="y", groups="g")
    assert [part["y"].nunique() for part in split] == [4, 4, 4]


def test_trades_are_bounded_however_much_is_left_to_gain(monkeypatch):
    trades = []

    def counted(*tables):
        trades.append(1)
        return best_division(*tables)

    monkeypatch.setattr(assignment, "best_division", counted)
    monkeypatch.setattr(assignment, "MOST_TRADES", 5)
    monkeypatch.setattr(assignment, "TRADES_PER_PART", 1)
    with quiet():
        dfsplit.random(pd.DataFrame(table([2] * 101)), 41, groups="g")
    assert len(trades) == 7


def test_trades_alone_even_out_many_folds():
    sizes = np.tile([1, 2, 3, 4], 80)
    groups = np.repeat(np.arange(320), sizes)
    problem = Problem(np.full(40, 20), np.zeros(800, int), np.full(800, FREE), None, groups)
    counts = Counts.of(problem, problem.sizes[:, None], np.ones(40, bool))
    rng = np.random.default_rng(0)
    folds = rng.permutation(320) % 40
    assert assignment.settle(counts, folds, np.ones(320, bool), np.zeros(320, bool), rng)
    assert np.bincount(folds, sizes).tolist() == [20] * 40


def test_rare_strata_that_share_a_counter_are_not_due_a_test_row(monkeypatch):
    monkeypatch.setattr("dfsplit._solver.search.counts.MOST_COLUMNS", 10)
    rows = np.arange(100)
    problem = Problem(np.array([80, 20]), rows // 2, np.full(100, FREE), None, rows % 25)
    counts = Counts.of(problem, np.array([[1, 1]] * 20 + [[2, 0]] * 30).T, np.ones(2, bool))
    assert counts.required[:, :-1].tolist() == [[True] * 10, [False] * 10]


def test_groups_keep_the_size_among_more_strata_than_have_counters(monkeypatch):
    monkeypatch.setattr("dfsplit._solver.search.counts.MOST_COLUMNS", 200)
    for seed in range(4):
        groups = np.random.default_rng(seed).integers(125, size=500)
        data = pd.DataFrame({"g": groups, "s": [f"s{row // 2}" for row in range(500)]})
        with quiet():
            split = dfsplit.random(data.assign(x=range(500)), 100, groups="g", stratify="s")
        assert abs(len(split.test) - 100) <= 3


def settled(groups, strata, quotas, start, pinned, seed):
    quotas = np.array(quotas)
    problem = Problem(
        quotas.sum(axis=1), np.array(strata), np.full(len(groups), FREE), None, np.array(groups)
    )
    counts, parts = Counts.of(problem, quotas, np.ones(2, bool)), np.array(start)
    free = np.ones(len(start), bool)
    assignment.settle(counts, parts, free, np.array(pinned), np.random.default_rng(seed))
    return parts.tolist()


@pytest.mark.parametrize("seed", range(6))
def test_of_groups_that_would_do_alike_the_one_that_is_not_pinned_moves(seed):
    pinned = [True, True, False, True]
    assert settled([0, 1, 2, 3], [0] * 4, [[2], [2]], [0, 0, 0, 1], pinned, seed) == [0, 0, 1, 1]


def test_a_stratum_that_lies_in_one_group_goes_to_train_even_if_test_is_due_more_of_it():
    groups, strata = [0, 0, 0, 0, 1, 2, 3, 4, 5, 6], [1] * 4 + [0] * 6
    parts = settled(groups, strata, [[2, 1], [4, 3]], [1, 0, 0, 0, 1, 1, 1], [False] * 7, seed=0)
    assert parts[0] == 0
