"""Checks what a model predicted, and puts it in the form that the metrics take.

That is a float for each row if the target is a number. For classes, it is the position of a class
for each row, or a matrix of floats that is shaped (rows, classes).
"""

from typing import Any

import numpy as np

from dfsplit._frames import adapt_values
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Flat, Numbers, as_categorical
from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Array, Floats, Integers, Mask
from dfsplit._score.metrics import Metric
from dfsplit._score.truth import Truth

#: Probabilities that were rounded may miss a sum of 1 by this much.
ROUNDING = 0.02


def read_predictions(
    who: str, given: Any, tested: Table, known: Mask, truth: Truth, metric: Metric
) -> Array:
    """Those for the `known` of the `tested` rows. Errors begin with `who`."""
    if given is None or np.isscalar(given):
        raise TypeError(
            f"{who}: {brief(given)} is not a prediction for each tested row. For a constant one, "
            "return `[value] * len(test)`."
        )
    if isinstance(given, list | tuple) and given and np.ndim(given[0]):
        given = np.asarray(given)
    table = adapt_values(who, given)
    if table.n_rows != tested.n_rows:
        raise ValueError(
            f"{who}: {count(table.n_rows, 'prediction')} for {count(tested.n_rows, 'tested row')}. "
            "Give one for each tested row, in the table's order, also where the target is missing."
        )
    if not tested.is_aligned(table):
        raise ValueError(
            f"{who}: the predictions have another index than the tested rows. Call "
            "`.reindex(test.index)` on them to match rows by their labels, or `.to_numpy()` to "
            "match them by position."
        )
    columns = []
    for position in range(len(table.names)):
        column = table.column(position)
        if not isinstance(column, Numbers | Categorical):
            raise TypeError(f"{who}: the predictions must be numbers or classes.")
        columns.append(column.take(known))
    if missing := int(np.any([column.is_missing() for column in columns], axis=0).sum()):
        raise ValueError(
            f"{who}: the prediction is missing for {count(missing, 'tested row')}. Fill those in, "
            "as leaving out the rows that a model cannot predict would flatter it."
        )

    if truth.classes is None:
        return _as_matrix(who, columns, 1)[:, 0].astype(np.float64)
    classes = _as_classes(columns, truth.classes)
    # Floats that are all 0 or 1 serve as either classes or probabilities.
    are_floats = all(_holds_floats(column) for column in columns)
    if classes is not None and metric.takes in ("classes", "anything"):
        return classes
    if classes is not None and not are_floats:
        raise ValueError(
            f"{who}: {metric.title} needs probabilities, and the predictions are classes. Give "
            "those of `predict_proba`, or pass metric='accuracy'."
        )
    if not are_floats:
        raise ValueError(
            f"{who}: the predictions are not among the classes of {brief(truth.name)}, which are "
            f"{listing(truth.classes.tolist())}. Give those, or probabilities."
        )
    scores = _as_scores(who, columns, truth.n_classes, metric)
    return scores.argmax(axis=1) if metric.takes == "classes" else scores


def _holds_floats(column: Flat) -> bool:
    return isinstance(column, Numbers) and column.values.dtype.kind == "f"


def _as_matrix(who: str, columns: list[Flat], width: int) -> Floats:
    numbers = [column.values for column in columns if isinstance(column, Numbers)]
    if len(columns) != width or len(numbers) != width:
        wanted = "one number" if width == 1 else f"a class or {width} probabilities"
        raise ValueError(f"{who}: the predictions must be {wanted} for each tested row.")
    matrix = np.column_stack(numbers)
    if not np.isfinite(matrix).all():
        raise ValueError(f"{who}: some predictions are infinite. Clip them to a finite range.")
    return matrix


def _as_classes(columns: list[Flat], classes: Array) -> Integers | None:
    """None unless there is one column, and all its values are among the classes."""
    column = columns[0]
    if len(columns) > 1 or (isinstance(column, Numbers) and (column.values % 1).any()):
        return None
    predicted = as_categorical(column)
    position_of = {level: position for position, level in enumerate(classes.tolist())}
    positions = np.array([position_of.get(level, -1) for level in predicted.levels])
    found = positions[predicted.codes]
    return found if found.min() >= 0 else None


def _as_scores(who: str, columns: list[Flat], n_classes: int, metric: Metric) -> Floats:
    if n_classes == 2 and len(columns) == 1:
        later = _as_matrix(who, columns, 1)
        scores = np.hstack([1 - later, later])
    else:
        scores = _as_matrix(who, columns, n_classes)
    are_probabilities = scores.min() >= 0 and np.abs(scores.sum(axis=1) - 1).max() <= ROUNDING
    if metric.takes in ("classes", "probabilities") and not are_probabilities:
        raise ValueError(
            f"{who}: {metric.title} needs probabilities, which lie between 0 and 1 and sum to 1 "
            "over the classes. For scores that only rank the rows, pass metric='auc'."
        )
    return scores
