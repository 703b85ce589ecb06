"""Importing this module adds the ``split`` accessor to Dask DataFrames.

Passes over the partitions fix a common encoding and exact quotas. The workers then solve the
partitions, small neighbouring ones together. Only summaries reach the client.
"""

from functools import partial
from typing import Any

from dfsplit._api.accessors import Accessor, FrameAccessor
from dfsplit._api.balanced import folds, parts, support
from dfsplit._api.random import random
from dfsplit._api.runs import Run, Source
from dfsplit._api.time import by_time, time_folds
from dfsplit._frames.register import register_beside_column
from dfsplit._messages import listing
from dfsplit._request.request import Request
from dfsplit._request.sizes import HeldOut

try:
    import dask.dataframe as dd
except ImportError as error:
    raise ImportError("dfsplit.dask needs Dask: pip install 'dask[dataframe]'") from error

from dfsplit._dask.run import KeyedRun, PartitionedRun

__all__: list[str] = []

_ON_ONE_MACHINE = "Call `.compute()` first, on the table or on a sample of it."


def _start(data: Any, request: Request) -> Run:
    if request.by_key:
        return KeyedRun(data, request)
    sizes, grouped = request.sizes, request.roles.groups is not None
    copies = request.duplicates
    refused = {
        "disjoint=...": request.roles.disjoint is not None,
        "test_size={...} with groups": sizes.by_level and grouped,
        f"duplicates={copies!r}": copies not in ("auto", "free", "together"),
        "duplicates='together' with groups": copies == "together" and grouped,
        "method='ccp'": request.method == "ccp",
        "test_size='auto'": isinstance(sizes, HeldOut) and sizes.test is None,
    }
    for option, is_asked in refused.items():
        if is_asked:
            raise ValueError(
                f"{option} is not available on a Dask frame, whose partitions are solved apart. "
                + _ON_ONE_MACHINE
            )
    return PartitionedRun(data, request)


_OFFERED = (support, folds, parts, by_time, time_folds, random)


class _DaskAccessor(Accessor, functions=_OFFERED):
    """Splits this table: ``train, test = ddf.split.support(0.2)``."""

    def _source(self) -> Source:
        return Source(partial(_start, self._data))

    def _advise(self, name: str) -> str:
        if name not in vars(FrameAccessor):
            return super()._advise(name)
        offered = listing((function.__name__ for function in _OFFERED), most=len(_OFFERED))
        return f"On a Dask frame, `split` has {offered}, and not {name!r}. {_ON_ONE_MACHINE}"


register_beside_column(dd.DataFrame, _DaskAccessor)
