"""Tables for the tests, and ways to read any library's results."""

import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import dfsplit
from dfsplit._solver import tuning
from dfsplit._solver.objective import budget
from dfsplit._solver.search import balance

LIBRARIES = {
    "pandas": pd.DataFrame,
    "polars": lambda columns: pl.DataFrame(columns, nan_to_null=True),
    "lazy": lambda columns: pl.DataFrame(columns, nan_to_null=True).lazy(),
    "arrow": pa.table,
}


def skewed(rows, width, seed=0):
    rng = np.random.default_rng(seed)
    return rng.exponential(size=(rows, width)) @ (
        np.eye(width) + 0.2 * rng.normal(size=(width, width))
    )


def mixed(rows=120, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=rows)
    return {
        "id": [f"row {at}" for at in range(rows)],
        "x": x,
        "y": np.where(rng.random(rows) < 0.1, np.nan, x**2 + rng.normal(size=rows)),
        "count": rng.poisson(3, rows),
        "kind": rng.choice(["a", "b", "c"], rows, p=[0.6, 0.3, 0.1]).tolist(),
        "flag": rng.random(rows) < 0.3,
    }


def values(thing, column=None):
    """A Series, or one column of a frame, as a numpy array."""
    if isinstance(thing, pl.LazyFrame):
        thing = thing.collect()
        column = column or thing.columns[0]
    return np.asarray(thing if column is None else thing[column])


@contextmanager
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dfsplit.SplitWarning)
        yield


def warning_of(df, match):
    """The one warning that a split of `df` gives."""
    with pytest.warns(dfsplit.SplitWarning, match=match) as caught:
        dfsplit.support(df)
    (warning,) = caught
    return str(warning.message)


def shrink(patch):
    """Send tables of a few hundred rows down the paths for large ones."""
    for name in ("SMALLEST_BLOCK", "LARGEST_BLOCK"):
        patch.setattr(tuning, name, 80)
    patch.setattr(tuning, "BLOCK_PAIRS", 80**2)
    patch.setattr(tuning, "EXACT_PAIRS", 250**2)
    patch.setattr(budget, "CLOSE_ROWS", 150)
    patch.setattr(budget, "FITTED_ROWS", 200)
    patch.setattr(budget, "PAIRS_IN_A_SEARCH", 80**2)
    patch.setattr(balance, "LARGEST_POOL", 150)


def overlapping_shops():
    """Twenty shops with fifty days each. Each opens a day after the one before."""
    shop = np.repeat(np.arange(20), 50)
    return {"shop": shop, "day": shop + np.tile(np.arange(50), 20)}
