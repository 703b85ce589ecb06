"""A request applied to a table: at once for a table in memory, on first use for a lazy one."""

import copy
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from dfsplit._api.views import Output, View
from dfsplit._frames import adapt
from dfsplit._frames.base import Frame, Table
from dfsplit._messages import warn
from dfsplit._numeric.arrays import Integers
from dfsplit._request.request import Request
from dfsplit._route.key import KeyRule, find_key, split_by_key
from dfsplit._route.like import split_like
from dfsplit._route.pipeline import Outcome, Overview, check_schema, split_table
from dfsplit._time.batches import BatchCut, cuts_in_batches
from dfsplit._time.route import check_dtypes, split_by_time

if TYPE_CHECKING:
    from dfsplit._frames.polars_lazy import LazyFrame
    from dfsplit._report.report import Report


class Run(ABC):
    """What a result draws on. Its subclasses differ in when the rows are read."""

    request: Request
    #: The table's columns, and the positions of those that hold earlier labels.
    names: list[Hashable]
    kept: Sequence[int] = ()
    #: Whether `overview` computes nothing.
    is_done: bool = False
    #: Whether a lazy split by time holds nothing, as one by key never does.
    streams: bool = False

    @abstractmethod
    def make(self, output: Output) -> Any:
        """The output, or a lazy stand-in for it."""

    def outcome(self) -> tuple[Frame, Outcome]:
        """The table and the part of each row, computed now if need be. Dask frames have none."""
        raise TypeError(
            "This would bring the whole Dask frame to this machine. Loop over folds instead, as in "
            "`for train, test in folds`. To score a table that fits in memory, call `.compute()` "
            "on it first, and split that."
        )

    def overview(self) -> Overview:
        """The sizes and the encoding, computed now if need be."""
        _, outcome = self.outcome()
        return outcome.overview

    def report(self, view: View) -> "Report":
        # The report is loaded on first use, which keeps `import dfsplit` quick.
        from dfsplit._report.judging import judge
        from dfsplit._report.report import Report

        frame, outcome = self.outcome()
        if self.request.by_key:
            check_none_empty(np.bincount(outcome.assignment, minlength=len(view.names)), view.names)
        assignment = view.shown(outcome.assignment)
        summary = judge(
            frame,
            assignment,
            view.names,
            view.train,
            outcome.roles,
            self.request.n_jobs,
            outcome.encoder,
            method=self.request.method,
            groups=outcome.groups,
            progress=self.request.progress,
        )
        return Report(summary, frame)


def check_none_empty(sizes: Integers, names: tuple[str, ...]) -> None:
    """A split by key may leave a part without rows, which a report cannot judge."""
    if not sizes.all():
        raise ValueError(
            f"No key falls in {names[sizes.argmin()]}, so the parts cannot be compared. Report on "
            "a table with more distinct keys."
        )


@dataclass(frozen=True)
class Source:
    """Stands in for the table, where that is a Dask frame or a polars expression."""

    start: Callable[[Request], Run]


def start(data: object, request: Request) -> Run:
    """Apply the request to the caller's table."""
    if isinstance(data, Source):
        return data.start(request)
    source = adapt(data)
    if isinstance(source, Frame):
        return EagerRun(source, request, _route_of(request)(source, request))
    return StreamedRun(source, request) if request.by_key else LazyRun(source, request)


def _route_of(request: Request) -> Callable[[Table, Request], Outcome]:
    """The way from a table in memory to its parts."""
    if request.by_time:
        return split_by_time
    if request.by_key:
        return split_by_key
    return split_table if request.like is None else split_like


class EagerRun(Run):
    """Holds the table and where its route ended."""

    is_done = True

    def __init__(self, frame: Frame, request: Request, outcome: Outcome) -> None:
        self.request = request
        self._outcome = outcome
        # Parts are cut on demand, by when the caller may have edited the table.
        self._frame = frame.snapshot()
        self.names = frame.names
        self.kept = self._outcome.roles.keep

    def make(self, output: Output) -> Any:
        return output.make(self._frame, self._outcome.assignment)

    def outcome(self) -> tuple[Frame, Outcome]:
        return self._frame, self._outcome


