"""Finds nodes to merge. Each function gives the cluster of every node, numbered from 0."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.counting import components, distinct
from dfsplit._numeric.workers import CHUNK, Workers
from dfsplit._solver.crossing.graph import Graph
from dfsplit._solver.problem import FREE

#: How often each node chooses its cluster. More find purer clusters, and take longer.
SWEEPS = 3
#: The nodes choose in this many batches, each of which sees what the earlier ones chose.
BATCHES = 6


def followers_with_leaders(graph: Graph) -> Integers:
    """Merge each free node with one that is in all its edges, as it loses no row by following it.

    Such are a value with one row, and a group within one value. Left alone, they would hold back
    the moves of their leaders.
    """
    links = graph.links
    linked = np.flatnonzero((links.counts > 0) & (graph.fixed == FREE))
    leaders = np.arange(graph.nodes)
    # A leader is in every edge of its follower, and so also in the first.
    for candidates in links.others[links.starts[linked]].T:
        proposed = np.full(graph.nodes, -1)
        proposed[linked] = candidates
        lacks_it = (links.others != proposed[links.owners, None]).all(axis=1)
        follows = np.bincount(links.owners[lacks_it], minlength=graph.nodes)[linked] == 0
        # A node with rows of its own may be worth more elsewhere.
        follows &= ~graph.inner_weights[linked].any(axis=1)
        leaders[linked[follows]] = candidates[follows]
    return components(np.arange(graph.nodes), leaders, graph.nodes)


def clusters_of(
    graph: Graph, most_volume: int, rng: np.random.Generator, workers: Workers
) -> Integers:
    """Let each node in turn join the cluster to which it has most rows beyond what chance gives.

    This is label propagation, with the gain in modularity as its measure. No cluster grows beyond
    `most_volume`. A node that is fixed to a part merges only with others that are fixed to it.
    """
    batches = _batches(_neighbours(graph), workers.threads)
    clusters = np.arange(graph.nodes)
    for _ in range(SWEEPS):
        for batch in rng.permutation(len(batches)):
            state = _Clusters(graph.volumes, clusters, most_volume, rng.random(graph.nodes))
            movers, targets = np.hstack(list(workers.map(state.choices, batches[batch])))
            room = most_volume - state.cluster_volumes[targets]
            fits = _fit_in_turn(targets, graph.volumes[movers], room)
            clusters[movers[fits]] = targets[fits]
    return distinct(clusters)[1]


@dataclass(frozen=True)
class _Range:
    """The nodes from `first` on, and the rows that each has with every other node."""

    first: int
    rows_between: sparse.csr_array


def _batches(neighbours: sparse.csr_array, threads: int) -> list[list[_Range]]:
    """Each batch is cut into a range for each thread, which changes nothing of what it chooses."""

    def cut(first: int, stop: int, count: int) -> list[tuple[int, int]]:
        return list(pairwise(np.unique(first + np.arange(count + 1) * (stop - first) // count)))

    if neighbours.nnz < BATCHES * CHUNK:
        threads = 1
    return [
        [_Range(first, neighbours[first:stop]) for first, stop in cut(*batch, threads)]
        for batch in cut(0, neighbours.shape[0], BATCHES)
    ]


def _neighbours(graph: Graph) -> sparse.csr_array:
    """The rows between each two nodes that may be merged, shaped (nodes, nodes)."""
    links = graph.links
    n_others = links.others.shape[1]
    others = links.others.ravel()
    may_merge = graph.fixed[others] == np.repeat(graph.fixed, links.counts * n_others)
    rows = np.where(may_merge, np.repeat(links.rows, n_others), 0)
    starts = links.starts.astype(np.int64) * n_others
    matrix = sparse.csr_array((rows, others, starts), (graph.nodes, graph.nodes), copy=True)
    matrix.eliminate_zeros()
    return matrix


class _Clusters:
    """The clusters as a batch finds them. `luck` has a random number for each."""

    def __init__(
        self, volumes: Integers, clusters: Integers, most_volume: int, luck: Floats
    ) -> None:
        n_nodes = len(clusters)
        self.volumes, self.clusters, self.most_volume = volumes, clusters, most_volume
        self.cluster_volumes = np.bincount(clusters, volumes, n_nodes)
        members = (np.ones(n_nodes), clusters, np.arange(n_nodes + 1))
        self.membership = sparse.csr_array(members, (n_nodes, n_nodes))
        # A little noise breaks ties, in whatever order scipy gives the options.
        self.noise = 1 + luck / 1000

    def choices(self, nodes: _Range) -> Integers:
        """The nodes that would rather move, and the cluster for each. Shaped (2, nodes)."""
        # Each entry is an option: a node, a cluster that it has rows with, and how many.
        options = nodes.rows_between @ self.membership
        counts = np.diff(options.indptr)
        choosers, offered = nodes.first + np.repeat(np.arange(len(counts)), counts), options.indices
        volumes = self.volumes[choosers]
        is_own = offered == self.clusters[choosers]
        volume_of_others = self.cluster_volumes[offered] - np.where(is_own, volumes, 0)

        by_chance = volumes * volume_of_others / self.volumes.sum()
        gains = (options.data - by_chance) * self.noise[offered]
        gains[~is_own & (volume_of_others + volumes > self.most_volume)] = 0
        best_gains = np.maximum.reduceat(gains, options.indptr[:-1][counts > 0])
        is_best = gains == np.repeat(best_gains, counts[counts > 0])
        chosen = np.flatnonzero(is_best & (gains > 0) & ~is_own)
        return np.stack([choosers[chosen], offered[chosen]])


def _fit_in_turn(targets: Integers, volumes: Integers, room: Integers) -> Mask:
    """Marks the nodes that still fit in their target's `room`, after the earlier ones."""
    order = np.argsort(targets, kind="stable")
    before = np.cumsum(volumes[order]) - volumes[order]
    first_with_target = np.searchsorted(targets[order], targets[order])
    taken = np.empty(len(order), np.int64)
    taken[order] = before - before[first_with_target]
    return taken + volumes <= room
