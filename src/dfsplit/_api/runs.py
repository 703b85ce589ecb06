"""A request applied to a table: at once for a table in memory, on first use for a lazy one."""

import copy
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from dfsplit._api.views import Output, View
from dfsplit._encoding.roles import Roles
from dfsplit._frames import adapt
from dfsplit._frames.base import Frame, LazyFrame, Table
from dfsplit._messages import warn
from dfsplit._numeric.arrays import Integers
from dfsplit._request.request import Request
from dfsplit._route.pipeline import Outcome, Overview, Route, check_schema, split_table

if TYPE_CHECKING:
    from dfsplit._report.report import Report

#: Raises for what a table without rows shows to be wrong, beyond what every route checks.
SchemaCheck = Callable[[Table, Roles, Request], None]


class Run(ABC):
    """What a result draws on. Its subclasses differ in when the rows are read."""

    request: Request
    #: The table's columns, and the positions of those that hold earlier labels.
    names: list[Hashable]
    kept: Sequence[int] = ()
    #: Whether `overview` computes nothing.
    is_done: bool = False

    @abstractmethod
    def make(self, output: Output) -> Any:
        """The output, or a lazy stand-in for it."""

    def outcome(self) -> tuple[Frame, Outcome]:
        """The table and the part of each row, computed now if need be. Dask frames have none."""
        raise TypeError(
            "This would bring the whole Dask frame to this machine. Loop over folds instead, as in "
            "`for train, test in folds`. To score a table that fits in memory, call "
            "`dfsplit.score(split.with_labels('part').compute(), 'part', models, target=...)`."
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


class Source(ABC):
    """Stands in for the table, where that is a Dask frame or a polars expression."""

    @abstractmethod
    def start(self, request: Request) -> Run:
        """Apply the request."""

    @abstractmethod
    def start_by_key(self, request: Request) -> Run:
        """Apply a request under which each row's key alone decides its part."""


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
    each ran it would overlap.
    """

    def __init__(
        self, source: LazyFrame, request: Request, route: Route, check: SchemaCheck | None = None
    ) -> None:
        self._route = route
        self._source = source
        self._empty = source.empty()
        self.names = self._empty.names
        self._roles = roles = check_schema(self._empty, request)
        if check:
            check(self._empty, roles, request)
        self.kept = roles.keep
        self.request = request.copy()
        self._lock = threading.Lock()
        self._done: EagerRun | None = None

    def _collected(self) -> EagerRun:
        with self._lock:
            if self._done is None:
                frame = self._source.collect()
                self._done = EagerRun(frame, self.request, self._route(frame, self.request))
                self.is_done = True
            return self._done

    def make(self, output: Output) -> Any:
        like = output.make(self._empty, np.zeros(0, np.int32))
        return self._source.defer(_Deferred(lambda: self._collected().make(output)), like)

    def __getstate__(self) -> dict[str, Any]:
        # A copy must carry the result, or it would run the source again. A lock cannot be pickled.
        self._collected()
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def outcome(self) -> tuple[Frame, Outcome]:
        return self._collected().outcome()


def check_two_parts(request: Request) -> None:
    drops_rows = request.crossing == "drop"
    if (len(request.sizes.names) > 2 or drops_rows) and not request.sizes.are_folds:
        option = "crossing='drop'" if drops_rows else "valid_size"
        method = "random" if request.method == "random" else "support"
        raise ValueError(
            f"{option} needs three labels, and an expression is only True or False. Use "
            f"`frame.split.{method}(...).with_labels()`."
        )


class ExpressionRun(Run):
    """Splits whatever rows a polars expression meets: all of them, or each group's."""

    def __init__(self, expression: Any, request: Request) -> None:
        check_two_parts(request)
        self._expression = expression
        self.request = request.copy()

    def _assign(self, frame: Frame) -> Integers:
        if frame.n_rows == 1 and not self.request.sizes.are_folds:
            # Under `.over`, one small group should not stop the whole query.
            check_schema(frame, self.request)
            warn("A table or group has one row, which goes to train.")
            return np.zeros(1, np.int32)
        return split_table(frame, self.request).assignment

    def make(self, output: Output) -> Any:
        from dfsplit._frames.polars_lazy import map_rows

        return map_rows(self._expression, self._assign, output.make)


def start(
    data: object, request: Request, route: Route = split_table, check: SchemaCheck | None = None
) -> Run:
    """Apply the request to the caller's table, by this `route`.

    A lazy frame follows the route later, so its schema gets the route's `check` now.
    """
    if isinstance(data, Source):
        return data.start(request)
    source = adapt(data)
    if isinstance(source, Frame):
        return EagerRun(source, request, route(source, request))
    return LazyRun(source, request, route, check)
