"""Importing this module adds the ``split`` accessor to Dask DataFrames.

Passes over the partitions fix a common encoding and exact quotas. The workers then solve the
partitions, small neighbouring ones together. Only summaries reach the client.
"""

from functools import partial
from typing import Any

from dfsplit._api.accessors import Accessor, FrameAccessor
from dfsplit._api.balanced import folds, parts, support
from dfsplit._api.random import random
from dfsplit._api.runs import Run
from dfsplit._api.start import Source
from dfsplit._api.time import by_time, time_folds
from dfsplit._frames.register import register_beside_column
from dfsplit._messages import listing
from dfsplit._request.balanced import BalancedRequest
from dfsplit._request.by_key import KeyRequest
from dfsplit._request.request import Request

try:
    import dask.dataframe as dd
except ImportError as error:
    raise ImportError("dfsplit.dask needs Dask: pip install 'dask[dataframe]'") from error

from dfsplit._dask.kinds import ON_ONE_MACHINE, BalancedRun, KeyRun, TimeRun

__all__: list[str] = []


def _start(data: Any, request: Request) -> Run:
    if isinstance(request, BalancedRequest):
        return BalancedRun(data, request)
    return KeyRun(data, request) if isinstance(request, KeyRequest) else TimeRun(data, request)


_OFFERED = (support, folds, parts, by_time, time_folds, random)


class _DaskAccessor(Accessor, functions=_OFFERED):
    """Splits this table: ``train, test = ddf.split.support(0.2)``."""

    def _source(self) -> Source:
        return Source(partial(_start, self._data))

    def _advise(self, name: str) -> str:
        if name not in vars(FrameAccessor):
            return super()._advise(name)
        offered = listing((function.__name__ for function in _OFFERED), most=len(_OFFERED))
        return f"On a Dask frame, `split` has {offered}, and not {name!r}. {ON_ONE_MACHINE}"


register_beside_column(dd.DataFrame, _DaskAccessor)
