"""Split a table into train and test parts that each look like the whole table.

Importing this package adds the ``split`` accessor to pandas and polars:

>>> import dfsplit, pandas as pd
>>> train, test = pd.DataFrame({"x": range(10)}).split(0.2)
>>> len(train), len(test)
(8, 2)
"""

import typing as _typing
from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec

from dfsplit._api import accessors as _accessors
from dfsplit._api import mistakes as _mistakes
from dfsplit._api.balanced import folds, parts, subset, support
from dfsplit._api.classic import duplex, kennard_stone, spxy, support_points
from dfsplit._api.random import random
from dfsplit._api.report import energy_distance, optimal_test_size, report
from dfsplit._api.results import Folds, Parts, Split
from dfsplit._api.score import evaluate, score
from dfsplit._api.time import by_time, time_folds
from dfsplit._api.time_folds import TimeFolds
from dfsplit._encoding.record import ColumnEncoding, Encoding
from dfsplit._frames import register as _register
from dfsplit._messages import SplitWarning

__version__ = "0.5.0"

__all__ = [
    "ColumnEncoding",
    "Encoding",
    "Evaluation",
    "Folds",
    "Parts",
    "Report",
    "Score",
    "Scores",
    "Split",
    "SplitWarning",
    "TimeFolds",
    "by_time",
    "duplex",
    "energy_distance",
    "evaluate",
    "folds",
    "kennard_stone",
    "optimal_test_size",
    "parts",
    "random",
    "report",
    "score",
    "split",
    "spxy",
    "subset",
    "support",
    "support_points",
    "time_folds",
]

split = support
"""``dfsplit.split(df, 0.2)`` is ``df.split(0.2)`` in a form that type checkers can see.

It is the same function as `support`.
"""

_register.register(_accessors.FrameAccessor, _accessors.ExpressionAccessor)

# These need scikit-learn, which is loaded only when one is first used. They are not in `__all__`,
# so that `from dfsplit import *` works without it.
_NEED_SKLEARN = ("SupportGroupKFold", "SupportKFold", "SupportShuffleSplit", "train_test_split")
_LOADED_LATE = {
    "Evaluation": "dfsplit._score.evaluation",
    "Report": "dfsplit._report.report",
    "Score": "dfsplit._score.score",
    "Scores": "dfsplit._score.scores",
}

if _typing.TYPE_CHECKING:
    from dfsplit import model_selection as model_selection
    from dfsplit._report.report import Report
    from dfsplit._score.evaluation import Evaluation
    from dfsplit._score.score import Score
    from dfsplit._score.scores import Scores
    from dfsplit.model_selection import SupportGroupKFold as SupportGroupKFold
    from dfsplit.model_selection import SupportKFold as SupportKFold
    from dfsplit.model_selection import SupportShuffleSplit as SupportShuffleSplit
    from dfsplit.model_selection import train_test_split as train_test_split
else:
    # scipy, the solver and the report also wait for their first use, to keep this import quick.

    def __getattr__(name: str) -> object:
        if name in _LOADED_LATE:
            return getattr(_import_module(_LOADED_LATE[name]), name)
        if name == "model_selection":
            return _import_module("dfsplit.model_selection")
        if name in _NEED_SKLEARN:
            return getattr(_import_module("dfsplit.model_selection"), name)
        if name == "dask":
            advice = "Run `import dfsplit.dask` first."
        else:
            advice = _mistakes.instead_of(name, "function", [*__all__, *_NEED_SKLEARN])
        raise AttributeError(f"module 'dfsplit' has no attribute {name!r}. {advice}", name=name)

    def __dir__() -> list[str]:
        # `help` fetches every name that is listed, which must not fail.
        lazy = ["model_selection", *_NEED_SKLEARN] if _find_spec("sklearn") else []
        return sorted({*globals(), *__all__, *lazy})
