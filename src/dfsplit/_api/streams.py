"""Splits in which a row's own cells decide its part. They are steps of a polars plan.

Each part runs the plan, and holds nothing. The parts cannot overlap, in whatever order rows come.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from dfsplit._api.runs import STREAMS, LazyRun, Route, Run
from dfsplit._api.views import Output
from dfsplit._frames.base import Frame
from dfsplit._numeric.arrays import Integers
from dfsplit._request.by_key import KeyRequest
from dfsplit._request.timing import TimeRequest
from dfsplit._route.key import assign_batch, find_key
from dfsplit._route.outcome import Outcome
from dfsplit._time.batches import BatchCut, cuts_in_batches
from dfsplit._time.route import check_dtypes

if TYPE_CHECKING:
    from dfsplit._frames.polars_lazy import LazyFrame


def _as_step(
    source: "LazyFrame", columns: list[int], assign: Callable[[Frame], Integers], output: Output
) -> Any:
    """The output as a plan that streams. `assign` gets batches of the `columns`."""
    from dfsplit._frames.polars_lazy import map_rows, struct_of

    column = map_rows(struct_of(columns), assign, output.column, elementwise=True)
    if output.kind == "part":
        return source.filter(column)
    if output.kind == "with_labels":
        return source.plan.with_columns(column.alias(output.name))
    return source.plan.select(column.alias(output.name))


class LazyKeyRun(Run):
    request: KeyRequest
    pending = STREAMS
    streams = True

    def __init__(self, source: "LazyFrame", request: KeyRequest, route: Route) -> None:
        self._source, self._route = source, route
        empty = source.empty()
        self._key = find_key(empty, request)
        # Raises now if the key's dtypes will not do.
        assign_batch(empty, self._key, request)
        self.request = request.copy()
        self.names = empty.names

    def make(self, output: Output) -> Any:
        # A batch has the key columns and no others.
        assign = partial(assign_batch, positions=list(range(len(self._key))), request=self.request)
        return _as_step(self._source, self._key, assign, output)

    def outcome(self) -> tuple[Frame, Outcome]:
        frame = self._source.collect()
        return frame, self._route(frame, self.request)


class LazyTimeRun(LazyRun):
    """Streams if all the cuts are given instants."""

    request: TimeRequest

    def __init__(self, source: "LazyFrame", request: TimeRequest, route: Route) -> None:
        super().__init__(source, request, route)
        check_dtypes(self._empty, self._roles, request)
        self.streams = cuts_in_batches(self._roles, request)
        if self.streams:
            self.pending = STREAMS

    def make(self, output: Output) -> Any:
        return self._cut_in_batches(output) if self.streams else super().make(output)

    def _cut_in_batches(self, output: Output) -> Any:
        cut, view = BatchCut(self._roles, self.request), output.view

        def rows_of(part: int) -> Any:
            near = self._source.between(cut.columns[0], *cut.bounds(self._empty, part))
            return _as_step(near, cut.columns, cut.assign, Output(view, "part", part=part))

        parts = dict(enumerate(view.names))
        if output.kind != "part":
            result = _as_step(self._source, cut.columns, cut.assign, output)
        elif output.part in parts:
            result, parts = rows_of(output.part), {output.part: parts[output.part]}
        else:
            # Its size is zero.
            return self._source.plan.clear()
        fault = "at leaves no row for {}. Cut between times that have rows."
        faults = {fault.format(name): rows_of(part) for part, name in parts.items()}
        return self._source.unless_empty(result, faults)
