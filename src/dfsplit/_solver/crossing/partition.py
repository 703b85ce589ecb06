"""The multilevel search: merge nodes into clusters, assign those, and refine level by level."""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.workers import Workers
from dfsplit._solver.crossing.coarsen import clusters_of, followers_with_leaders
from dfsplit._solver.crossing.graph import CROSSES, Graph, common_part
from dfsplit._solver.crossing.moves import Schedule, anneal
from dfsplit._solver.crossing.score import Goal
from dfsplit._solver.problem import FREE

#: A cluster has at most this many times the mean volume of the nodes that it is made from. Less
#: gives more levels, which keep a few more rows and take longer.
GROWTH = 10
#: A cluster has at most one in so many of the smallest part's volume, so that sizes can be met.
CLUSTERS_IN_PART = 3
#: Merging ends when it leaves more than this share of the nodes.
STALLED = 0.8
#: The random starts on the coarsest graph, and the searches of the whole, on a small table.
STARTS, TRIES = 4, 3
#: The work that one annealing may take, and all the tries, in visits to an edge or a node.
ANNEALING_WORK, TRIES_WORK = 2_000_000, 60_000
#: However large or small a graph is, an annealing has between so many sweeps.
FEWEST_SWEEPS, MOST_SWEEPS = 6, 40
#: The heat for a random start, and for an assignment from a coarser level. See `Schedule`.
HOT, WARM = 2.0, 1.0
#: The stiffness is the number of nodes, within these limits. Few nodes cannot meet the sizes
#: closely without giving up many rows: at the lower limit, a miss of 2% is worth 2% of the rows.
LEAST_STIFFNESS, MOST_STIFFNESS = 100, 2000
#: The stiffness on the coarser levels, whose misses the finer ones can mend.
COARSE_STIFFNESS = 20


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

    stiffness = min(max(graph.nodes, LEAST_STIFFNESS), MOST_STIFFNESS)
    tries = min(max(TRIES_WORK // _work(graph), 1), TRIES)
    results = []
    for _ in range(tries):
        results.append(_Multilevel(goal, rng, workers.part(1 / tries)).assign(graph, stiffness))
    best, _ = max(results, key=lambda result: result[1])
    parts = common_part(best[nodes][ends])
    return np.where(parts == CROSSES, goal.parts, parts)


def _work(graph: Graph) -> int:
    return len(graph.ends) + graph.nodes


@dataclass(frozen=True)
class _Multilevel:
    goal: Goal
    rng: np.random.Generator
    workers: Workers

    def assign(self, graph: Graph, stiffness: float) -> tuple[Integers, float]:
        """An assignment of the graph's nodes, and its score."""
        sweeps = min(max(ANNEALING_WORK // _work(graph), FEWEST_SWEEPS), MOST_SWEEPS)
        clusters = clusters_of(graph, graph.fixed, self._most_volume(graph), self.rng)
        if clusters.max() + 1 <= STALLED * graph.nodes:
            coarse, _ = self.assign(graph.merged(clusters), COARSE_STIFFNESS)
            starts, heat = [coarse[clusters]], WARM
        else:
            count = STARTS if sweeps == MOST_SWEEPS else 1
            starts, heat = [self._random_start(graph) for _ in range(count)], HOT
        schedule = Schedule(sweeps, heat, stiffness)
        results = [anneal(graph, self.goal, start, schedule, self.rng) for start in starts]
        return max(results, key=lambda result: result[1])

    def _most_volume(self, graph: Graph) -> int:
        total = int(graph.volumes.sum())
        smallest_share = self.goal.sizes(self.goal.rows).min() / self.goal.rows
        return int(min(GROWTH * total / graph.nodes, total * smallest_share / CLUSTERS_IN_PART))

    def _random_start(self, graph: Graph) -> Integers:
        """Deal the nodes so that the parts would have their shares in a graph without clusters."""
        order = self.rng.permutation(graph.nodes)
        volumes = graph.volumes[order]
        middles = (np.cumsum(volumes) - volumes / 2) / volumes.sum()
        bounds = np.cumsum(self.goal.root_shares) / self.goal.root_shares.sum()
        assignment = np.empty(graph.nodes, np.int32)
        assignment[order] = np.searchsorted(bounds[:-1], middles)
        return np.where(graph.fixed == FREE, assignment, graph.fixed).astype(np.int32)
