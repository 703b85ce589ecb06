"""Finds the assignment of groups that meets the counts best: exactly, where groups are few.

A part's cost depends only on the set of groups in it. So a table of every subset's cost in every
part, and dynamic programming over the parts, give the best assignment of a dozen groups or so.
Among more, that is done again and again for a few groups of two parts. Such a *trade* finds the
exchanges of several groups that single swaps cannot.

"Column" here means a column of `Counts`: a stratum, a tag or the size. A subset is a whole number
whose bit k says whether it holds item k.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.counting import stable_order
from dfsplit._solver.problem import TRAIN
from dfsplit._solver.search.counts import Counts

#: Cells in the tables for all the groups at once, and for one of many smaller trades.
EXACT_CELLS, TRADE_CELLS = 1 << 23, 1 << 16
#: Trades in a row that gain nothing, after which no better assignment is taken to exist.
PATIENCE = 60
#: The most trades: so many, and so many more for each part. It keeps the time linear.
MOST_TRADES, TRADES_PER_PART = 400, 10
#: The most parts among whose errors a trade picks one to work on.
MOST_PARTS_COMPARED = 32
#: The groups in a trade, however many columns there are. Each one more doubles its time.
SMALLEST_TRADE, LARGEST_TRADE = 6, 14
#: The groups of a part among which a trade looks for those with a row in its column.
MOST_DRAWN = 2000
#: Moving a pinned group counts as moving this many others.
PINNED_RELUCTANCE = 101
#: Errors are multiplied by a uniform number to this power. More gives small errors more turns.
ERROR_NOISE = 4
#: Above 2, even a part that errs the same way is sometimes the partner in a trade.
PARTNER_NOISE = 2.5
#: The cost of the cheapest error of one row, unless the sum of all costs would pass the second
#: figure. That leaves room for the costs of absences within the whole numbers of a float64.
LEAST_COST, MOST_COST = 16, 2.0**40
#: The most absences that an empty part need outweigh, which keeps its cost within that room.
MOST_ABSENCES = 256


def settle(
    counts: Counts, assignment: Integers, free: Mask, pinned: Mask, rng: np.random.Generator
) -> bool:
    """Move `free` groups between the open parts, in place. Returns whether any moved.

    Of equally good assignments it takes one that moves few groups, and few `pinned` ones above all.
    """
    parts, groups = np.flatnonzero(counts.open), np.flatnonzero(free)
    # The random factor lets the seed choose among assignments that move as many groups.
    reluctance = np.where(pinned, PINNED_RELUCTANCE, 1) * rng.uniform(1, 1.5, len(assignment))
    ledger = _Ledger(counts, assignment, reluctance)
    if len(groups) == 0 or ledger.is_met():
        return False
    if _can_divide_at_once(len(groups), len(parts), counts.width):
        return ledger.reassign(groups, parts)

    start = assignment.copy()
    _trade(ledger, groups, parts, rng)
    return not np.array_equal(start, assignment)


def _can_divide_at_once(groups: int, parts: int, columns: int) -> bool:
    if groups >= EXACT_CELLS.bit_length():
        return False
    table_cells = 2**groups * max(columns, parts)
    # Each part between the first and the last tries every pair of disjoint subsets.
    steps = (parts - 2) * 3**groups
    return bool(max(table_cells, steps) <= EXACT_CELLS)


class _Costs:
    """What errors in the counts cost, in whole numbers: sums are exact, and ties are true ties."""

    def __init__(self, counts: Counts) -> None:
        self._targets = counts.targets
        part_sizes = np.maximum(counts.targets[:, -1:], 1)
        weights = counts.weights / part_sizes
        # No part can err by more than a column's total.
        worst_squares = np.square(counts.targets.sum(axis=0))
        unit = max(weights.min() / LEAST_COST, (weights * worst_squares).sum() / MOST_COST)
        self._weights = weights / unit

        # An empty part costs most, then a stratum missing from train, then one missing elsewhere.
        # Even that costs as much as all other errors can together.
        all_errors = (self._weights * worst_squares).sum().round()
        self._absences = np.where(counts.required, all_errors, 0.0)
        self._absences[TRAIN] *= 2
        self._absences[:, -1] *= 2 * min(self._absences.size, MOST_ABSENCES)

    def by_column(self, part: int, columns: Integers | slice, held: Floats) -> Floats:
        """The cost of each thing that `part` might hold. Both are shaped (columns, options)."""
        costs = np.square(held - self._targets[part, columns, None])
        costs *= self._weights[part, columns, None]
        np.ceil(costs, out=costs)
        # The tables are large, and this product is quicker on them than np.where.
        is_absent = held == 0
        costs += is_absent * self._absences[part, columns, None]
        return costs

    def of(self, part: int, columns: Integers, held: Floats) -> Floats:
        """The same, summed over the columns."""
        return self.by_column(part, columns, held).sum(axis=0)


class _Ledger:
    """An assignment of groups, and what each part holds under it, which change together."""

    def __init__(self, counts: Counts, assignment: Integers, reluctance: Floats) -> None:
        self.counts = counts
        self.assignment = assignment
        #: Shaped (parts, columns).
        self.held = counts.held(assignment)
        self._costs = _Costs(counts)
        self._reluctance = reluctance

    def is_met(self) -> bool:
        on_target = np.array_equal(self.held, self.counts.targets)
        return on_target and bool(self.held[self.counts.required].all())

    def errors(self, part: int) -> Floats:
        """What `part` now costs in each column."""
        return self._costs.by_column(part, slice(None), self.held[part, :, None])[:, 0]

    def reassign(self, groups: Integers, parts: Integers) -> bool:
        """Divide a few `groups` among `parts` in the best way. Returns whether that gained."""
        group_counts = self.counts.matrix[groups].toarray()
        # The other columns cost the same however these groups are divided.
        columns = np.flatnonzero(group_counts.any(axis=0))
        sums = subset_sums(group_counts[:, columns])

        costs, moves = [], []
        cost_now = 0.0
        for part in parts:
            inside = self.assignment[groups] == part
            held = self.held[part, columns]
            from_others = held - group_counts[inside][:, columns].sum(axis=0)
            costs.append(self._costs.of(part, columns, sums + from_others[:, None]))
            to_bring_in = np.where(inside, 0.0, self._reluctance[groups])
            moves.append(subset_sums(to_bring_in[:, None])[0])
            cost_now += self._costs.of(part, columns, held[:, None])[0]

        subsets = best_division(np.array(costs), np.array(moves))
        if sum(cost[subset] for cost, subset in zip(costs, subsets, strict=True)) >= cost_now:
            return False
        np.subtract.at(self.held, self.assignment[groups], group_counts)
        for part, subset in zip(parts, subsets, strict=True):
            self.assignment[groups[items_in(subset, len(groups))]] = part
        np.add.at(self.held, self.assignment[groups], group_counts)
        return True


def _trade(ledger: _Ledger, groups: Integers, parts: Integers, rng: np.random.Generator) -> None:
    """Reassign a few of the free `groups` between two of the `parts`, again and again."""
    counts, assignment = ledger.counts, ledger.assignment
    affordable = (TRADE_CELLS // counts.width).bit_length() - 1
    size = max(SMALLEST_TRADE, min(LARGEST_TRADE, affordable))
    matrix = counts.matrix.tocsc()

    # These are kept up to date, so that a trade need only look at its own two parts.
    stops = np.cumsum(np.bincount(assignment[groups], minlength=len(ledger.held)))
    members = np.split(groups[stable_order(assignment[groups])], stops[:-1])
    errors = np.array([ledger.errors(part) for part in parts])
    largest_errors = errors.max(axis=1)

    failures = 0
    for _ in range(MOST_TRADES + TRADES_PER_PART * len(parts)):
        if failures == PATIENCE or not largest_errors.any():
            return
        # `one` and `other` are positions in `parts`.
        one, column = _draw_error(errors, largest_errors, rng)
        other = _draw_partner(one, ledger.held[parts, column] - counts.targets[parts, column], rng)
        traders = parts[[one, other]]
        holders = matrix.indices[matrix.indptr[column] : matrix.indptr[column + 1]]
        offered = _draw_groups([members[part] for part in traders], holders, size, rng)
        if len(offered) == 0 or not ledger.reassign(offered, traders):
            failures += 1
            continue

        failures = 0
        of_both = np.sort(np.concatenate([members[part] for part in traders]), kind="stable")
        for position, part in zip((one, other), traders, strict=True):
            members[part] = of_both[assignment[of_both] == part]
            errors[position] = ledger.errors(part)
            largest_errors[position] = errors[position].max()


def _draw_error(errors: Floats, largest: Floats, rng: np.random.Generator) -> tuple[int, int]:
    """The position of one of the worst `errors`, which are shaped (parts, columns).

    `largest` has each part's largest. Always taking the worst would stick at one beyond mending.
    """
    parts, columns = errors.shape
    compared = np.arange(parts)
    if parts > MOST_PARTS_COMPARED:
        urgency = largest * rng.random(parts) ** ERROR_NOISE
        compared = np.argsort(-urgency, kind="stable")[:MOST_PARTS_COMPARED]
    urgency = errors[compared] * rng.random((len(compared), columns)) ** ERROR_NOISE
    position, column = divmod(int(urgency.argmax()), columns)
    return int(compared[position]), column


def _draw_partner(part: int, surplus: Floats, rng: np.random.Generator) -> int:
    """Another part, most often one whose `surplus` of rows has the opposite sign."""
    # A part that errs with no surplus lacks a row that it must have, so it too needs a giver.
    wanted_sign = -1 if surplus[part] > 0 else 1
    fitness = wanted_sign * np.sign(surplus)
    fitness += PARTNER_NOISE * rng.random(len(surplus))
    fitness[part] = -np.inf
    return int(fitness.argmax())


def _draw_groups(
    members: list[Integers], holders: Integers, size: int, rng: np.random.Generator
) -> Integers:
    """Up to `size` groups from the `members` of two parts, half from each if they have enough.

    Up to half are among the sorted `holders`, which have a row in the column that is being mended.
    """
    lines = []
    for groups in members:
        drawn = groups[rng.choice(len(groups), min(len(groups), MOST_DRAWN), replace=False)]
        # With another dtype, each search would copy all the holders.
        drawn = drawn.astype(holders.dtype)
        is_holder = np.searchsorted(holders, drawn, "right") > np.searchsorted(holders, drawn)
        leading = np.flatnonzero(is_holder)[: size // 4]
        lines.append(np.concatenate([drawn[leading], np.delete(drawn, leading)]))
    first, second = lines
    from_first = min(len(first), max(size // 2, size - len(second)))
    return np.concatenate([first[:from_first], second[: size - from_first]])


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
