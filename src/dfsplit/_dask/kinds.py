"""The run of each kind of split on a Dask frame."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import dask
import numpy as np

from dfsplit._api.runs import STREAMS, Run
from dfsplit._api.views import Output, View
from dfsplit._dask import copies, timeline
from dfsplit._dask.balanced import solve_partitions
from dfsplit._dask.collections import anchor
from dfsplit._dask.graph import Assigned, Delayed, Partition, compute_each, for_each
from dfsplit._dask.keys import PartitionKey
from dfsplit._dask.run import PartitionedRun
from dfsplit._dask.survey import Survey, common_encoder, common_warnings, survey
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.roles import Roles
from dfsplit._frames.pandas import PandasFrame
from dfsplit._frames.partitions import cast
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._report.report import Report
from dfsplit._request.balanced import BalancedRequest
from dfsplit._request.by_key import KeyRequest
from dfsplit._request.sizes import HeldOut
from dfsplit._request.timing import TimeRequest
from dfsplit._route.copies import describe_copies, warn_of_divided
from dfsplit._route.outcome import Overview, describe_unbalanced
from dfsplit._route.shortfalls import warn_of_columns

ON_ONE_MACHINE = "Call `.compute()` first, on the table or on a sample of it."


class BalancedRun(PartitionedRun):
    request: BalancedRequest

    def __init__(self, data: Any, request: BalancedRequest) -> None:
        sizes, duplicates = request.sizes, request.duplicates
        grouped = request.roles.groups is not None
        refused = {
            "disjoint=...": request.roles.disjoint is not None,
            "test_size={...} with groups": sizes.by_level and grouped,
            f"duplicates={duplicates!r}": duplicates not in ("auto", "free", "together"),
            "duplicates='together' with groups": duplicates == "together" and grouped,
            "method='ccp'": request.method == "ccp",
            "test_size='auto'": isinstance(sizes, HeldOut) and sizes.test is None,
        }
        for option, is_asked in refused.items():
            if is_asked:
                raise ValueError(
                    f"{option} is not available on a Dask frame, whose partitions are solved "
                    f"apart. {ON_ONE_MACHINE}"
                )
        super().__init__(data, request)

    def _assign(self) -> tuple[Sequence[Delayed], Overview]:
        request, roles, partitions = self.request, self._roles, self._partitions
        surveys = compute_each(survey, partitions, roles)
        self._encoder = common_encoder(self.names, surveys, roles)
        if not request.lenient:
            warn_of_columns(common_warnings(surveys), self._encoder.record)

        asked, rule = request.duplicates == "together", None
        # Identical rows are in one group already.
        if asked or (request.tests_for_copies and not roles.groups):
            rule = copies.find_rule(partitions, sum(self._rows), roles, self._encoder, asked=asked)
        if rule is None:
            return self._solve(partitions, surveys, roles)
        try:
            return self._solve_with_copies(rule)
        except ValueError as error:
            if asked:
                raise
            solved = self._solve(partitions, surveys, roles)
            warn_of_divided(error)
            return solved

    def _solve(
        self, partitions: Sequence[Delayed], surveys: Sequence[Survey], roles: Roles, *remarks: str
    ) -> tuple[Sequence[Delayed], Overview]:
        assigned, counts, self._encoder = solve_partitions(
            partitions, surveys, self.names, self.request, roles, self._encoder
        )
        return assigned, Overview(counts, remarks + describe_unbalanced(self._encoder.record))

    def _solve_with_copies(self, rule: copies.CopyRule) -> tuple[Sequence[Delayed], Overview]:
        meta = cast(self._source._meta, self._casts)
        grouped, roles = copies.grouped_by_copies(self._partitions, self._rows, meta, rule)
        remarks = []
        if self.request.tests_for_copies:
            remarks.append(describe_copies(copies.count_copied(grouped)))
        surveys = compute_each(survey, grouped, roles)
        assigned, overview = self._solve(grouped, surveys, roles, *remarks)
        return copies.sent_back(assigned, self._partitions, self._rows), overview


class TimeRun(PartitionedRun):
    request: TimeRequest

    def _check_schema(self) -> None:
        timeline.check_schema(self._empty, self._roles, self.request)

    def _assign(self) -> tuple[Sequence[Delayed], Overview]:
        return timeline.cut_partitions(self._partitions, self._rows, self.request, self._roles)

    def _measure_parts(self, view: View) -> tuple[Integers, Floats]:
        return timeline.measure_parts(self._assigned, view, self._roles)


class KeyRun(Run):
    """A step on each partition, with nothing computed first."""

    pending = STREAMS

    def __init__(self, data: Any, request: KeyRequest) -> None:
        self._source = data
        self._key = PartitionKey.of(data, request)
        # Raises now if the key's dtypes will not do.
        self._key.assign(data._meta)
        self.request = request.copy()
        self.names = PandasFrame(data._meta).names

    def make(self, output: Output) -> Any:
        step = partial(_make_by_key, output=output, key=self._key)
        meta = step(self._source._meta)
        anchors = [anchor(self._source)] if output.kind in ("mask", "labels") else []
        return self._source.map_partitions(step, *anchors, meta=meta, enforce_metadata=False)

    def encoding(self) -> Encoding:
        return _ComputedKeyRun(self._source, self.request).encoding()

    def report(self, view: View) -> Report:
        return _ComputedKeyRun(self._source, self.request).report(view)


class _ComputedKeyRun(PartitionedRun):
    """The same split with its passes over the rows, which an encoding or a report needs."""

    request: KeyRequest

    def _assign(self) -> tuple[Sequence[Delayed], Overview]:
        key, parts = PartitionKey.of(self._source, self.request), len(self.request.sizes.names)
        assigned = dask.persist(*for_each(_assign_by_key, self._partitions, key))
        return assigned, Overview(np.sum(compute_each(_count_parts, assigned, parts), axis=0))


def _assign_by_key(partition: Partition, key: PartitionKey) -> Assigned:
    return partition, key.assign(partition)


def _count_parts(assigned: Assigned, parts: int) -> Integers:
    _, assignment = assigned
    return np.bincount(assignment, minlength=parts)


def _make_by_key(partition: Partition, *_anchor: Any, output: Output, key: PartitionKey) -> Any:
    return output.make(PandasFrame(partition), key.assign(partition))
