"""The mean of the k nearest rows, when any of them may be held out of train."""

import math
from functools import cache

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers
from dfsplit._numeric.neighbours import k_nearest
from dfsplit._numeric.partition import partition
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective.models.dataset import FEW_LEVELS, Dataset
from dfsplit._solver.objective.models.fits import Partners

#: The neighbours that a prediction is the mean of. It is scikit-learn's default.
K = 5
#: With a larger share held out, too many rows would have to be listed. It counts as this.
LARGEST_SHARE = 0.7


def find_neighbours(dataset: Dataset, rng: np.random.Generator, workers: Workers) -> list[Integers]:
    """For each response, each row's nearest rows, shaped (neighbours, rows), the nearest first."""
    inputs, share = dataset.inputs, min(dataset.share, LARGEST_SHARE)
    if dataset.has_target:
        views = [np.ones(inputs.width, bool)]
        view_of_response: Integers = np.zeros(dataset.responses.width, int)
    else:
        # A model that predicts a variable cannot choose its neighbours by that variable.
        views = [inputs.variables != variable for variable in range(len(inputs.widths))]
        view_of_response = dataset.responses.variables
    # So many nearly always include K that are in train.
    count = math.ceil((K + 1.5 * math.sqrt(K * share)) / (1 - share))
    blocks = partition(inputs, dataset.budget.block_rows, rng, workers)
    many = [at for at, table in enumerate(inputs.tables) if len(table) > FEW_LEVELS]
    by_view = k_nearest(inputs, blocks, views, count, dataset.groups, workers, equidistant=many)
    return [by_view[view] for view in view_of_response]


@cache
def _chance(present: int, among: int, share: float) -> float:
    """That just so many of these rows are in train. The rounding hides the last bits of pow."""
    if present > among:
        return 0
    return round(math.comb(among, present) * (1 - share) ** present * share ** (among - present), 9)


def mean_of_neighbours(dataset: Dataset, nearest: list[Integers]) -> Floats32:
    """The mean prediction over random splits, shaped (responses, rows)."""
    share, ranks = min(dataset.share, LARGEST_SHARE), range(len(nearest[0]))
    # A neighbour is used if fewer than K nearer ones are in train.
    weights = [sum(_chance(present, rank, share) for present in range(K)) for rank in ranks]
    y = dataset.responses.coordinates(slice(None))
    predictions = np.zeros_like(y)
    for response, neighbours in enumerate(nearest):
        for rows, weight in zip(neighbours, weights, strict=True):
            predictions[response] += y[response].take(rows) * (weight / sum(weights))
    return predictions


def partners_among_neighbours(dataset: Dataset, nearest: list[Integers]) -> Partners:
    """How that mean differs between the splits that hold a neighbour out and those that do not."""
    share, rows = min(dataset.share, LARGEST_SHARE), np.stack(nearest, axis=1)
    y = dataset.responses.coordinates(slice(None))
    values = np.stack([each.take(near) for each, near in zip(y, nearest, strict=True)], axis=1)
    # The last neighbour only ever takes the place of another.
    changes = np.zeros_like(values[:-1])
    # A neighbour that is held out gives way to a further one: the K-th of the others in train.
    replacement, total_chance = np.zeros_like(y), 0.0
    for rank in range(len(rows) - 1, 0, -1):
        chance = (1 - share) * _chance(K - 1, rank - 1, share)
        replacement += chance * values[rank]
        total_chance += chance
        changes[rank - 1] = (replacement - total_chance * values[rank - 1]) / K
    return Partners(rows[:-1], changes)
