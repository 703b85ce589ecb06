"""Quick models that stand in for the user's. To add one, write its function and list it below.

Each returns a `Fit`, or None if the dataset's budget has no rows for it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dfsplit._numeric.arrays import Floats32
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.objective.models.bases import Hinges, Linear
from dfsplit._solver.objective.models.dataset import SAMPLE, Dataset, bearing
from dfsplit._solver.objective.models.fits import Fit, Partners
from dfsplit._solver.objective.models.forest import grow_forest
from dfsplit._solver.objective.models.logistic import fit_logistic
from dfsplit._solver.objective.models.neighbours import (
    find_neighbours,
    mean_of_neighbours,
    partners_among_neighbours,
)
from dfsplit._solver.objective.models.ridge import fit_ridge

QuickModel = Callable[[Dataset, np.random.Generator, Workers], Fit | None]

#: The share of a train part that a bootstrap sample holds: 1 - 1/e.
BOOTSTRAP_SHARE = 0.63
#: From so many rows for each of its terms, the hinge regression does not leave rows out.
ROWS_PER_TERM = 15
#: Random mixtures of many responses, which the trees of the forest take in turn.
MIXTURES = 10
#: No row is taken to carry more of a forest's prediction than this.
HEAVIEST_PARTNER = 0.8


def mean(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> Fit:
    """Each response's mean. R² and its like compare a model with this one."""
    means = dataset.responses.coordinates(slice(SAMPLE)).mean(axis=1, keepdims=True)

    def predict(coordinates: Floats32) -> Floats32:
        return np.broadcast_to(means, (len(means), coordinates.shape[1]))

    return Fit(means[:, :0], None, predict)


def linear(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> Fit:
    """Ridge regression, with scikit-learn's default penalty."""
    return fit_ridge(
        dataset,
        Linear(dataset.inputs),
        1 / dataset.rows,
        tuning.LINEAR_LEVEL_RIDGE,
        dataset.budget.linear_rows,
    )


def logistic(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> Fit | None:
    """Logistic regression, for two classes."""
    has_two_classes = dataset.are_classes and dataset.responses.width == 1
    if (
        not has_two_classes
        or dataset.groups is not None
        or dataset.budget.close_rows < dataset.rows
    ):
        return None
    return fit_logistic(dataset)


def hinges(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> Fit:
    """Ridge regression that bends in each number, and in mixtures of a few variables."""
    knots = tuning.KNOTS if dataset.has_target else tuning.KNOTS_WITHOUT_TARGET
    mixtures = min(
        tuning.MIXTURES_PER_VARIABLE * len(dataset.inputs.widths),
        dataset.rows // tuning.ROWS_PER_MIXTURE,
        tuning.MOST_MIXTURES,
    )
    basis = Hinges(dataset.inputs, knots, mixtures, rng)
    ridge = tuning.HINGE_RIDGE / dataset.budget.fitted_rows
    # Among many rows for each term, one row has too little say to be worth leaving out.
    has_say = dataset.groups is not None or dataset.rows < ROWS_PER_TERM * basis.holds.shape[1]
    held_out_rows = dataset.budget.close_rows if has_say else 0
    fit = fit_ridge(dataset, basis, ridge, tuning.HINGE_LEVEL_RIDGE, held_out_rows)
    # Its pair terms would add nothing to those of the linear model and the forest.
    return replace(fit, leans_on=None)


def neighbours(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> Fit | None:
    """The mean of the five nearest rows."""
    if not dataset.budget.close_rows:
        return None
    dataset = dataset.first(dataset.budget.close_rows)
    nearest = find_neighbours(dataset, rng, workers)
    return Fit(mean_of_neighbours(dataset, nearest), partners_among_neighbours(dataset, nearest))


def weighted_neighbours(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> Fit | None:
    """The same with each coordinate weighted by its bearing on the target, and for every row.

    It stands in for the forest, on a table that is too long for all its rows to get that.
    """
    if dataset.budget.close_rows == dataset.rows:
        return None
    # Sixteenths keep the coordinates on a grid.
    weights = np.ceil(16 * np.sqrt(bearing(dataset.inputs, dataset.responses))) / 16
    dataset = replace(dataset, inputs=dataset.inputs.scaled(weights.astype(np.float32)))
    return Fit(mean_of_neighbours(dataset, find_neighbours(dataset, rng, workers)))


def forest(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> Fit | None:
    """A random forest."""
    if not dataset.budget.close_rows:
        return None
    dataset = dataset.first(dataset.budget.close_rows)
    y = dataset.responses.coordinates(slice(None))
    items = dataset.rows if dataset.groups is None else int(dataset.groups.max()) + 1
    bags = rng.random((dataset.budget.trees, items)) < BOOTSTRAP_SHARE * (1 - dataset.share)
    if dataset.groups is not None:
        bags = bags[:, dataset.groups]
    goals = y
    if len(y) > 1:
        # A tree that sought one class of many would leave all the others in one leaf.
        signs = rng.choice(np.array([-1, 1], np.float32), (MIXTURES, len(y), 1))
        goals = np.array([(each * y).sum(axis=0) for each in signs])
    grown = grow_forest(dataset.inputs.coordinates(slice(None)), goals, bags, rng, workers)
    predictions = np.array([grown.predict(values) for values in y])

    rows, weights = grown.partners(tuning.FOREST_PARTNERS)
    # The weights are means over all bags. A partner that is known to be in train weighs more.
    weights = np.minimum(weights / (1 - dataset.share), HEAVIEST_PARTNER)
    # Without a row of weight w, the others share its weight.
    changes = (weights / (1 - weights))[:, None] * (predictions - y[:, rows].swapaxes(0, 1))
    return Fit(predictions, Partners(np.broadcast_to(rows[:, None], changes.shape), changes))


FOR_TARGET: tuple[QuickModel, ...] = (
    mean,
    linear,
    logistic,
    hinges,
    neighbours,
    weighted_neighbours,
    forest,
)
FOR_EACH_COLUMN: tuple[QuickModel, ...] = (mean, linear, hinges, neighbours)


def fit_quick_models(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> list[Fit]:
    models = FOR_TARGET if dataset.has_target else FOR_EACH_COLUMN
    fits = [model(dataset, rng, workers.part(1 / len(models))) for model in models]
    return [fit for fit in fits if fit]
