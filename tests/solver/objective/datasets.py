"""Datasets of small matrices, for the tests of the quick models."""

from dataclasses import replace

import numpy as np

from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective.models.dataset import Target, dataset_of_columns, dataset_of_target


def dataset_of(data, target=True, groups=None, share=0.2, **budget):
    """With `target`, the first column is predicted from the others."""
    points = data if isinstance(data, Points) else Points.dense(data)
    if target:
        first = Target(np.arange(len(points.widths)) == 0, np.ones(len(points), bool))
        dataset = dataset_of_target(points, first, groups, share, folds=False)
    else:
        dataset = dataset_of_columns(points, groups, share, folds=False)
    return replace(dataset, budget=replace(dataset.budget, **budget))


def fit(model, dataset):
    return model(dataset, np.random.default_rng(0), Workers())
