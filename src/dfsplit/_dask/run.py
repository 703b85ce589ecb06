"""Drives the two passes over a Dask frame.

Everything goes through delayed partitions. Dask's optimizer may fuse or renumber a frame's own
partitions and reorder their rows, which would part rows from their labels.
"""

from dataclasses import replace
from typing import Any, NoReturn

import dask
import dask.dataframe as dd
import numpy as np

from dfsplit._api.options import Request
from dfsplit._api.pipeline import check_schema
from dfsplit._api.runs import Maker, Run
from dfsplit._dask import tasks
from dfsplit._dask.collections import assemble, beside, index_repeats
from dfsplit._dask.plan import make_plan
from dfsplit._encoding.record import Encoding
from dfsplit._frames.pandas import PandasFrame
from dfsplit._numeric.arrays import Integers


def _whole(value: object) -> Any:
    """Hands `value` to tasks as it is, where Dask would take a dataclass apart."""
    return dask.delayed(value, traverse=False)


class PartitionedRun(Run):
    def __init__(self, data: Any, request: Request) -> None:
        self._empty = PandasFrame(data._meta)
        self.request = request
        self.names = self._empty.names
        self.roles = check_schema(self._empty, request)
        self.kept = self.roles.keep
        for argument, given in request.roles.items():
            if given is not None and not vars(self.roles)[argument] and np.size(given):
                raise TypeError(
                    f"On a Dask frame, {argument} takes column names. Add the values to the "
                    "table with `assign`, and pass the column's name."
                )
        # Categories that differ between partitions have no common order.
        unknown = {
            at
            for at, (_, column) in enumerate(data._meta.items())
            if column.dtype == "category" and not dd.utils.has_known_categories(column)
        }
        settings = self.roles.settings
        settings = replace(settings, unordered=frozenset(unknown))
        self.roles = replace(self.roles, settings=settings)

        # Optimizing may cut the partitions elsewhere, so the divisions are read after it.
        optimized = data.optimize()
        partitions = dask.persist(*optimized.to_delayed(optimize_graph=False))
        roles = _whole(self.roles)
        surveys = dask.compute(*(dask.delayed(tasks.survey)(each, roles) for each in partitions))
        self._plan = plan = make_plan(self.names, surveys, request, self.roles)
        shared = [*map(_whole, (plan.encoder, plan.sizes, request)), roles]
        solve = dask.delayed(tasks.solve_job)
        self._solved = dask.persist(
            *(
                solve([partitions[at] for at in job.partitions], _whole(job), *shared)
                for job in plan.jobs
            )
        )
        self._labelled = [
            solved[at]
            for solved, job in zip(self._solved, plan.jobs, strict=True)
            for at in range(len(job.partitions))
        ]
        self._source = data
        self._divisions = optimized.divisions if optimized.known_divisions else None

    def make(self, maker: Maker) -> Any:
        meta = maker(self._empty, np.zeros(0, np.int8))
        made = assemble(self._labelled, maker, meta, self._divisions)
        # A Series is there to be set beside the source.
        rows = int(self._plan.sizes.sum())
        lines_up = self._source.known_divisions and self._divisions == self._source.divisions
        if made.ndim == 1 and not lines_up and index_repeats(self._labelled, rows):
            return beside(self._source, self._labelled, maker, meta)
        return made

    def outcome(self) -> NoReturn:
        raise TypeError(
            "A report would bring the whole Dask frame to this machine. If it fits, call "
            "`split.with_labels().compute().split.report('split')`."
        )

    def summary(self) -> tuple[Integers, Encoding]:
        return self._plan.sizes, self._plan.encoder.record
