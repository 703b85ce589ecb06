"""Studies of small matrices, for the tests of the quick models."""

from dataclasses import replace

import numpy as np

from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.objective.models.study import Target, study_of_columns, study_of_target


def study_of(data, target=True, groups=None, share=0.2, **budget):
    """With `target`, the first column is predicted from the others."""
    points = data if isinstance(data, Points) else Points.dense(data)
    if target:
        first = Target(np.arange(len(points.widths)) == 0, np.ones(len(points), bool))
        study = study_of_target(points, first, groups, share, folds=False)
    else:
        study = study_of_columns(points, groups, share, folds=False)
    return replace(study, budget=replace(study.budget, **budget))


def fit(model, study):
    return model(study, np.random.default_rng(0), Workers())
