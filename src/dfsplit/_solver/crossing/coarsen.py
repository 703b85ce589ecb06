"""Finds nodes to merge. Each function gives the cluster of every node, numbered from 0."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import components, distinct, indicator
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


def clusters_of(graph: Graph, most_volume: int, rng: np.random.Generator) -> Integers:
    """Let each node in turn join the cluster to which it has most rows beyond what chance gives.

    This is label propagation, with the gain in modularity as its measure. No cluster grows beyond
    `most_volume`. A node that is fixed to a part merges only with others that are fixed to it.
    """
    neighbours = _neighbours(graph)
    bounds = np.unique(np.arange(BATCHES + 1) * graph.nodes // BATCHES)
    batches = [(first, neighbours[first:stop]) for first, stop in pairwise(bounds)]
    clusters = np.arange(graph.nodes)
    for _ in range(SWEEPS):
        for batch in rng.permutation(len(batches)):
            first, rows = batches[batch]
            movers, targets = _choices(first, rows, graph.volumes, clusters, most_volume, rng)
            room = most_volume - np.bincount(clusters, graph.volumes, graph.nodes)[targets]
            fits = _fit_in_turn(targets, graph.volumes[movers], room)
            clusters[movers[fits]] = targets[fits]
    return distinct(clusters)[1]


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


def _choices(
    first: int,
    rows_between: sparse.csr_array,
    node_volumes: Integers,
    clusters: Integers,
    most_volume: int,
    rng: np.random.Generator,
) -> tuple[Integers, Integers]:
    """The nodes of a batch that would rather move, and the cluster for each.

    `rows_between` has the rows that each node from `first` on has with every other node.
    """
    n_nodes = len(clusters)
    # Each entry is an option: a node, a cluster that it has rows with, and how many.
    options = rows_between @ indicator(clusters, n_nodes).T
    counts = np.diff(options.indptr)
    choosers, offered = first + np.repeat(np.arange(len(counts)), counts), options.indices
    volumes = node_volumes[choosers]
    is_own = offered == clusters[choosers]
    cluster_volumes = np.bincount(clusters, node_volumes, n_nodes)
    volume_of_others = cluster_volumes[offered] - np.where(is_own, volumes, 0)

    by_chance = volumes * volume_of_others / node_volumes.sum()
    # A little noise breaks ties, in whatever order scipy gives the options.
    noise = 1 + rng.random(n_nodes) / 1000
    gains = (options.data - by_chance) * noise[offered]
    gains[~is_own & (volume_of_others + volumes > most_volume)] = 0
    best_gains = np.maximum.reduceat(gains, options.indptr[:-1][counts > 0])
    is_best = gains == np.repeat(best_gains, counts[counts > 0])
    chosen = np.flatnonzero(is_best & (gains > 0) & ~is_own)
    return choosers[chosen], offered[chosen]


def _fit_in_turn(targets: Integers, volumes: Integers, room: Integers) -> Mask:
    """Marks the nodes that still fit in their target's `room`, after the earlier ones."""
    order = np.argsort(targets, kind="stable")
    before = np.cumsum(volumes[order]) - volumes[order]
    first_with_target = np.searchsorted(targets[order], targets[order])
    taken = np.empty(len(order), np.int64)
    taken[order] = before - before[first_with_target]
    return taken + volumes <= room
