"""Importing this module adds ``ddf.split.support(...)`` to Dask DataFrames.

One pass over the partitions fixes a common encoding and exact quotas. The workers then solve
the partitions, small neighbouring ones together. Only summaries reach the client.
"""

from typing import Any

from dfsplit._api import functions
from dfsplit._api.accessors import Accessor
from dfsplit._api.options import Request, bind
from dfsplit._api.results import Split
from dfsplit._api.views import View
from dfsplit._frames.register import register_beside_column

try:
    import dask.dataframe as dd
except ImportError as error:
    raise ImportError("dfsplit.dask needs Dask: pip install 'dask[dataframe]'") from error

from dfsplit._dask.run import PartitionedRun

__all__: list[str] = []

_ON_ONE_MACHINE = "Call `.compute()` first, on the table or on a sample of it."


class _DaskAccessor(Accessor, functions=(functions.support,)):
    """Splits this table: ``train, test = ddf.split.support(0.2)``."""

    def _call(self, function: Any, args: Any, options: Any) -> Split[Any]:
        request = Request.read("support", bind(function, args, options))
        refused = {
            "groups": request.options["groups"] is not None,
            "keep": request.options["keep"] is not None,
            "duplicates": request.together,
            "method": request.method == "ccp",
            "test_size": request.test_size is None,
            "progress": request.progress,
        }
        for name, asked in refused.items():
            if asked:
                remedy = "Watch Dask's dashboard." if name == "progress" else _ON_ONE_MACHINE
                raise ValueError(
                    f"{name}={request.options[name]!r} is not available on a Dask frame, whose "
                    f"partitions are solved apart. {remedy}"
                )
        return Split(PartitionedRun(self._data, request), View())

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"On a Dask frame, `split` has only `support`, not `{name}`. {_ON_ONE_MACHINE}"
        )


register_beside_column(dd.DataFrame, _DaskAccessor)
