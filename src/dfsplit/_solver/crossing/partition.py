"""The multilevel search: merge nodes into clusters, assign those, and refine level by level.

Where nodes are few, any one move upsets the sizes, so annealing soon stands still. The smallest
graphs try every assignment instead. Others finish by trying every move and every swap of two nodes.

The exact search for groups, in `search/assignment.py`, will not do here. It needs each part's cost
to depend on its own items alone, and here the sizes are shares of the rows that all parts keep.
"""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.workers import Workers
from dfsplit._solver.crossing.coarsen import clusters_of, followers_with_leaders
from dfsplit._solver.crossing.graph import CROSSES, ROWS, Graph, common_part
from dfsplit._solver.crossing.moves import Schedule, anneal
from dfsplit._solver.crossing.score import Goal
from dfsplit._solver.problem import FREE

#: A cluster has at most this many times the mean volume of the nodes that it is made from. Less
#: gives more levels, which keep a few more rows and take longer.
GROWTH = 10
#: Merging ends when it leaves more than this share of the nodes.
STALLED = 0.8
#: The random starts on the coarsest graph, and the searches of the whole, on a small table.
STARTS, TRIES = 4, 3
#: The work that one annealing may take, and all the tries, in visits to an edge or a node.
ANNEALING_WORK, TRIES_WORK = 2_000_000, 60_000
#: However large or small a graph is, an annealing has between so many sweeps.
FEWEST_SWEEPS, MOST_SWEEPS = 6, 40
#: A large level is passed over unless it is this many times smaller than the next finer one that
#: is annealed. All the levels then take not much longer than the finest, and keep a few rows less.
THINNING = 3
#: The edges that are tried for an empty part, before it is given up.
EDGES_TRIED = 30
#: The heat for a random start, and for an assignment from a coarser level. See `Schedule`.
HOT, WARM = 2.0, 1.0
#: The stiffness is the number of nodes, within these limits. Few nodes cannot meet the sizes
#: closely without giving up many rows: at the lower limit, a miss of 2% is worth 2% of the rows.
LEAST_STIFFNESS, MOST_STIFFNESS = 100, 2000
#: The stiffness on the coarser levels, whose misses the finer ones can mend.
COARSE_STIFFNESS = 20
#: The most candidates, times edges, times parts that a round may try. More would take in larger
#: graphs, which gain less and take longer.
MOST_CELLS = 1 << 21


