"""A request applied to a table: at once for a table in memory, on first use for a lazy one."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from dfsplit._api.options import Request, Roles
from dfsplit._api.pipeline import Outcome, read_roles, solve
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.variables import read_variables
from dfsplit._frames import adapt
from dfsplit._frames.base import Frame, LazyFrame
from dfsplit._numeric.arrays import Array

#: Makes something of the caller's library from a table and its labels.
Maker = Callable[[Frame, Array], Any]


class Run(ABC):
    def __init__(self, frame: Frame, request: Request) -> None:
        self.names: list[Hashable] = frame.names
        self.request: Request = request
        self.roles: Roles = read_roles(frame, request)

    @abstractmethod
    def make(self, maker: Maker) -> Any:
        """What `maker` makes, or a lazy stand-in for it."""

    @abstractmethod
    def outcome(self) -> tuple[Frame, Outcome]:
        """The table and all its labels, computed now if need be."""

    @abstractmethod
    def summary(self) -> tuple[Array, Encoding] | None:
        """The rows with each label, and the encoding; None if that would compute anything."""


def check_schema(empty: Frame, roles: Roles) -> None:
    """Raise now for what the dtypes alone show to be unusable."""
    roles.check_types(empty)
    read_variables(empty, roles.settings)


def _summary(outcome: Outcome) -> tuple[Array, Encoding]:
    return np.bincount(outcome.labels), outcome.encoding


class EagerRun(Run):
    def __init__(self, frame: Frame, request: Request) -> None:
        super().__init__(frame, request)
        self._outcome = solve(frame, request, self.roles)
        # Parts are cut on demand.
        self._frame = frame.snapshot()

    def make(self, maker: Maker) -> Any:
        return maker(self._frame, self._outcome.labels)

    def outcome(self) -> tuple[Frame, Outcome]:
        return self._frame, self._outcome

    def summary(self) -> tuple[Array, Encoding]:
        return _summary(self._outcome)


class LazyRun(Run):
    """Runs the source once and serves every part from that result.

    A plan may give its rows in another order, or even other rows, each time it runs. Parts that
    each ran it would overlap.
    """

    def __init__(self, source: LazyFrame, request: Request) -> None:
        self._source, self._empty = source, source.empty()
        super().__init__(self._empty, request)
        check_schema(self._empty, self.roles)
        self._lock = threading.Lock()
        self._done: tuple[Frame, Outcome] | None = None

    def make(self, maker: Maker) -> Any:
        def made() -> Any:
            frame, outcome = self.outcome()
            return maker(frame, outcome.labels)

        return self._source.defer(made, like=maker(self._empty, np.zeros(0, np.int32)))

    def outcome(self) -> tuple[Frame, Outcome]:
        with self._lock:
            if self._done is None:
                frame = self._source.collect()
                self._done = frame, solve(frame, self.request, self.roles)
            return self._done

    def summary(self) -> tuple[Array, Encoding] | None:
        return None if self._done is None else _summary(self._done[1])


def start(data: object, request: Request) -> Run:
    source = adapt(data)
    return EagerRun(source, request) if isinstance(source, Frame) else LazyRun(source, request)
