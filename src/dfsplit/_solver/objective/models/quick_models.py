"""Quick models that stand in for the user's. To add one, write its function and list it below.

Each takes a `Study` and returns a `Fit`, whose predictions never saw the row or its group.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.points import Points
from dfsplit._solver import tuning
from dfsplit._solver.objective.fits import Fit, Partners
from dfsplit._solver.objective.logistic import fit_logistic
from dfsplit._solver.objective.models import neighbours as nearest_rows
from dfsplit._solver.objective.models.study import Study

#: No row is taken to carry more of a forest's prediction than this.
HEAVIEST_PARTNER = 0.8
#: The levels of a column that `linear_on_common_levels` keeps apart.
COMMON_LEVELS = 10


@dataclass(frozen=True)
class QuickModel:
    fit: Callable[[Study], Fit]
    #: Whether it can be fitted to a study, and is worth its time there.
    suits: Callable[[Study], bool] = lambda study: True


def linear(study: Study) -> Fit:
    """Ridge regression, with scikit-learn's default penalty."""
    return study.regression(knots=0, ridge=1 / study.rows)


def linear_on_common_levels(study: Study) -> Fit:
    """The same with the rare levels merged, as people do before they one-hot encode a column.

    With every level, the pair sum could be met among the rare ones alone. A model that has only
    the common ones would then still be flattered.
    """
    inputs = study.inputs
    tables = tuple(map(_common_levels, inputs.tables, inputs.codes.T))
    return linear(replace(study, inputs=replace(inputs, tables=tables)))


def logistic(study: Study) -> Fit:
    """Logistic regression, with scikit-learn's default penalty."""
    (y,) = study.responses.values
    return fit_logistic(study.inputs, study.coordinates, y, study.groups, study.with_pairs)


def additive(study: Study) -> Fit:
    """Ridge regression on a broken line in each number."""
    return study.additive


def five_neighbours(study: Study) -> Fit:
    """The mean of the five nearest rows."""
    return _mean_of_neighbours(study, study.inputs, 5)


def weighted_neighbours(study: Study) -> Fit:
    """The mean of the nearest rows, with each coordinate stretched by its bearing on the target."""
    return _mean_of_neighbours(study, _stretched(study.inputs, study.bearing), 3)


def forest(study: Study) -> Fit:
    """A random forest."""
    return _mean_of_leaves(study, study.responses.values)


def corrected_additive(study: Study) -> Fit:
    """The additive model, plus the forest's mean of its residuals. This is nearest to boosting."""
    first_stage = study.additive.predictions
    correction = _mean_of_leaves(study, study.responses.values - first_stage)
    return replace(correction, predictions=first_stage + correction.predictions)


def _has_two_classes(study: Study) -> bool:
    return study.responses.is_class.tolist() == [True]


def _has_many_levels(study: Study) -> bool:
    return study.with_pairs and max(study.inputs.widths) > COMMON_LEVELS


def _affords_forest(study: Study) -> bool:
    return study.rows <= tuning.MOST_ROWS_FOR_FOREST


FOR_TARGET = (
    QuickModel(linear),
    QuickModel(linear_on_common_levels, _has_many_levels),
    QuickModel(logistic, _has_two_classes),
    QuickModel(additive),
    QuickModel(five_neighbours),
    QuickModel(weighted_neighbours),
    QuickModel(forest, _affords_forest),
    QuickModel(corrected_additive, _affords_forest),
)
FOR_EACH_COLUMN = (
    QuickModel(linear),
    QuickModel(five_neighbours),
)


def _common_levels(table: Floats32, codes: Integers) -> Floats32:
    """For a variable of many levels, standardized marks of the commonest in place of its table."""
    if table.shape[1] <= COMMON_LEVELS:
        return table
    shares = np.bincount(codes, minlength=len(table)) / len(codes)
    commonest = np.argsort(-shares, kind="stable")[:COMMON_LEVELS]
    marks = np.eye(len(table))[:, commonest] - shares[commonest]
    spreads = np.sqrt(shares * (1 - shares))[commonest]
    return (marks / (spreads + 1e-6)).astype(np.float32)


def _mean_of_neighbours(study: Study, space: Points, k: int) -> Fit:
    found = study.neighbours(space, nearest_rows.listed(k, study.share))
    cases = list(zip(study.responses.values, found, strict=True))
    predictions = np.array([nearest_rows.predict(*case, k, study.share) for case in cases])
    if not study.with_pairs:
        return Fit(predictions)
    return Fit(predictions, [nearest_rows.partners(*case, k, study.share) for case in cases])


def _mean_of_leaves(study: Study, values: Floats32) -> Fit:
    predictions = np.array([study.forest.predict(y) for y in values])
    if not study.with_pairs:
        return Fit(predictions)
    rows, weights = study.forest_partners
    # The weights are means over all bags. A partner that is known to be in train weighs more.
    weights = np.minimum(weights / (1 - study.share), HEAVIEST_PARTNER)
    # Without a row of weight w, the others share its weight.
    factors = weights / (1 - weights)
    changes = [factors * (mean - y[rows]) for y, mean in zip(values, predictions, strict=True)]
    return Fit(predictions, [Partners(rows, each) for each in changes])


def _stretched(points: Points, factors: Floats) -> Points:
    # Sixteenths keep the coordinates on a grid.
    factors32 = (np.ceil(16 * factors) / 16).astype(np.float32)
    numbers = points.numbers.shape[1]
    by_table = np.split(factors32[numbers:], np.cumsum(points.widths[numbers:]).astype(int))
    tables = tuple(table * each for table, each in zip(points.tables, by_table, strict=False))
    return replace(points, numbers=points.numbers * factors32[:numbers], tables=tables)
