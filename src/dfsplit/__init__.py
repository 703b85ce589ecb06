"""Split a table into train and test parts that each look like the whole table.

Importing this package adds the ``split`` accessor to pandas and polars:

>>> import dfsplit, pandas as pd
>>> train, test = pd.DataFrame({"x": range(10)}).split(0.2)
>>> len(train), len(test)
(8, 2)
"""

from dfsplit._api import accessors as _accessors
from dfsplit._api.balanced.functions import folds, parts, subset, support
from dfsplit._api.classic.maximin import duplex, kennard_stone, spxy
from dfsplit._api.classic.support_points import support_points
from dfsplit._api.random.functions import random
from dfsplit._api.report.functions import energy_distance, optimal_test_size, report
from dfsplit._api.results import Folds, Parts, Split
from dfsplit._api.time.functions import by_time, time_folds
from dfsplit._api.time.results import TimeFolds
from dfsplit._encoding.record import ColumnEncoding, Encoding
from dfsplit._frames import register as _register
from dfsplit._messages.warning import SplitWarning
from dfsplit._report.report import Report

__version__ = "0.2.0"

__all__ = [
    "ColumnEncoding",
    "Encoding",
    "Folds",
    "Parts",
    "Report",
    "Split",
    "SplitWarning",
    "TimeFolds",
    "by_time",
    "duplex",
    "energy_distance",
    "folds",
    "kennard_stone",
    "optimal_test_size",
    "parts",
    "random",
    "report",
    "spxy",
    "subset",
    "support",
    "support_points",
    "time_folds",
]

_register.register(_accessors.FrameAccessor, _accessors.ExpressionAccessor)


def __getattr__(name: str) -> object:
    # `dfsplit.model_selection` works without its own import, yet scikit-learn loads only then.
    if name == "model_selection":
        from importlib import import_module

        return import_module("dfsplit.model_selection")
    raise AttributeError(f"module 'dfsplit' has no attribute {name!r}")
