"""The best division of a few items among parts, by dynamic programming over subsets.

A subset is a whole number whose bit k says whether it holds item k.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask


def subset_sums(values: Floats) -> Floats:
    """From values shaped (items, columns) to their sums shaped (columns, subsets)."""
    sums = np.zeros((values.shape[1], 2 ** len(values)))
    for item, row in enumerate(values):
        # The subsets whose last item is this one are all the earlier subsets, with it added.
        earlier = 2**item
        np.add(sums[:, :earlier], row[:, None], out=sums[:, earlier : 2 * earlier])
    return sums


def items_in(subset: int, items: int) -> Mask:
    """Marks which of so many `items` the subset holds."""
    return (subset >> np.arange(items)) & 1 == 1


def best_division(costs: Floats, ties: Floats) -> list[int]:
    """A subset for each part, such that together they hold every item once at the least cost.

    Both tables are shaped (parts, subsets). `costs` holds whole numbers. Of divisions that cost
    the same, the one with the least sum of `ties` wins.
    """
    parts, subset_count = costs.shape
    subsets = np.arange(subset_count)

    # Entry [p][s] is for the best way to divide the subset s among the parts 0 to p. The last part
    # needs no entry, since all the items are then divided.
    best_costs, best_ties = [costs[0]], [ties[0]]
    if parts > 2:
        earlier, added, starts = _ways_to_halve(subset_count)
        ways = np.diff(starts, append=len(earlier))
        for part in range(1, parts - 1):
            way_costs = best_costs[-1][earlier] + costs[part][added]
            way_ties = best_ties[-1][earlier] + ties[part][added]
            least = np.minimum.reduceat(way_costs, starts)
            way_ties[way_costs > np.repeat(least, ways)] = np.inf
            best_costs.append(least)
            best_ties.append(np.minimum.reduceat(way_ties, starts))

    # From the last part back, each takes the subset that is best together with what it leaves.
    division = [0] * parts
    remaining = subset_count - 1
    for part in range(parts - 1, 0, -1):
        options = subsets[(subsets & remaining) == subsets]
        totals = costs[part][options] + best_costs[part - 1][remaining ^ options]
        cheapest = options[totals == totals.min()]
        tie_totals = ties[part][cheapest] + best_ties[part - 1][remaining ^ cheapest]
        division[part] = int(cheapest[tie_totals.argmin()])
        remaining ^= division[part]
    division[0] = remaining
    return division


def _ways_to_halve(subset_count: int) -> tuple[Integers, Integers, Integers]:
    """All pairs of disjoint subsets in order of their union, and where each union's pairs start."""
    first = second = np.zeros(1, np.int32)
    for item in range(subset_count.bit_length() - 1):
        # The item is in neither subset, in the first, or in the second.
        first = np.concatenate([first, first | 2**item, first])
        second = np.concatenate([second, second, second | 2**item])
    unions = first | second
    order = np.argsort(unions, kind="stable")
    return first[order], second[order], np.searchsorted(unions[order], np.arange(subset_count))
