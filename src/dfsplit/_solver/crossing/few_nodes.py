"""Finishes an assignment of few nodes, by trying every move of one node and every swap of two.

Where nodes are few, any one move upsets the sizes, so annealing soon stands still. A swap does not.
"""

import numpy as np

from dfsplit._numeric.arrays import Integers
from dfsplit._solver.crossing.graph import Graph
from dfsplit._solver.crossing.score import Goal
from dfsplit._solver.problem import FREE

#: The most candidates, times edges, times parts that a round may try. More would take in larger
#: graphs, which gain less and take longer.
MOST_CELLS = 1 << 21


def can_try_all(graph: Graph, parts: int) -> bool:
    candidates = graph.nodes * parts + graph.nodes**2 // 2
    return candidates * (len(graph.ends) + graph.nodes) * parts <= MOST_CELLS


def climb(graph: Graph, goal: Goal, start: Integers, stiffness: float) -> tuple[Integers, float]:
    """Make the best change until none gains. Returns the assignment and its score."""
    assignment = start
    while True:
        candidates = _candidates(assignment, np.flatnonzero(graph.fixed == FREE), goal.parts)
        scores = goal.score(_totals(graph, candidates, goal.parts), stiffness)
        # The assignment itself comes first, and so wins a tie.
        best = int(scores.argmax())
        if best == 0:
            return assignment, float(scores[0])
        assignment = candidates[best]


def _candidates(assignment: Integers, free: Integers, parts: int) -> Integers:
    """The assignment, and all that are a move or a swap away. Shaped (candidates, nodes)."""
    movers, targets = np.nonzero(assignment[free, None] != np.arange(parts))
    moved = np.tile(assignment, (len(movers), 1))
    moved[np.arange(len(movers)), free[movers]] = targets

    first, second = free[np.array(np.nonzero(assignment[free, None] < assignment[free]))]
    swapped = np.tile(assignment, (len(first), 1))
    swapped[np.arange(len(first)), first] = assignment[second]
    swapped[np.arange(len(first)), second] = assignment[first]
    return np.vstack([assignment, moved, swapped])


def _totals(graph: Graph, candidates: Integers, parts: int) -> Integers:
    """`Graph.totals` for each candidate, shaped (candidates, parts, weights)."""
    # Floats multiply more quickly than integers, and are exact on these whole numbers.
    weights = np.vstack([graph.weights, graph.inner_weights]).astype(np.float64)
    totals = []
    for part in range(parts):
        has_node = (candidates == part).T
        has_edge = has_node[graph.ends].all(axis=1)
        totals.append(np.vstack([has_edge, has_node]).T.astype(np.float64) @ weights)
    return np.stack(totals, axis=1).astype(np.int64)
