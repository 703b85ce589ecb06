"""Chooses a subset of items with unequal sizes: size first, then strata, then energy."""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._solver.quotas import rank_within

#: All subsets of this many items are tried at once.
ENUMERATED = 14
#: Rounds of that on a lone block. They find the trades of several items that exact sizes need.
ROUNDS = 150
#: Cells in the table that finds the nearest size.
TABLE_CELLS = 50_000_000
#: The cost of one row of error in size or strata, in mean distances, while they are only urged.
URGING = (1.0, 30.0)
SWEEPS = 2


@dataclass(frozen=True)
class Form:
    """The cost xᵀ·matrix·x + 2·linear·x of the marks x."""

    matrix: Array
    linear: Array

    def plus(self, other: "Form", weight: float) -> "Form":
        return Form(self.matrix + weight * other.matrix, self.linear + weight * other.linear)

    def slope(self, marks: Array) -> Array:
        return self.linear + self.matrix[marks].sum(axis=0)

    def among(self, items: Array, fixed: Array) -> "Form":
        """The cost over `items`, given the weights that are `fixed` on all the items."""
        rows = self.matrix[items]
        return Form(rows[:, items], self.linear[items] + (rows * fixed).sum(axis=1))


@dataclass(frozen=True)
class Goal:
    """The rows wanted, and the fewest and most that are acceptable at all."""

    rows: float
    fewest: int
    most: int

    def miss(self, rows: Array) -> Array:
        return np.abs(rows - self.rows) + 1e12 * ((rows < self.fewest) | (rows > self.most))


def choose_subset(
    energy: Form,
    strata: Form,
    sizes: Array,
    goal: Goal,
    marks: Array,
    rng: np.random.Generator,
    rounds: int,
) -> Array:
    """Improve on `marks`. The energy is in units of the mean distance between rows."""
    marks = marks.copy()
    strict = energy.plus(strata, np.abs(energy.matrix.diagonal()).sum() + 1e3)
    if len(sizes) <= ENUMERATED:
        _enumerate(strict, sizes, goal, marks, np.arange(len(sizes)))
        return marks
    counts = strata.plus(Form(np.outer(sizes, sizes), -goal.rows * sizes), 1.0)
    for weight in URGING:
        _descend(energy.plus(counts, weight), sizes, None, marks)
    _descend(strict, sizes, goal, marks)
    flips = np.where(marks, -2, 2) * strict.slope(marks) + strict.matrix.diagonal()
    if fit_size(sizes, goal, marks, np.abs(flips)) or rounds:
        for _ in range(rounds):
            # As many items from each side, however lopsided the parts are.
            order = rng.permutation(len(sizes))
            turns = np.argsort(rank_within(marks[order].astype(int)), kind="stable")
            _enumerate(strict, sizes, goal, marks, order[turns[:ENUMERATED]])
        _descend(strict, sizes, goal, marks)
    return marks


def _subset_sums(values: Array) -> Array:
    """Entry k sums the values whose bits are set in k."""
    sums = np.zeros(1 << len(values))
    for bit, value in enumerate(values.tolist()):
        np.add(sums[: 1 << bit], value, out=sums[1 << bit : 2 << bit])
    return sums


def _enumerate(form: Form, sizes: Array, goal: Goal, marks: Array, items: Array) -> None:
    """Give `items` their best marks, with the other items as they are."""
    marks[items] = False
    rows = form.matrix[items]
    alone = 2 * (form.linear[items] + rows[:, marks].sum(axis=1)) + form.matrix[items, items]
    costs = np.zeros(1)
    for bit in range(len(items)):
        costs = np.append(costs, costs + alone[bit] + _subset_sums(2 * rows[bit, items[:bit]]))
    miss = goal.miss(_subset_sums(sizes[items]) + sizes[marks].sum())
    best = np.where(miss <= miss.min() + 1e-9, costs, np.inf).argmin()
    marks[items] = best >> np.arange(len(items)) & 1


def _descend(form: Form, sizes: Array, goal: Goal | None, marks: Array) -> None:
    """Move or swap items while that lowers the cost. With a goal, its size comes first."""
    slope, diagonal = form.slope(marks), form.matrix.diagonal()
    signs, rows = np.where(marks, -1.0, 1.0), float(sizes[marks].sum())

    def step(item: int | None) -> bool:
        """Flip `item` with its best partner or alone; with None, flip the best single item."""
        nonlocal rows
        costs, after = 2 * signs * slope + diagonal, rows + signs * sizes
        if item is not None:
            cost, size = costs[item], after[item]
            costs += cost - 2 * form.matrix[item]
            after += size - rows
            same = marks == marks[item]
            costs[same], after[same] = cost, size
        gain = 0.0
        if goal:
            miss = goal.miss(after)
            gain = float(goal.miss(np.array(rows)) - miss.min())
            costs[miss > miss.min() + 1e-9] = np.inf
        best = int(costs.argmin())
        if gain < -1e-9 or (gain < 1e-9 and costs[best] > -1e-9):
            return False
        for flip in [best] if item is None else [item] if same[best] else [item, best]:
            slope[:] += signs[flip] * form.matrix[flip]
            rows += signs[flip] * sizes[flip]
            marks[flip], signs[flip] = not marks[flip], -signs[flip]
        return True

    for _ in range(SWEEPS):
        for _ in sizes:
            if not step(None):
                break
        fewer = np.flatnonzero(marks if 2 * marks.sum() <= len(marks) else ~marks)
        if not sum(map(step, fewer.tolist())):
            break


def fit_size(sizes: Array, goal: Goal, marks: Array, costs: Array) -> bool:
    """Flip the cheapest items that bring the size as near the goal as it can come.

    A knapsack table over the sums of sizes. Returns whether anything was flipped.
    """
    unit, rows = int(np.gcd.reduce(sizes)), sizes[marks].sum()
    if goal.miss(rows) <= unit / 2:
        return False
    # If the table cannot hold all the items, it gets the cheapest of each size and side.
    items = np.argsort(costs, kind="stable")
    items = items[np.argsort(rank_within((2 * sizes + marks)[items]), kind="stable")]
    short = max(goal.rows - rows, 0) + sizes.max()
    spans = (np.cumsum((sizes * marks)[items]) + short) // unit + 1
    items = items[: max(2, np.count_nonzero(spans * np.arange(1, len(items) + 1) <= TABLE_CELLS))]
    least = np.full(int(spans[len(items) - 1]), np.inf)
    least[0] = 0
    taken = np.zeros((len(items), len(least)), bool)
    for at, item in enumerate(items):
        size, cost = sizes[item] // unit, -costs[item] if marks[item] else costs[item]
        with_item = least[:-size] + cost
        taken[at, size:] = with_item < least[size:]
        np.minimum(least[size:], with_item, out=least[size:])
    others = rows - (sizes * marks)[items].sum()
    miss = np.where(np.isfinite(least), goal.miss(others + unit * np.arange(len(least))), np.inf)
    total = int(miss.argmin())
    if miss[total] >= goal.miss(rows):
        return False
    for at in reversed(range(len(items))):
        marks[items[at]] = taken[at, total]
        total -= sizes[items[at]] // unit * taken[at, total]
    return True
