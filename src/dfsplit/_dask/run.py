"""Drives the passes over a Dask frame.

Everything goes through delayed partitions. Dask's optimizer may fuse or renumber a frame's own
partitions and reorder their rows, which would part rows from their assignment.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np

from dfsplit._api.runs import Run
from dfsplit._api.views import Output, View
from dfsplit._dask.collections import assemble, beside, index_repeats, shuffled_by
from dfsplit._dask.graph import Delayed, compute_each, for_each, persisted
from dfsplit._dask.report import summarize
from dfsplit._dask.survey import common_encoder, find_casts, survey
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.roles import Roles
from dfsplit._frames.pandas import PandasFrame
from dfsplit._frames.partitions import cast
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.progress import showing_progress
from dfsplit._report.report import Report
from dfsplit._request.request import Request
from dfsplit._request.sizes import check_rows
from dfsplit._route.outcome import Overview


def _read_roles(data: Any, request: Request) -> Roles:
    roles = request.read_schema(PandasFrame(data._meta))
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


class PartitionedRun(Run):
    """Starts at once, and leaves each partition on the workers with the parts of its rows."""

    def __init__(self, data: Any, request: Request) -> None:
        self._source = data
        self._empty = PandasFrame(data._meta)
        self._roles = _read_roles(data, request)
        self.request = request
        self.names = self._empty.names
        self.label_columns = self._roles.keep
        self._check_schema()

        # The tasks run elsewhere, so the bar moves only from one pass to the next.
        with showing_progress(request.progress) as advance:
            self._partitions = self._prepare_partitions()
            self._rows = compute_each(len, self._partitions)
            check_rows(sum(self._rows))
            advance(0.3)
            self._assigned, self._overview = self._assign()

    def _check_schema(self) -> None:
        """Raise, before any pass, for what this kind of split cannot do with these dtypes."""

    @abstractmethod
    def _assign(self) -> tuple[Sequence[Delayed], Overview]:
        """The partitions, each with the parts of its rows."""

    @cached_property
    def _encoder(self) -> Encoder:
        surveys = compute_each(survey, self._partitions, self._roles)
        return common_encoder(self.names, surveys, self._roles)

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
        return self._shuffled and not index_repeats(self._assigned, sum(self._rows))

    def _measure_parts(self, view: View) -> tuple[Integers, Floats | None]:
        """The rows of each part that `view` shows, and any first and last time that it has."""
        return view.sizes(self._overview.counts), None

    def report(self, view: View) -> Report:
        self.check_none_empty(self._overview)
        sizes, spans = self._measure_parts(view)
        with showing_progress(self.request.progress):
            summary = summarize(self._assigned, sizes, view, self._roles, self._encoder, spans)
        return Report(summary, self._empty)

    def overview(self) -> Overview:
        return self._overview

    def encoding(self) -> Encoding:
        return self._encoder.record
