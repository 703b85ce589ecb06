"""Recognizes libraries that call a splitter with something else in the place of X."""

from typing import Any

import numpy as np


def _is_flat(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.ndim == 1


def is_from_lightgbm(X: Any, y: Any, groups: Any) -> bool:
    """Whether these are the arguments of LightGBM's ``cv``, which has no features to pass.

    It gives ``np.empty(rows)`` as X, and labels in float32. Its groups are all zeros, or for a
    ranking the numbers of the queries in order.
    """
    if not (_is_flat(X) and _is_flat(y) and _is_flat(groups)):
        return False
    if X.dtype != np.float64 or groups.dtype.kind != "i" or not len(groups):
        return False
    if not groups.any():
        return True
    counts_up = groups[0] == 0 and np.isin(np.diff(groups), (0, 1)).all()
    return bool(y.dtype == np.float32 and counts_up)


def is_from_xgboost(X: Any, y: Any) -> bool:
    """Whether these are the arguments of XGBoost's ``cv``: its float32 labels, twice."""
    if not (_is_flat(X) and _is_flat(y)):
        return False
    return X.dtype == y.dtype == np.float32 and np.array_equal(X, y)
