"""Losses: each row's squared error in the target, under quick models that never saw it.

They range from smooth to local: an additive model, nearest neighbours, and the additive model
corrected by the neighbours. Neighbours are found twice: with all the other columns alike, and with
each stretched by its bearing on the target.
"""

from dataclasses import replace

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.exact import product
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.neighbourhoods import Measured, Neighbourhood, search_size
from dfsplit._solver.regression import FIT_ROWS, MOST_TERMS, Basis, Regressions

#: The additive model's knots in each number, and its ridge.
KNOTS, RIDGE = 8, 3e-3
#: The neighbours behind each local mean.
COUNTS = (2, 5, 15)


def losses(
    points: Points,
    target: Mask,
    groups: Integers | None,
    rng: np.random.Generator,
    workers: Workers,
) -> list[Measured]:
    """`target` marks the variables to be predicted, which must be some but not all."""
    inputs = points.select(np.flatnonzero(~target))
    outputs = points.select(np.flatnonzero(target))
    bearing = _bearing(inputs, outputs)
    residuals = _additive_residuals(inputs, outputs, bearing)

    def measure(near: Neighbourhood) -> Floats32:
        values = np.stack([outputs.take(near.rows).T, residuals[:, near.rows]])
        errors = [values[1]]
        for count in COUNTS:
            errors += list(values - values.take(near.neighbours[:count], axis=2).mean(axis=2))
        return np.square(errors).sum(axis=1)

    weights = np.ones(1 + 2 * len(COUNTS))
    return [
        Measured(
            space,
            groups,
            measure,
            weights,
            partition(space, search_size(space), rng, workers),
            workers.part(0.5),
        )
        for space in (inputs, _stretched(inputs, bearing))
    ]


def _bearing(inputs: Points, outputs: Points) -> Floats:
    """How strongly each coordinate, or its size, goes with the target. The strongest has 1."""
    x = inputs.take(slice(FIT_ROWS)).astype(np.float64)
    y = outputs.take(slice(FIT_ROWS)).astype(np.float64)
    y -= y.mean(axis=0)
    bearing = np.sqrt(sum(np.square(product(each.T, y)).sum(axis=1) for each in (x, np.abs(x))))
    return bearing / (bearing.max() + 1e-12)


def _stretched(points: Points, factors: Floats) -> Points:
    # Sixteenths keep the coordinates on a grid.
    steps = np.split((np.ceil(16 * factors) / 16).astype(np.float32), np.cumsum(points.widths))
    split = points.numbers.shape[1]
    tables = tuple(table * step for table, step in zip(points.tables, steps[split:], strict=False))
    numbers = points.numbers * np.concatenate([*steps[:split], steps[-1]])
    return replace(points, numbers=numbers, tables=tables)


def _additive_residuals(inputs: Points, outputs: Points, bearing: Floats) -> Floats32:
    """Shaped (target's coordinates, rows). Of many coordinates, those of most bearing are used."""
    used = np.sort(np.argsort(-bearing, kind="stable")[: MOST_TERMS // 2])

    def coordinates(rows: slice) -> Floats32:
        return np.ascontiguousarray(inputs.take(rows).T[used])

    def terms(rows: slice) -> Floats32:
        return np.vstack([outputs.take(rows).T, basis.expand(coordinates(rows))])

    numbers = int((used < inputs.numbers.shape[1]).sum())
    basis = Basis.fit(coordinates(slice(FIT_ROWS)), numbers, KNOTS)
    sample = terms(slice(FIT_ROWS))
    variables = np.maximum(np.arange(len(sample)) - outputs.width + 1, 0)
    fits = Regressions(sample, variables, outputs.width, RIDGE)
    fitted = len(inputs) <= FIT_ROWS
    return np.hstack([fits.residuals(terms(rows), fitted) for rows in inputs.chunks(MOST_TERMS)])
