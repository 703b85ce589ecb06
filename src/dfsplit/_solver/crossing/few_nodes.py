"""Searches that only graphs with few nodes can afford, and that those graphs need.

Where nodes are few, any one move upsets the sizes, so annealing soon stands still. The smallest
graphs try every assignment instead. Others finish by trying every move and every swap of two nodes.

The exact search for groups, in `search/division.py`, will not do here. It needs each part's cost to
depend on that part's items alone, and here the sizes are shares of the rows that all parts keep.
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
    n_free = int(np.count_nonzero(graph.fixed == FREE))
    # With more nodes than this, even two parts are too many, and the power would be huge.
    if n_free >= MOST_CELLS.bit_length():
        return False
    return _can_afford(parts**n_free, graph, parts)


def can_climb(graph: Graph, parts: int) -> bool:
    return _can_afford(graph.nodes * parts + graph.nodes**2 // 2, graph, parts)


def _can_afford(candidates: int, graph: Graph, parts: int) -> bool:
    cells_of_one = parts * max(len(graph.ends) + graph.nodes, graph.weights.shape[1])
    return candidates * cells_of_one <= MOST_CELLS


def best_of_all(
    graph: Graph, goal: Goal, stiffness: float, rng: np.random.Generator
) -> tuple[Integers, float]:
    """The best assignment there is, and its score. Of several that tie, it is a random one."""
    free = np.flatnonzero(graph.fixed == FREE)
    numbers = rng.permutation(goal.parts ** len(free))
    candidates = np.tile(graph.fixed, (len(numbers), 1))
    # Each digit of a candidate's number, in base `parts`, is the part of one node.
    candidates[:, free] = numbers[:, None] // goal.parts ** np.arange(len(free)) % goal.parts
    scores = goal.score(_totals(graph, candidates, goal.parts), stiffness)
    return candidates[scores.argmax()], float(scores.max())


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