class _Deferred:
    """A part that is yet to be made. Pickling makes it, as copies must not each run the source."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    def __call__(self) -> Any:
        return self._make()

    def __reduce__(self) -> tuple[Any, ...]:
        # It is unpickled as a function that returns the finished part.
        return partial, (copy.copy, self._make())


class LazyRun(Run):
    """Runs the source once and serves every part from that result.

    A plan may give its rows in another order, or even other rows, each time it runs. Parts that
    each ran it would overlap. That cannot happen at given instants, so such a split streams.
    """

    def __init__(self, source: "LazyFrame", request: Request) -> None:
        self._source = source
        self._empty = source.empty()
        self.names = self._empty.names
        self._roles = roles = check_schema(self._empty, request)
        if request.by_time:
            check_dtypes(self._empty, roles, request)
        self.kept = roles.keep
        self.streams = cuts_in_batches(roles, request)
        self.request = request.copy()
        self._lock = threading.Lock()
        self._done: EagerRun | None = None

    def _collected(self) -> EagerRun:
        with self._lock:
            if self._done is None:
                frame = self._source.collect()
                outcome = _route_of(self.request)(frame, self.request)
                self._done = EagerRun(frame, self.request, outcome)
                self.is_done = True
            return self._done

    def make(self, output: Output) -> Any:
        if self.streams:
            return self._cut_in_batches(output)
        like = output.make(self._empty, output.view.no_rows())
        return self._source.defer(_Deferred(lambda: self._collected().make(output)), like)

    def _cut_in_batches(self, output: Output) -> Any:
        """As a step of the source's plan, which holds nothing."""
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

    def __getstate__(self) -> dict[str, Any]:
        # A copy must carry the result, or it would run the source again. A lock cannot be pickled.
        self._collected()
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def outcome(self) -> tuple[Frame, Outcome]:
        return self._collected().outcome()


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


class StreamedRun(Run):
    """A split by key, as a step of a polars plan. Each part runs the plan, and holds nothing."""

    def __init__(self, source: "LazyFrame", request: Request) -> None:
        self._source = source
        empty = source.empty()
        self._rule = KeyRule.read(request)
        self._key = find_key(empty, request)
        # Raises now if the key's dtypes will not do.
        self._rule.assign(empty, self._key)
        self.request = request.copy()
        self.names = empty.names

    def make(self, output: Output) -> Any:
        # A batch has the key columns and no others.
        assign = partial(self._rule.assign, positions=list(range(len(self._key))))
        return _as_step(self._source, self._key, assign, output)

    def outcome(self) -> tuple[Frame, Outcome]:
        frame = self._source.collect()
        return frame, split_by_key(frame, self.request)


class ExpressionRun(Run):
    """Splits whatever rows a polars expression meets: all of them, or each group's."""

    def __init__(self, expression: Any, request: Request) -> None:
        self._rule = KeyRule.read(request) if request.by_key else None
        drops_rows = request.crossing == "drop"
        if (len(request.sizes.names) > 2 or drops_rows) and not request.sizes.are_folds:
            option = "crossing='drop'" if drops_rows else "valid_size"
            method = "random" if request.method == "random" else "support"
            raise ValueError(
                f"{option} needs three labels, and an expression is only True or False. Use "
                f"`frame.split.{method}(...).with_labels()`."
            )
        self._expression = expression
        self.request = request.copy()

    def _assign(self, frame: Frame) -> Integers:
        if self._rule:
            return self._rule.assign(frame, find_key(frame, self.request), may_be_statistics=True)
        if frame.n_rows == 1 and not self.request.sizes.are_folds:
            # Under `.over`, one small group should not stop the whole query.
            check_schema(frame, self.request)
            warn("A table or group has one row, which goes to train.")
            return np.zeros(1, np.int32)
        return split_table(frame, self.request).assignment

    def make(self, output: Output) -> Any:
        from dfsplit._frames.polars_lazy import map_rows

        by_key = self.request.by_key
        return map_rows(self._expression, self._assign, output.column, elementwise=by_key)
