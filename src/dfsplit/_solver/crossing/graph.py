"""Values as nodes, and rows as the edges between them. An edge may have more than two ends."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.counting import combine, first_of_each, runs
from dfsplit._solver.problem import FREE

#: The column of a weight that counts rows. The others hold the sums of those rows' features.
ROWS = 0
#: Stands for the part of an edge whose ends lie in different parts.
CROSSES = -1


def common_part(parts_of_ends: Integers) -> Integers:
    """For each edge, the part that all its ends are in, or CROSSES. Takes (edges, ends)."""
    common = parts_of_ends[:, 0]
    for parts in parts_of_ends.T[1:]:
        common = np.where(parts == common, common, CROSSES)
    return common


def sum_by_key(keys: Integers, weights: Integers, n_keys: int) -> Integers:
    """Add up the rows of `weights` that have the same key. Negative keys are left out."""
    counted = keys >= 0
    column_starts = np.concatenate([[0], np.cumsum(counted)])
    ones = np.ones(column_starts[-1], weights.dtype)
    return sparse.csc_array((ones, keys[counted], column_starts), (n_keys, len(keys))) @ weights


@dataclass(frozen=True)
class Links:
    """A link is an edge as seen from one of its nodes. The links are in order of that node."""

    #: The links of node i are those from ``starts[i]`` to ``starts[i + 1]``.
    starts: Integers
    edges: Integers
    #: The edge's other nodes, shaped (links, ends - 1).
    others: Integers
    #: The edge's rows, as floats because `np.bincount` would convert them on each call.
    rows: Floats

    @cached_property
    def counts(self) -> Integers:
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> Integers:
        """The node of each link."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def between(self, first: int, stop: int) -> "Links":
        """The links of a range of nodes, which are then numbered from 0."""
        links = slice(self.starts[first], self.starts[stop])
        starts = self.starts[first : stop + 1] - self.starts[first]
        return Links(starts, self.edges[links], self.others[links], self.rows[links])

    def of(self, nodes: Integers) -> "Links":
        """The links of these nodes, which are then numbered from 0."""
        counts = self.counts[nodes]
        starts = np.concatenate([[0], np.cumsum(counts)])
        links = runs(self.starts[nodes], counts)
        return Links(starts, self.edges[links], self.others[links], self.rows[links])


@dataclass(frozen=True)
class Graph:
    #: The nodes of each edge in ascending order, shaped (edges, ends). At least two differ.
    ends: Integers
    #: For each edge, its rows and the sums of their features.
    weights: Integers
    #: The same for the rows that lie within one node, and so are kept wherever it goes.
    inner_weights: Integers
    #: The part that each node must be in, or FREE.
    fixed: Integers

    @classmethod
    def of(cls, ends: Integers, weights: Integers, fixed: Integers) -> "Graph":
        """From any edges. Those with the same ends become one."""
        ends = np.sort(ends.astype(np.int32), axis=1)
        is_inner = ends[:, 0] == ends[:, -1]
        inner_weights = sum_by_key(np.where(is_inner, ends[:, 0], -1), weights, len(fixed))
        if is_inner.all():
            return cls(ends[:0], weights[:0], inner_weights, fixed)

        ends = ends[~is_inner]
        edge_numbers = np.full(len(is_inner), -1)
        edge_numbers[~is_inner] = combine(list(ends.T), len(ends))
        distinct = ends[first_of_each(edge_numbers[~is_inner])]
        return cls(distinct, sum_by_key(edge_numbers, weights, len(distinct)), inner_weights, fixed)

    @property
    def nodes(self) -> int:
        return len(self.fixed)

    def merged(self, clusters: Integers) -> "Graph":
        """The graph whose nodes are these clusters. None may be fixed to two parts."""
        n_clusters = int(clusters.max()) + 1
        fixed = np.full(n_clusters, FREE)
        np.maximum.at(fixed, clusters, self.fixed)
        graph = Graph.of(clusters[self.ends], self.weights, fixed)
        inner_weights = graph.inner_weights + sum_by_key(clusters, self.inner_weights, n_clusters)
        return Graph(graph.ends, graph.weights, inner_weights, fixed)

    def totals(self, assignment: Integers, parts: int) -> Integers:
        """The summed weights of the rows that each part keeps, shaped (parts, weights)."""
        between_nodes = sum_by_key(common_part(assignment[self.ends]), self.weights, parts)
        return between_nodes + sum_by_key(assignment, self.inner_weights, parts)

    @cached_property
    def links(self) -> Links:
        n_edges, n_ends = self.ends.shape
        # A node that is in an edge twice gets only one link to it.
        is_new = np.ones(self.ends.shape, bool)
        is_new[:, 1:] = self.ends[:, 1:] != self.ends[:, :-1]
        edge_starts = np.concatenate([[0], np.cumsum(is_new.sum(axis=1))])
        slots = np.broadcast_to(np.arange(n_ends, dtype=np.int32), self.ends.shape)
        by_edge = (slots[is_new], self.ends[is_new], edge_starts)
        # Transposing a sparse matrix is the quickest way to sort its entries by column.
        by_node = sparse.csr_array(by_edge, (n_edges, self.nodes)).tocsc()
        edges, own_slots = by_node.indices, by_node.data[:, None]

        # Take the node's own end out. Where it is repeated, another end stands in for it.
        ends = self.ends.take(edges, axis=0)
        others = np.where(np.arange(n_ends - 1) < own_slots, ends[:, :-1], ends[:, 1:])
        owners = np.repeat(np.arange(self.nodes), np.diff(by_node.indptr))[:, None]
        stand_ins = np.where(ends[:, :1] == owners, ends[:, -1:], ends[:, :1])
        others = np.where(others == owners, stand_ins, others)
        rows = self.weights[:, ROWS].astype(np.float64)[edges]
        return Links(by_node.indptr, edges, others, rows)

    @cached_property
    def volumes(self) -> Integers:
        """The ends of rows that each node holds."""
        linked = np.bincount(self.links.owners, self.links.rows, self.nodes).astype(np.int64)
        return linked + self.ends.shape[1] * self.inner_weights[:, ROWS]

    @cached_property
    def stakes(self) -> Floats:
        """About how many rows a move of each node wins or loses, among parts drawn at random."""
        return np.sqrt(np.bincount(self.links.owners, self.links.rows**2, self.nodes) + 1)
