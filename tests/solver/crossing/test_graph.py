"""The graph of values, and the moves on it, against plain loops over the rows."""

from itertools import combinations

import numpy as np
import pytest

from dfsplit._solver.crossing import coarsen, moves, partition
from dfsplit._solver.crossing.graph import Graph
from dfsplit._solver.crossing.score import Goal
from dfsplit._solver.problem import FREE

NODES, PARTS = 30, 3


@pytest.fixture(params=[2, 3, 4])
def rows(request):
    """The ends and weights of 200 rows. Some repeat an end, and some repeat another row."""
    rng = np.random.default_rng(request.param)
    ends = (rng.integers(NODES, size=(200, 1)) + rng.integers(4, size=(200, request.param))) % NODES
    weights = np.column_stack([np.ones(200), rng.integers(-99, 99, (200, 2))]).astype(np.int32)
    return ends, weights


def totals_by_loop(ends, weights, assignment):
    totals = np.zeros((PARTS, weights.shape[1]), int)
    for row, weight in zip(ends, weights, strict=True):
        parts = {assignment[node] for node in row}
        if len(parts) == 1:
            totals[parts.pop()] += weight
    return totals


def test_totals_are_those_of_the_rows_that_do_not_cross(rows):
    rng = np.random.default_rng(0)
    graph = Graph.of(*rows, np.full(NODES, FREE))
    clusters = np.arange(NODES) // 3
    coarse = rng.integers(PARTS, size=NODES // 3)
    expected = totals_by_loop(*rows, coarse[clusters])
    np.testing.assert_array_equal(graph.totals(coarse[clusters], PARTS), expected)
    np.testing.assert_array_equal(graph.merged(clusters).totals(coarse, PARTS), expected)


@pytest.mark.parametrize("shortlist", [20, 10_000])
def test_the_totals_stay_exact_when_many_linked_nodes_move_at_once(rows, shortlist, monkeypatch):
    monkeypatch.setattr(moves, "SHORTLIST_LINKS", shortlist)
    rng = np.random.default_rng(0)
    start = rng.integers(PARTS, size=NODES)
    fixed = np.where(np.arange(NODES) % 7 == 0, start, FREE)
    graph = Graph.of(*rows, fixed)
    goal = Goal.of(np.array([100, 60, 40]), np.zeros(PARTS, bool))
    search = moves._Search(graph, goal, start, rng)
    most_moved = 0
    for _ in range(20):
        before = search.assignment.copy()
        search.step(10, graph.links.between(10, NODES), heat=3, stiffness=1)
        np.testing.assert_array_equal(search.totals, totals_by_loop(*rows, search.assignment))
        most_moved = max(most_moved, (before != search.assignment).sum())
    assert most_moved > 2
    assert (search.assignment == start)[fixed != FREE].all()


def test_the_rows_that_a_node_would_keep_in_each_part(rows):
    ends, weights = rows
    rng = np.random.default_rng(0)
    assignment = np.arange(NODES) // 10
    graph = Graph.of(ends, weights, np.full(NODES, FREE))
    search = moves._Search(graph, Goal.of(np.full(3, 70), np.zeros(3, bool)), assignment, rng)
    kept = search._rows_kept(np.arange(NODES), graph.links)
    for node, part in np.ndindex(NODES, PARTS):
        moved = np.where(np.arange(NODES) == node, part, assignment)
        has_node = (ends == node).any(axis=1)
        assert kept[node, part] == totals_by_loop(ends[has_node], weights[has_node], moved)[part, 0]


def test_no_move_or_swap_of_free_nodes_improves_on_a_climb(rows):
    start = np.arange(NODES) % PARTS
    fixed = np.where(np.arange(NODES) % 7 == 0, start, FREE)
    graph, goal = Graph.of(*rows, fixed), Goal.of(np.array([100, 60, 40]), np.zeros(PARTS, bool))
    top, score = partition.climb(graph, goal, start, stiffness=20)
    assert score == goal.score(totals_by_loop(*rows, top), 20)
    assert (top == start)[fixed != FREE].all()

    free = np.flatnonzero(fixed == FREE)
    changes = [([node], [part]) for node in free for part in range(PARTS)]
    changes += [([one, other], top[[other, one]]) for one, other in combinations(free, 2)]
    for nodes, parts in changes:
        changed = top.copy()
        changed[nodes] = parts
        assert goal.score(graph.totals(changed, PARTS), 20) <= score


def test_a_value_that_occurs_with_only_one_other_follows_it():
    ends = np.array([[0, 1], [1, 2], [2, 0], [3, 0], [3, 0], [4, 1]])
    fixed = np.array([FREE, FREE, FREE, FREE, 1])
    graph = Graph.of(ends, np.ones((6, 1), np.int32), fixed)
    assert coarsen.followers_with_leaders(graph).tolist() == [0, 1, 2, 0, 3]


def test_clusters_keep_their_limits(rows):
    fixed = np.arange(NODES) % 3 - 1
    graph = Graph.of(*rows, fixed)
    limit = 2 * int(graph.volumes.max())
    clusters = coarsen.clusters_of(graph, limit, np.random.default_rng(0))
    assert clusters.max() + 1 < NODES
    assert np.bincount(clusters, graph.volumes).max() <= limit
    np.testing.assert_array_equal(graph.merged(clusters).fixed[clusters], fixed)
