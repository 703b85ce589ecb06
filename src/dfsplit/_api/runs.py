"""A request applied to a table: at once for a table in memory, on first use for a lazy one."""

import copy
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from dfsplit._api.views import Output, View
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.table import fit_encoder
from dfsplit._frames.base import Frame, Table
from dfsplit._request.request import Request
from dfsplit._route.outcome import Outcome, Overview

if TYPE_CHECKING:
    from dfsplit._frames.polars_lazy import LazyFrame
    from dfsplit._report.report import Report

#: The way from a table in memory to its parts, for one kind of request.
Route = Callable[[Table, Any], Outcome]
STREAMS = "each part streams from the source"


class Run(ABC):
    """What a result draws on. Its subclasses differ in when the rows are read."""

    request: Request
    #: The table's columns, and the positions of those that hold earlier labels.
    names: list[Hashable]
    label_columns: Sequence[int] = ()
    #: When the rows will be read, in words. None once `overview` computes nothing.
    pending: str | None = None
    #: Whether each part runs the source for itself, and so may have its rows in another order.
    streams = False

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
        """The sizes of the parts, computed now if need be."""
        _, outcome = self.outcome()
        return outcome.overview

    def encoding(self) -> Encoding:
        frame, outcome = self.outcome()
        roles = outcome.roles
        return (outcome.encoder or fit_encoder(roles.widen(frame), roles.settings)[1]).record

    def check_none_empty(self, overview: Overview) -> None:
        """A report cannot judge a part without rows. Only a split by key can have one."""
        for name, rows in zip(self.request.sizes.names, overview.counts, strict=False):
            if not rows:
                raise ValueError(
                    f"No key falls in {name}, so the parts cannot be compared. Report on a table "
                    "with more distinct keys."
                )

    def report(self, view: View) -> "Report":
        # The report is loaded on first use, which keeps `import dfsplit` quick.
        from dfsplit._report.judging import judge
        from dfsplit._report.report import Report

        frame, outcome = self.outcome()
        self.check_none_empty(outcome.overview)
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


class EagerRun(Run):
    """Holds the table and where its route ended."""

    def __init__(self, frame: Frame, request: Request, outcome: Outcome) -> None:
        self.request = request
        self._outcome = outcome
        # Parts are cut on demand, by when the caller may have edited the table.
        self._frame = frame.snapshot()
        self.names = frame.names
        self.label_columns = self._outcome.roles.keep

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

    pending: str | None = "runs when a part is first collected"

    def __init__(self, source: "LazyFrame", request: Request, route: Route) -> None:
        self._source, self._route = source, route
        self._empty = source.empty()
        self.names = self._empty.names
        self._roles = request.read_schema(self._empty)
        self.label_columns = self._roles.keep
        self.request = request.copy()
        self._lock = threading.Lock()
        self._done: EagerRun | None = None

    def _collected(self) -> EagerRun:
        with self._lock:
            if self._done is None:
                frame = self._source.collect()
                outcome = self._route(frame, self.request)
                self._done = EagerRun(frame, self.request, outcome)
                self.pending = None
            return self._done

    def make(self, output: Output) -> Any:
        like = output.make(self._empty, output.view.no_rows())
        return self._source.defer(_Deferred(lambda: self._collected().make(output)), like)

    def __getstate__(self) -> dict[str, Any]:
        # A copy must carry the result, or it would run the source again. A lock cannot be pickled.
        self._collected()
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def outcome(self) -> tuple[Frame, Outcome]:
        return self._collected().outcome()
