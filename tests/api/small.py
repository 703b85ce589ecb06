"""Helpers for tests on tables small enough to work out by hand."""

import numpy as np

from tests.tables import values

SEEDS = range(8)


def counts(part, column):
    levels, sizes = np.unique(values(part, column), return_counts=True)
    return dict(zip(levels.tolist(), sizes.tolist(), strict=True))


def noise(rows):
    return np.random.default_rng(rows).normal(size=rows)
