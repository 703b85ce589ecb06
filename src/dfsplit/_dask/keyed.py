"""``random(key=...)`` on a Dask frame: a step on each partition, with nothing computed first."""

from functools import partial
from typing import Any

from dfsplit._api.runs import Run
from dfsplit._api.views import Output, View
from dfsplit._dask.collections import anchor
from dfsplit._dask.graph import Partition
from dfsplit._dask.keys import PartitionKey
from dfsplit._dask.run import PartitionedRun
from dfsplit._frames.pandas import PandasFrame
from dfsplit._report.report import Report
from dfsplit._request.request import Request
from dfsplit._route.pipeline import Overview


def _make(partition: Partition, *_anchor: Any, output: Output, key: PartitionKey) -> Any:
    return output.make(PandasFrame(partition), key.assign(partition))


class KeyedRun(Run):
    def __init__(self, data: Any, request: Request) -> None:
        self._source = data
        self._key = PartitionKey.of(data, request)
        # Raises now if the key's dtypes will not do.
        self._key.assign(data._meta)
        self.request = request.copy()
        self.names = PandasFrame(data._meta).names

    def make(self, output: Output) -> Any:
        step = partial(_make, output=output, key=self._key)
        meta = step(self._source._meta)
        anchors = [anchor(self._source)] if output.kind in ("mask", "labels") else []
        return self._source.map_partitions(step, *anchors, meta=meta, enforce_metadata=False)

    def _surveyed(self) -> PartitionedRun:
        """The same split with its passes over the rows, which an encoding or a report needs."""
        return PartitionedRun(self._source, self.request)

    def overview(self) -> Overview:
        return self._surveyed().overview()

    def report(self, view: View) -> Report:
        return self._surveyed().report(view)