def assign_rows(
    ends: Integers,
    weights: Integers,
    fixed: Integers,
    goal: Goal,
    rng: np.random.Generator,
    workers: Workers,
) -> Integers:
    """The part of each row, or the number of parts for a row that crosses.

    `ends` has each row's values, shaped (rows, ends), and `weights` is from `features.as_weights`.
    `fixed` has the part that each value must be in, or FREE.
    """
    graph = Graph.of(ends, weights, fixed)
    nodes = followers_with_leaders(graph)
    if nodes.max() + 1 < graph.nodes:
        graph = graph.merged(nodes)

    tries = min(max(TRIES_WORK // _work(graph), 1), TRIES)
    results = [_search(graph, goal, rng, workers.part(1 / tries)) for _ in range(tries)]
    best, _ = max(results, key=lambda result: result[1])
    parts = common_part(best[nodes][ends])
    return np.where(parts == CROSSES, goal.parts, parts)


@dataclass(frozen=True)
class _Level:
    graph: Graph
    #: For each of its nodes, the node of the next coarser level. None for the coarsest.
    clusters: Integers | None


def _search(
    graph: Graph, goal: Goal, rng: np.random.Generator, workers: Workers
) -> tuple[Integers, float]:
    """An assignment of the graph's nodes, and its score."""
    levels = _levels(graph, goal, rng)
    workers.advance(0.5)

    final_stiffness = min(max(graph.nodes, LEAST_STIFFNESS), MOST_STIFFNESS)
    assignment: Integers = np.zeros(0, np.int32)
    for level in reversed(levels):
        stiffness = final_stiffness if level.graph is graph else COARSE_STIFFNESS
        start = None if level.clusters is None else assignment[level.clusters]
        assignment, score = _assign(level.graph, goal, start, stiffness, rng)
        workers.advance(0.5 / len(levels))
    return assignment, score


def _assign(
    graph: Graph, goal: Goal, start: Integers | None, stiffness: float, rng: np.random.Generator
) -> tuple[Integers, float]:
    """One level's assignment and its score. Without a `start`, it begins from random ones."""
    if can_try_all(graph, goal.parts):
        return best_of_all(graph, goal, stiffness, rng)

    sweeps = _sweeps(graph)
    if start is None:
        count = STARTS if sweeps == MOST_SWEEPS else 1
        starts, heat = [_random_start(graph, goal, rng) for _ in range(count)], HOT
    else:
        starts, heat = [start], WARM
    starts = [_fill_empty_parts(graph, goal, each, rng) for each in starts]
    schedule = Schedule(sweeps, heat, stiffness)
    results = [anneal(graph, goal, each, schedule, rng) for each in starts]
    if can_climb(graph, goal.parts):
        results = [climb(graph, goal, annealed, stiffness) for annealed, _ in results]
    return max(results, key=lambda result: result[1])


def _levels(graph: Graph, goal: Goal, rng: np.random.Generator) -> list[_Level]:
    """The graphs to anneal, from this one to the coarsest."""
    levels: list[_Level] = []
    # `clusters` leads from the nodes of `finer` to those of `graph`, over any levels between.
    finer = graph
    clusters: Integers = np.arange(graph.nodes)
    while True:
        merges = clusters_of(graph, _most_volume(graph, goal), rng)
        is_coarsest = merges.max() + 1 > STALLED * graph.nodes
        is_cheap = _sweeps(graph) == MOST_SWEEPS or THINNING * _work(graph) <= _work(finer)
        if graph is not finer and (is_coarsest or is_cheap):
            levels.append(_Level(finer, clusters))
            finer, clusters = graph, np.arange(graph.nodes)
        if is_coarsest:
            return [*levels, _Level(graph, None)]
        graph, clusters = graph.merged(merges), merges[clusters]


def _work(graph: Graph) -> int:
    return len(graph.ends) + graph.nodes


def _sweeps(graph: Graph) -> int:
    return min(max(ANNEALING_WORK // _work(graph), FEWEST_SWEEPS), MOST_SWEEPS)


def _most_volume(graph: Graph, goal: Goal) -> int:
    """The volume beyond which no cluster of this graph's nodes may grow.

    A cluster that is larger than the smallest part could not go to every part.
    """
    total = int(graph.volumes.sum())
    smallest_share = goal.sizes(goal.rows).min() / goal.rows
    return int(min(GROWTH * total / graph.nodes, total * smallest_share))


def _random_start(graph: Graph, goal: Goal, rng: np.random.Generator) -> Integers:
    """Deal the nodes so that the parts would have their shares in a graph without clusters."""
    order = rng.permutation(graph.nodes)
    volumes = graph.volumes[order]
    middles = (np.cumsum(volumes) - volumes / 2) / volumes.sum()
    bounds = np.cumsum(goal.root_shares) / goal.root_shares.sum()
    assignment = np.empty(graph.nodes, np.int32)
    assignment[order] = np.searchsorted(bounds[:-1], middles)
    return np.where(graph.fixed == FREE, assignment, graph.fixed).astype(np.int32)


def _fill_empty_parts(
    graph: Graph, goal: Goal, assignment: Integers, rng: np.random.Generator
) -> Integers:
    """Give each empty part all the ends of some edge, as no move of one node would keep a row."""

    def is_empty(candidate: Integers) -> Mask:
        return graph.totals(candidate, goal.parts)[:, ROWS] == 0

    for part in np.flatnonzero(is_empty(assignment)):
        movable = np.isin(graph.fixed[graph.ends], [FREE, int(part)]).all(axis=1)
        for edge in rng.permutation(np.flatnonzero(movable))[:EDGES_TRIED]:
            candidate = assignment.copy()
            candidate[graph.ends[edge]] = part
            if is_empty(candidate).sum() < is_empty(assignment).sum():
                assignment = candidate
                break
    return assignment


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
