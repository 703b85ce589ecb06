"""Finds the assignment of groups that meets the counts best: exactly, where groups are few.

A part's cost depends only on the set of groups in it. So a table of every subset's cost in every
part, and dynamic programming over the parts, give the best assignment of a dozen groups or so.
Among more, that is done again and again for a few groups of two parts, which finds the trades of
several groups that single swaps cannot.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._solver.counts import Counts

#: Cells in the tables for all the groups at once, and for one of many smaller trades.
EXACT_CELLS, TRADE_CELLS = 1 << 23, 1 << 16
#: Trades in a row that gain nothing, after which no better assignment is taken to exist.
PATIENCE = 60


def settle(
    counts: Counts, labels: Integers, free: Mask, pinned: Mask, rng: np.random.Generator
) -> bool:
    """Relabel `free` groups in place. Returns whether any moved.

    Of equally good assignments it takes one that moves few groups, and few `pinned` ones above all.
    """
    held, start = counts.held(labels), labels.copy()
    parts, items = np.flatnonzero(counts.open), np.flatnonzero(free)
    costs = _Costs(counts)
    reluctance = (1 + 100 * pinned) * rng.uniform(1, 1.5, len(labels))

    def reassign(some: Integers, among: Integers) -> bool:
        own = counts.matrix[some].toarray()
        columns = np.flatnonzero(own.any(axis=0))
        sums = _subset_sums(own[:, columns])
        tables, moves = [], []
        for part in among:
            inside = labels[some] == part
            rest = held[part, columns] - own[inside][:, columns].sum(axis=0)
            tables.append(costs.of(part, columns, sums + rest[:, None]))
            moves.append(_subset_sums((reluctance[some] * ~inside)[:, None])[0])
        before = sum(costs.of(p, columns, held[p, columns, None])[0] for p in among)
        subsets = best_division(np.array(tables), np.array(moves))
        if sum(table[at] for table, at in zip(tables, subsets, strict=True)) >= before:
            return False
        np.subtract.at(held, labels[some], own)
        for part, subset in zip(among, subsets, strict=True):
            labels[some[subset >> np.arange(len(some)) & 1 > 0]] = part
        np.add.at(held, labels[some], own)
        return True

    if not len(items) or np.array_equal(held, counts.targets) & held[counts.required].all():
        return False
    if len(items) < 24:
        tables = 2 ** len(items) * max(counts.width, len(parts))
        if max(tables, (len(parts) - 2) * 3 ** len(items)) <= EXACT_CELLS:
            return reassign(items, parts)

    size = max(6, min(14, (TRADE_CELLS // counts.width).bit_length() - 1))
    idle = 0
    while idle < PATIENCE:
        errors = np.array(
            [costs.by_column(int(part), slice(None), held[part, :, None]) for part in parts]
        )
        if not errors.any():
            break
        # Work on one of the worst errors, with a part that errs the other way if there is one.
        worst = (errors[..., 0] * rng.random(errors.shape[:2]) ** 4).argmax()
        at, column = np.unravel_index(worst, errors.shape[:2])
        surplus = (held - counts.targets)[parts, column]
        fitness = -np.sign(surplus[at] or -1) * np.sign(surplus) + 2.5 * rng.random(len(parts))
        fitness[at] = -np.inf
        among = parts[[at, fitness.argmax()]]
        some = _choose(counts, labels, items, among, int(column), size, rng)
        idle = 0 if len(some) and reassign(some, among) else idle + 1
    return not np.array_equal(start, labels)


class _Costs:
    """Whole numbers, on which sums are exact and ties are true ties."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        sizes = np.maximum(counts.targets[:, -1:], 1)
        self._weights = counts.weights / sizes
        totals = counts.targets.sum(axis=0)
        largest = (self._weights * np.square(totals)).sum()
        self._weights /= max(self._weights.min() / 16, largest / 2.0**40)
        # Each rank of absence outweighs all that come after it.
        self._absences = counts.required * (self._weights * np.square(totals)).sum().round()
        self._absences[0] *= 2
        self._absences[:, -1] *= 2 * min(self._absences.size, 256)

    def by_column(self, part: int, columns: Integers | slice, held: Floats) -> Floats:
        """The costs of the alternatives in `held`, shaped (columns, alternatives)."""
        costs = np.square(held - self._counts.targets[part, columns, None])
        costs *= self._weights[part, columns, None]
        np.ceil(costs, out=costs)
        costs += (held == 0) * self._absences[part, columns, None]
        return costs

    def of(self, part: int, columns: Integers, held: Floats) -> Floats:
        return self.by_column(part, columns, held).sum(axis=0)


def _choose(
    counts: Counts,
    labels: Integers,
    items: Integers,
    parts: Integers,
    column: int,
    size: int,
    rng: np.random.Generator,
) -> Integers:
    """Random items of each part, of which up to half have a row in `column`."""
    chosen = []
    for part in parts:
        inside = items[labels[items] == part]
        inside = inside[rng.choice(len(inside), min(len(inside), 2000), replace=False)]
        holders = inside[counts.matrix[inside][:, [column]].toarray()[:, 0] > 0][: size // 4]
        chosen.append(np.r_[holders, inside[~np.isin(inside, holders)]])
    first = min(len(chosen[0]), max(size // 2, size - len(chosen[1])))
    return np.r_[chosen[0][:first], chosen[1][: size - first]]


def _subset_sums(values: Floats) -> Floats:
    """Column k sums the rows of `values` whose bits are set in k."""
    sums = np.zeros((values.shape[1], 1 << len(values)))
    for bit, row in enumerate(values):
        np.add(sums[:, : 1 << bit], row[:, None], out=sums[:, 1 << bit : 2 << bit])
    return sums


def best_division(costs: Floats, ties: Floats) -> list[int]:
    """A subset for each part, as bits, that together hold every item once at the least cost.

    Both tables are shaped (parts, subsets). `costs` holds whole numbers, and `ties` breaks ties.
    """
    # Complex numbers are ordered by their real part, and then by their imaginary part.
    tables = costs + 1j * ties
    subsets = np.arange(tables.shape[1])
    # best[p][s] is the least cost of giving the subset s to the parts up to p.
    best = [tables[0]]
    if len(tables) > 2:
        earlier = added = np.zeros(1, np.int32)
        for bit in 1 << np.arange(int(subsets[-1]).bit_length(), dtype=np.int32):
            earlier, added = (
                np.r_[earlier, earlier | bit, earlier],
                np.r_[added, added, added | bit],
            )
        order = np.argsort(earlier | added, kind="stable")
        earlier, added = earlier[order], added[order]
        starts = np.searchsorted(earlier | added, subsets)
        for table in tables[1:-1]:
            best.append(np.minimum.reduceat(best[-1][earlier] + table[added], starts))
    left, division = int(subsets[-1]), []
    for table, before in zip(tables[:0:-1], best[::-1], strict=True):
        options = subsets[subsets & left == subsets]
        division.append(int(options[(table[options] + before[left ^ options]).argmin()]))
        left ^= division[-1]
    return [left, *division[::-1]]
