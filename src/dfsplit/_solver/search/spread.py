"""The goal of the row losses under ``spread="chance"``.

People read the spread of their folds' scores as an error bar. Folds with equal losses would make
it far too short, and would gain nothing: each row is tested once, so the mean does not change.
So the losses keep the imbalances that the random start gave them. In their principal directions,
these are rescaled to have just the covariance that random folds have on average.
"""

import math

import numpy as np

from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.exact import orthonormalize, product
from dfsplit._solver.objective.features import Features
from dfsplit._solver.problem import Problem

#: Random sets of items, whose sums show the covariance of the losses. More show it more exactly.
SAMPLES = 256
#: The most principal directions. Among more folds than that, chance is near its average anyway.
MOST_DIRECTIONS = 16
#: Steps of subspace iteration that find them.
STEPS = 8


def imbalances_from_chance(
    features: Features, losses: int, problem: Problem, assignment: Integers
) -> Floats:
    """The parts' imbalances, with those of the last so many features counted from their goal."""
    # Each part is summed in several samples. They ignore the strata, which hide some spread too.
    per_part = math.ceil(SAMPLES / problem.parts)
    samples = assignment * per_part + np.arange(problem.items, dtype=np.int32) % per_part
    by_sample = features.imbalances(problem.of_rows(samples), problem.parts * per_part)
    imbalances = by_sample.reshape(problem.parts, per_part, -1).sum(axis=1)
    imbalances[:, -losses:] -= _goal(imbalances[:, -losses:], by_sample[:, -losses:], problem.sizes)
    return imbalances


def _goal(start: Floats, samples: Floats, sizes: Integers) -> Floats:
    """`start` is shaped (parts, losses), and `samples` (samples, losses)."""
    parts, losses = start.shape
    directions = _principal_directions(samples, min(parts - 1, losses, MOST_DIRECTIONS))
    variances = np.square(product(samples, directions)).sum(axis=0) / sizes.sum()
    along = product(start, directions)

    # With g the imbalance of a part of n rows, Σ g² / n over k random parts averages k - 1 times
    # a row's variance. Columns at right angles to the first keep Σ g at 0.
    roots = np.sqrt(sizes)[:, None]
    columns = np.hstack([roots, along / roots])
    orthonormalize(columns)
    wanted = columns[:, 1:] * roots * np.sqrt((parts - 1) * variances)
    return start + product(wanted - along, directions.T)


def _principal_directions(samples: Floats, count: int) -> Floats:
    """As columns. LAPACK's would vary in their last bits between processors."""
    directions = samples[:count].T
    for _ in range(STEPS):
        directions = product(samples.T, product(samples, directions))
        orthonormalize(directions)
    return directions
