"""Drives the passes over a Dask frame.

Everything goes through delayed partitions. Dask's optimizer may fuse or renumber a frame's own
partitions and reorder their rows, which would part rows from their assignment.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np

from dfsplit._api.runs import Run, check_none_empty
from dfsplit._api.views import Output, View
from dfsplit._dask import copies, timeline
from dfsplit._dask.balanced import solve_partitions
from dfsplit._dask.collections import (
    anchor,
    assemble,
    beside,
    index_repeats,
    shuffled_by,
)
from dfsplit._dask.graph import Assigned, Delayed, Partition, compute_each, for_each, persisted
from dfsplit._dask.keys import PartitionKey
from dfsplit._dask.report import summarize
from dfsplit._dask.survey import Survey, common_encoder, common_warnings, find_casts, survey
from dfsplit._encoding.roles import Roles
from dfsplit._frames.pandas import PandasFrame
from dfsplit._frames.partitions import cast
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.progress import showing_progress
from dfsplit._report.report import Report
from dfsplit._request.request import Request
from dfsplit._request.sizes import check_rows
from dfsplit._route.copies import describe_copies, warn_of_divided
from dfsplit._route.pipeline import Overview, check_schema
from dfsplit._route.shortfalls import warn_of_columns


def _read_roles(data: Any, request: Request) -> Roles:
    roles = check_schema(PandasFrame(data._meta), request)
    for argument, given in request.roles.items():
        # Values, unlike names, leave a role without columns when only the schema is read.
        if given is not None and not getattr(roles, argument) and np.size(given):
            raise TypeError(
                f"On a Dask frame, {argument} takes column names. Add the values to the "
                "table with `assign`, and pass the column's name."
            )
    # Categories that differ between partitions have no common order.
    unknown = {
        position
        for position, (_, column) in enumerate(data._meta.items())
        if column.dtype == "category" and not dd.utils.has_known_categories(column)
    }
    return replace(roles, settings=replace(roles.settings, unordered=frozenset(unknown)))


def _assign_by_key(partition: Partition, key: PartitionKey) -> Assigned:
    return partition, key.assign(partition)


def _count_parts(assigned: Assigned, parts: int) -> Integers:
    _, assignment = assigned
    return np.bincount(assignment, minlength=parts)


class PartitionedRun(Run):
    """Starts at once, and leaves each partition on the workers with the parts of its rows."""

    is_done = True

    def __init__(self, data: Any, request: Request) -> None:
        self._source = data
        self._empty = PandasFrame(data._meta)
        self._roles = roles = _read_roles(data, request)
        self.request = request
        self.names = self._empty.names
        self.kept = roles.keep
        if request.by_time:
            timeline.check_schema(self._empty, roles, request)

        # The tasks run elsewhere, so the bar moves only from one pass to the next.
        with showing_progress(request.progress) as advance:
            partitions = self._prepare_partitions()
            advance(0.2)
            surveys = compute_each(survey, partitions, roles)
            advance(0.2)
            self._assign(partitions, surveys)

    def _assign(self, partitions: Sequence[Delayed], surveys: Sequence[Survey]) -> None:
        request, roles = self.request, self._roles
        rows = [surveyed.rows for surveyed in surveys]
        check_rows(sum(rows))
        self._encoder = common_encoder(self.names, surveys, roles)
        if not request.lenient:
            warn_of_columns(common_warnings(surveys), self._encoder.record)

        self._n_rows = sum(rows)
        if request.by_time:
            self._assigned, verdict = timeline.cut_partitions(partitions, rows, request, roles)
            self._overview = verdict.overview(self._encoder.record)
            return
        if request.by_key:
            self._assigned, counts = self._split_by_key(partitions)
            self._overview = Overview(counts, self._encoder.record)
            return
        asked, rule = request.duplicates == "together", None
        # Identical rows are in one group already.
        if asked or (request.tests_for_copies and not roles.groups):
            rule = copies.find_rule(partitions, sum(rows), roles, self._encoder, asked=asked)
        if rule is None:
            self._solve(partitions, surveys, roles)
            return
        try:
            self._solve_with_copies(partitions, rows, rule)
        except ValueError as error:
            if asked:
                raise
            self._solve(partitions, surveys, roles)
            warn_of_divided(error)

    def _solve(
        self, partitions: Sequence[Delayed], surveys: Sequence[Survey], roles: Roles
    ) -> None:
        self._assigned, counts, self._encoder = solve_partitions(
            partitions, surveys, self.names, self.request, roles, self._encoder
        )
        self._overview = Overview(counts, self._encoder.record)

    def _solve_with_copies(
        self, partitions: Sequence[Delayed], rows: Sequence[int], rule: copies.CopyRule
    ) -> None:
        meta = cast(self._source._meta, self._casts)
        grouped, roles = copies.grouped_by_copies(partitions, rows, meta, rule)
        self._solve(grouped, compute_each(survey, grouped, roles), roles)
        self._assigned = copies.sent_back(self._assigned, partitions, rows)
        if self.request.tests_for_copies:
            remark = describe_copies(copies.count_copied(grouped))
            self._overview = replace(self._overview, remarks=(remark,))

    def _prepare_partitions(self) -> Sequence[Delayed]:
        """Persist them, with one dtype for each column, and no group or series in two of them."""
        source, roles = self._source, self._roles
        partitions, self._divisions = persisted(source)
        self._casts = find_casts(partitions, self.names, roles)
        if self._casts:
            partitions = dask.persist(*for_each(cast, partitions, self._casts))
        together = roles.groups or roles.per
        self._shuffled = bool(together) and source.npartitions > 1
        if self._shuffled:
            meta = cast(source._meta, self._casts)
            by_group = shuffled_by(partitions, meta, together, source.npartitions)
            partitions, self._divisions = persisted(by_group)
        return partitions

    def _split_by_key(self, partitions: Sequence[Delayed]) -> tuple[Sequence[Delayed], Integers]:
        key, parts = PartitionKey.of(self._source, self.request), len(self.request.sizes.names)
        assigned = dask.persist(*for_each(_assign_by_key, partitions, key))
        return assigned, np.sum(compute_each(_count_parts, assigned, parts), axis=0)

    def make(self, output: Output) -> Any:
        meta = output.make(self._empty, output.view.no_rows())
        made = assemble(self._assigned, output.make, meta, self._divisions)
        # A mask or labels are there to be set beside the source, so they must line up with it.
        if output.kind in ("part", "with_labels") or self._index_lines_up():
            return made
        if self._shuffled:
            raise ValueError(
                f"With {'per' if self._roles.per else 'groups'} the rows are shuffled, and labels "
                "of the index repeat, so these values could not be matched with the source. Use "
                "`with_labels()`."
            )
        return beside(self._source, self._assigned, self._casts, output.make, meta)

    def _index_lines_up(self) -> bool:
        """Whether Dask can match the assigned rows with those of the source by their index."""
        if self._source.known_divisions and self._divisions == self._source.divisions:
            return True
        # Older releases match frames of unknown divisions wrongly, so that is a last resort.
        return self._shuffled and not index_repeats(self._assigned, self._n_rows)

    def report(self, view: View) -> Report:
        if self.request.by_key:
            check_none_empty(self._overview.counts, view.names)
        if self.request.by_time:
            sizes, spans = timeline.measure_parts(self._assigned, view, self._roles)
        else:
            sizes, spans = view.sizes(self._overview.counts), None
        with showing_progress(self.request.progress):
            summary = summarize(self._assigned, sizes, view, self._roles, self._encoder, spans)
        return Report(summary, self._empty)

    def overview(self) -> Overview:
        return self._overview


def _make_by_key(partition: Partition, *_anchor: Any, output: Output, key: PartitionKey) -> Any:
    return output.make(PandasFrame(partition), key.assign(partition))


class KeyedRun(Run):
    """``random(key=...)``: a step on each partition, with nothing computed first."""

    def __init__(self, data: Any, request: Request) -> None:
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

    def _surveyed(self) -> PartitionedRun:
        """The same split with its passes over the rows, which an encoding or a report needs."""
        return PartitionedRun(self._source, self.request)

    def overview(self) -> Overview:
        return self._surveyed().overview()

    def report(self, view: View) -> Report:
        return self._surveyed().report(view)
