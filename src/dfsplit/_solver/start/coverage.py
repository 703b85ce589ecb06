"""Keeps every level of the categorical variables in train, by pinning an item that holds it."""

import numpy as np

from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import first_of_each
from dfsplit._solver.problem import FREE, Problem


def pins(problem: Problem, rng: np.random.Generator) -> Integers:
    """For each item, the part that it should be in for the sake of a level, or FREE."""
    fixed = problem.of_items(problem.fixed)
    labels = fixed.copy()
    items = problem.of_rows(np.arange(len(labels)))
    # The variable with most levels needs most items, which then hold many levels of the others.
    for codes in sorted(problem.levels, key=lambda codes: -int(codes.max())):
        trial = labels.copy()
        if problem.folds:
            _pin_in_two_folds(codes, items, trial, problem.parts, rng)
        else:
            _pin_in_train(codes, items, trial)
        if _fits(problem, trial):
            labels = trial
    return np.where(fixed == FREE, labels, FREE)


def _fits(problem: Problem, labels: Integers) -> bool:
    """Nothing is pinned for a variable whose levels cannot all be in train anyway."""
    return problem.folds or bool(problem.item_sizes[labels == 0].sum() <= problem.sizes[0])


def _holders(codes: Integers, items: Integers, labels: Integers, lacking: Integers) -> Integers:
    """The first free item of each `lacking` level, or -1. In canonical order it is a random one."""
    rows = np.flatnonzero(np.isin(codes, lacking, kind="table") & (labels[items] == FREE))
    first = np.append(first_of_each(codes[rows]), len(rows))
    return np.append(items[rows], -1)[first.take(lacking, mode="clip")]


def _pin_in_train(codes: Integers, items: Integers, labels: Integers) -> None:
    held = np.zeros(codes.max() + 2, bool)
    held[codes[labels[items] == 0]] = True
    holders = _holders(codes, items, labels, np.flatnonzero(~held[:-1]))
    labels[holders[holders >= 0]] = 0


def _pin_in_two_folds(
    codes: Integers, items: Integers, labels: Integers, folds: int, rng: np.random.Generator
) -> None:
    """A level that is in two folds is in the train part of every fold."""
    some_item = np.zeros(codes.max() + 2, items.dtype)
    some_item[codes] = items
    shared = np.zeros(len(some_item), bool)
    shared[codes[some_item[codes] != items]] = True
    shared[-1] = False
    for _ in range(2):
        rows = np.flatnonzero(labels[items] != FREE)
        placed = labels[items[rows]]
        some_fold = np.full(len(shared), FREE)
        some_fold[codes[rows]] = placed
        shared[codes[rows][some_fold[codes[rows]] != placed]] = False
        lacking = np.flatnonzero(shared)
        holders = _holders(codes, items, labels, lacking)
        lacking, holders = lacking[holders >= 0], holders[holders >= 0]
        # Taking turns keeps the folds even.
        turns = rng.permutation(len(holders)) + rng.integers(folds)
        beside = (some_fold[lacking] + 1 + turns % (folds - 1)) % folds
        labels[holders] = np.where(some_fold[lacking] == FREE, turns % folds, beside)
