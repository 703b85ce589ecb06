"""A request applied to a table: at once for a table in memory, on first use for a lazy one."""

import copy
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NoReturn

import numpy as np

from dfsplit._api.options import Request
from dfsplit._api.pipeline import Outcome, check_schema, split_table
from dfsplit._api.views import View
from dfsplit._encoding.record import Encoding
from dfsplit._frames import adapt
from dfsplit._frames.base import Frame, LazyFrame
from dfsplit._messages.warning import warn
from dfsplit._numeric.arrays import Integers
from dfsplit._report.judging import judge
from dfsplit._report.report import Report

#: Makes something of the caller's library from a table and its labels.
Maker = Callable[[Frame, Integers], Any]


class Run(ABC):
    request: Request
    #: The table's columns, and the positions of those that hold earlier labels.
    names: list[Hashable]
    kept: list[int]

    @abstractmethod
    def make(self, maker: Maker) -> Any:
        """What `maker` makes, or a lazy stand-in for it."""

    @abstractmethod
    def outcome(self) -> tuple[Frame, Outcome]:
        """The table and all its labels, computed now if need be."""

    @abstractmethod
    def summary(self) -> tuple[Integers, Encoding] | None:
        """The rows with each label, and the encoding; None if that would compute anything."""

    def report(self, view: View) -> Report:
        frame, outcome = self.outcome()
        labels, train = view.relabel(outcome.labels), None if view.numbered else 0
        summary = judge(
            frame, labels, view.names, train, outcome.roles, self.request.n_jobs, outcome.encoder
        )
        return Report(summary, frame)


class Source(ABC):
    """Stands in for the table, where rows are not simply there to be read."""

    @abstractmethod
    def start(self, request: Request) -> Run:
        """Apply the request."""


class EagerRun(Run):
    def __init__(self, frame: Frame, request: Request) -> None:
        self.request = request
        self._outcome = split_table(frame, request)
        # Parts are cut on demand.
        self._frame = frame.snapshot()
        self.names = frame.names
        self.kept = self._outcome.roles.keep

    def make(self, maker: Maker) -> Any:
        return maker(self._frame, self._outcome.labels)

    def outcome(self) -> tuple[Frame, Outcome]:
        return self._frame, self._outcome

    def summary(self) -> tuple[Integers, Encoding]:
        return np.bincount(self._outcome.labels), self._outcome.encoding


class _Deferred:
    """A part that is yet to be made. Pickling makes it, as copies must not each run the source."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    def __call__(self) -> Any:
        return self._make()

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (copy.copy, self._make())


class LazyRun(Run):
    """Runs the source once and serves every part from that result.

    A plan may give its rows in another order, or even other rows, each time it runs. Parts that
    each ran it would overlap.
    """

    def __init__(self, source: LazyFrame, request: Request) -> None:
        self._source = source
        self._empty = source.empty()
        self.names = self._empty.names
        self.kept = check_schema(self._empty, request).keep
        # The caller may edit the lists and values in it before it runs.
        self.request = copy.deepcopy(request)
        self._lock = threading.Lock()
        self._done: EagerRun | None = None

    def _collected(self) -> EagerRun:
        with self._lock:
            if self._done is None:
                self._done = EagerRun(self._source.collect(), self.request)
            return self._done

    def make(self, maker: Maker) -> Any:
        like = maker(self._empty, np.zeros(0, np.int32))
        return self._source.defer(_Deferred(lambda: self._collected().make(maker)), like)

    def __getstate__(self) -> dict[str, Any]:
        self._collected()
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def outcome(self) -> tuple[Frame, Outcome]:
        return self._collected().outcome()

    def summary(self) -> tuple[Integers, Encoding] | None:
        return None if self._done is None else self._done.summary()


class ExpressionRun(Run):
    """Splits whatever rows a polars expression meets: all of them, or each group's."""

    def __init__(self, expression: Any, request: Request) -> None:
        if len(request.sizes.names) > 2 and not request.sizes.numbered:
            raise ValueError(
                "valid_size needs three labels, and an expression is only True or False. Use "
                "`frame.split.support(...).with_labels()`."
            )
        self._expression = expression
        self.request = copy.deepcopy(request)

    def _label(self, frame: Frame) -> Integers:
        if frame.n_rows == 1 and not self.request.sizes.numbered:
            # Under `.over`, one small group should not stop the whole query.
            check_schema(frame, self.request)
            warn("A table or group has one row, which goes to train.")
            return np.zeros(1, np.int32)
        return split_table(frame, self.request).labels

    def make(self, maker: Maker) -> Any:
        from dfsplit._frames.polars_lazy import map_rows

        return map_rows(self._expression, self._label, maker)

    def outcome(self) -> NoReturn:
        raise TypeError("An expression has no rows of its own.")

    def summary(self) -> None:
        return None


def start(data: object, request: Request) -> Run:
    if isinstance(data, Source):
        return data.start(request)
    source = adapt(data)
    return EagerRun(source, request) if isinstance(source, Frame) else LazyRun(source, request)
