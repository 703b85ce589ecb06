"""The data that the quick models are fitted to, and the work that several of them share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.exact import product
from dfsplit._numeric.neighbours import k_nearest
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.objective.fits import Fit
from dfsplit._solver.objective.models.forest import Forest, grow_forest
from dfsplit._solver.objective.models.neighbours import nearest_without
from dfsplit._solver.objective.models.ridge import FIT_ROWS, fit_regression
from dfsplit._solver.objective.responses import NO_INPUT, Responses

#: The share of a train part that a bootstrap sample holds: 1 - 1/e.
BOOTSTRAP_SHARE = 0.63
#: Of more coordinates than this, the models get those that bear most on the target.
MOST_COORDINATES = 128
#: Random mixtures of many responses, which the trees of the forest take in turn.
MIXTURES = 10


@dataclass(frozen=True)
class Study:
    inputs: Points
    responses: Responses
    #: Each row's group, numbered from 0. A row is never predicted from its own group.
    groups: Integers | None
    #: The share of the rows that a model is not fitted on.
    share: float
    #: Whether the fits should say what their predictions lean on.
    with_pairs: bool
    rng: np.random.Generator
    workers: Workers

    @property
    def rows(self) -> int:
        return len(self.inputs)

    @cached_property
    def bearing(self) -> Floats:
        """How strongly each coordinate, or its size, goes with a response. The strongest has 1."""
        x = self.inputs.take(slice(FIT_ROWS)).astype(np.float64).T
        y = self.responses.values[:, :FIT_ROWS].astype(np.float64).T
        y = y - y.mean(axis=0)
        squares = np.square(product(x, y)) + np.square(product(np.abs(x), y))
        bearing = np.sqrt(squares.sum(axis=1))
        return bearing / (bearing.max() + 1e-12)

    @cached_property
    def coordinates(self) -> Integers:
        """The coordinates that regressions and the forest use."""
        if self.inputs.width <= MOST_COORDINATES:
            return np.arange(self.inputs.width)
        return np.sort(np.argsort(-self.bearing, kind="stable")[:MOST_COORDINATES])

    def regression(self, knots: int, ridge: float) -> Fit:
        return fit_regression(
            self.inputs,
            self.coordinates,
            self.responses,
            self.groups,
            knots,
            ridge,
            self.with_pairs,
        )

    @cached_property
    def additive(self) -> Fit:
        return self.regression(tuning.KNOTS, tuning.ADDITIVE_RIDGE)

    @cached_property
    def forest(self) -> Forest:
        trees = min(
            tuning.TREES_PER_COORDINATE * self.inputs.width, tuning.TREES_TIMES_ROWS // self.rows
        )
        trees = min(max(trees, tuning.FEWEST_TREES), tuning.MOST_TREES)
        items = self.rows if self.groups is None else int(self.groups.max()) + 1
        bags = self.rng.random((trees, items)) < BOOTSTRAP_SHARE * (1 - self.share)
        if self.groups is not None:
            bags = bags[:, self.groups]
        chunks = [self.inputs.take(rows)[:, self.coordinates] for rows in self.inputs.chunks()]
        goals = self.responses.values
        if self.responses.scored_together:
            # A tree that sought one class of many would leave all the others in one leaf.
            signs = self.rng.choice(np.array([-1, 1], np.float32), (MIXTURES, len(goals), 1))
            goals = np.array([(each * goals).sum(axis=0) for each in signs])
        return grow_forest(np.vstack(chunks).T, goals, bags, self.rng, self.workers)

    @cached_property
    def forest_partners(self) -> tuple[Integers, Floats32]:
        return self.forest.partners(tuning.FOREST_PARTNERS)

    def neighbours(self, space: Points, count: int) -> list[Integers]:
        """For each response, each row's nearest rows in `space`. Shaped (count, rows)."""
        sources = self.responses.sources.tolist()
        if sources[0] == NO_INPUT:
            return [self._search(space, [NO_INPUT], count)[0]] * len(sources)
        # A model that predicts a column cannot choose its neighbours by that column.
        if len(sources) <= tuning.MOST_SEARCHES:
            return list(self._search(space, sources, count))
        (candidates,) = self._search(space, [NO_INPUT], tuning.SHARED_NEIGHBOURS * count)
        return list(nearest_without(space, candidates, self.responses.sources, count, self.groups))

    def _search(self, space: Points, left_out: list[int], count: int) -> Integers:
        """One search without each of these variables. Shaped (searches, count, rows)."""
        views = [space.variables != variable for variable in left_out]
        pairs = min(tuning.PAIRS_PER_COORDINATE * space.width, tuning.MOST_PAIRS)
        size = max(tuning.SMALLEST_NEIGHBOURHOOD, pairs // (self.rows * len(views)))
        blocks = partition(space, size, self.rng, self.workers)
        return k_nearest(space, blocks, views, count, self.groups, self.workers)
