"""Improves an assignment by moving nodes, many at a time, with annealing.

In a step, each node of a batch proposes a move, which is judged as if no other node moved. The
promising moves are put in line, best first, and judged again as if those ahead had been made. That
gives the exact score after each, and the line is cut where the score is highest.

Summing the features of a move's rows takes most of the time. So in a large batch the moves are
first judged by their rows alone, and only a shortlist goes on.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._solver.crossing.graph import CROSSES, ROWS, Graph, Links, common_part
from dfsplit._solver.crossing.score import Goal
from dfsplit._solver.problem import FREE

#: A batch has about this many nodes. Smaller ones act on fresher totals, and take more calls.
BATCH_NODES = 256
#: Batches grow rather than exceed this number, as long as each has no more than so many totals.
MOST_BATCHES, MOST_CELLS = 32, 1 << 22
#: A shortlist has the moves that gain rows, and the next best up to this many links. More links
#: find more moves that only improve the balance, and take longer.
SHORTLIST_LINKS = 4096
#: The line has at least this many moves, as some that lose alone may win together.
SHORTEST_LINE = 8
#: The stiffness at which annealing starts. Below it, the search would rather empty a part.
SOFT = 4
#: The share of the sweeps, at the end, that make only moves that gain.
COLD_SHARE = 0.25


@dataclass(frozen=True)
class Schedule:
    sweeps: int
    #: At the start, a move may lose up to this many times its node's stakes.
    heat: float
    #: How much the sizes count at the end. See `score`.
    stiffness: float


def anneal(
    graph: Graph, goal: Goal, start: Integers, schedule: Schedule, rng: np.random.Generator
) -> tuple[Integers, float]:
    """The best assignment that is met on the way from `start`, and its score."""
    search = _Search(graph, goal, start, rng)
    best, best_score = start, search.score(schedule.stiffness)
    batches = _batches(graph, goal.parts)
    for sweep in range(schedule.sweeps):
        progress = min(1, (sweep + 1) / (schedule.sweeps * (1 - COLD_SHARE)))
        heat = schedule.heat * (1 - progress)
        # The sizes stay soft for most of the way, so that large nodes can pass.
        late = progress * progress
        stiffness = 1 / ((1 - late) / SOFT + late / schedule.stiffness)
        for first, links in batches:
            search.step(first, links, heat, stiffness)
        score = search.score(schedule.stiffness)
        if score > best_score:
            best, best_score = search.assignment.copy(), score
    return best, best_score


def _batches(graph: Graph, parts: int) -> list[tuple[int, Links]]:
    """The first node and the links of each batch."""
    cells = graph.nodes * parts * graph.weights.shape[1]
    count = 1 + max(min(graph.nodes // BATCH_NODES, MOST_BATCHES), cells // MOST_CELLS)
    bounds = np.unique(np.arange(count + 1) * graph.nodes // count)
    return [(first, graph.links.between(first, stop)) for first, stop in pairwise(bounds)]


def _shortlist(gains: Floats, link_counts: Integers) -> Integers:
    """The positions of the moves that gain, and of the best of the others, in ascending order."""
    best_first = np.argsort(-gains, kind="stable")
    affordable = np.searchsorted(np.cumsum(link_counts[best_first]), SHORTLIST_LINKS)
    length = max(np.count_nonzero(gains > 0), int(affordable), SHORTEST_LINE)
    return np.sort(best_first[:length])


class _Search:
    """An assignment, and its totals."""

    def __init__(self, graph: Graph, goal: Goal, start: Integers, rng: np.random.Generator) -> None:
        self.graph, self.goal, self.rng = graph, goal, rng
        self.assignment = start.copy()
        self.totals = graph.totals(start, goal.parts)

    def score(self, stiffness: float) -> float:
        return float(self.goal.score(self.totals, stiffness))

    def step(self, first: int, links: Links, heat: float, stiffness: float) -> None:
        """Move some nodes of the batch that starts at node `first` and has these `links`."""
        nodes = first + np.arange(len(links.counts))
        rows_kept = self._rows_kept(nodes, links)
        targets = self._propose(nodes, rows_kept)
        bonuses = self._bonuses(nodes, heat)
        listed = np.flatnonzero(self.graph.fixed[nodes] == FREE)
        if not len(listed):
            return
        if links.starts[-1] > SHORTLIST_LINKS:
            gains = self._gains_in_rows(nodes, targets, rows_kept, stiffness) + bonuses
            listed = listed[_shortlist(gains[listed], links.counts[listed])]
        if len(listed) < len(nodes):
            nodes, targets, bonuses = nodes[listed], targets[listed], bonuses[listed]
            links = links.of(listed)

        now = self.score(stiffness)
        changes = self._changes(nodes, targets, links, common_part(self.assignment[links.others]))
        gains = self.goal.score(self.totals + changes, stiffness) - now + bonuses
        length = max(np.count_nonzero(gains > 0), SHORTEST_LINE)
        line = np.argsort(-gains, kind="stable")[:length]

        movers, targets = nodes[line], targets[line]
        changes = self._changes_in_turn(movers, targets, links.of(line))
        totals = self.totals + np.cumsum(changes, axis=0, dtype=changes.dtype)
        scores = self.goal.score(totals, stiffness) + np.cumsum(bonuses[line])

        last = int(scores.argmax())
        if scores[last] >= now:
            self.assignment[movers[: last + 1]] = targets[: last + 1]
            self.totals = totals[last]

    def _bonuses(self, nodes: Integers, heat: float) -> Floats:
        """What each move may lose and still be made. Most are small, and a few large."""
        luck = self.rng.random(len(nodes))
        return heat * luck * luck * self.graph.stakes[nodes] / self.goal.rows

    def _rows_kept(self, nodes: Integers, links: Links) -> Floats:
        """The rows that each node would keep in each part, shaped (nodes, parts)."""
        # The first column takes the links that cross wherever the node goes.
        width = self.goal.parts + 1
        columns = common_part(self.assignment.take(links.others)) - CROSSES
        kept = np.bincount(links.owners * width + columns, links.rows, len(nodes) * width)
        inner_rows = self.graph.inner_weights[nodes, ROWS, None].astype(np.float64)
        return kept.reshape(-1, width)[:, 1:] + inner_rows

    def _propose(self, nodes: Integers, rows_kept: Floats) -> Integers:
        """Another part for each node: most often the one in which it would keep most rows."""
        if self.goal.parts == 2:
            return 1 - self.assignment[nodes]
        appeal = rows_kept + 2 * self.graph.stakes[nodes, None] * self.rng.random(rows_kept.shape)
        appeal[np.arange(len(nodes)), self.assignment[nodes]] = -1
        return appeal.argmax(axis=1)

    def _gains_in_rows(
        self, nodes: Integers, targets: Integers, rows_kept: Floats, stiffness: float
    ) -> Floats:
        """What each move gains, if the balance is left aside."""
        before = self.totals[:, ROWS].astype(np.float64)
        after = np.tile(before, (len(nodes), 1))
        each, sources = np.arange(len(nodes)), self.assignment[nodes]
        after[each, sources] -= rows_kept[each, sources]
        after[each, targets] += rows_kept[each, targets]
        return self.goal.score_sizes(after, stiffness) - self.goal.score_sizes(before, stiffness)

    def _changes(
        self, nodes: Integers, targets: Integers, links: Links, kept_in: Integers
    ) -> Integers:
        """How each move changes the totals, shaped (nodes, parts, weights).

        `kept_in` has the part that a link's node must be in for the edge to be kept.
        """
        weights, sources = self.graph.weights, self.assignment[nodes]
        inner = self.graph.inner_weights[nodes]
        changes = np.zeros((len(nodes), *self.totals.shape), weights.dtype)
        for parts, sign in ((sources, -1), (targets, 1)):
            kept_links = np.flatnonzero(kept_in == np.repeat(parts, links.counts))
            ones = np.ones(len(kept_links), weights.dtype)
            entries = ones, links.edges[kept_links], kept_links.searchsorted(links.starts)
            kept = sparse.csr_array(entries, (len(nodes), len(weights)))
            changes[np.arange(len(nodes)), parts] = sign * (kept @ weights + inner)
        return changes

    def _changes_in_turn(self, movers: Integers, targets: Integers, links: Links) -> Integers:
        """As `_changes`, for moves that are made one after another."""
        turns = np.full(self.graph.nodes, len(movers), np.int32)
        turns[movers] = np.arange(len(movers))
        after = self.assignment.copy()
        after[movers] = targets
        has_moved = turns[links.others] < links.owners[:, None]
        parts_of_others = np.where(has_moved, after[links.others], self.assignment[links.others])
        return self._changes(movers, targets, links, common_part(parts_of_others))
