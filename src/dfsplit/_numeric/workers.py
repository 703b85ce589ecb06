"""Threads for the matrix products, and the count of work done."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Result = TypeVar("Result")

#: The sweeps run on the calling thread, and more workers than this only wait for them.
MOST_THREADS = 8


@cache
def _controller() -> Any:
    return ThreadpoolController()


class _BlasLimit:
    """Holds BLAS to one thread while any call is running.

    The limit is process-wide, so calls that each set and restored it would race.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._held = threading.Lock(), 0, ExitStack()

    @contextmanager
    def hold(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._held.enter_context(_controller().limit(limits=1, user_api="blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._held.close()


_single_threaded_blas = _BlasLimit().hold


def _thread_count(n_jobs: int | None) -> int:
    """All the cores for None or -1, all but one for -2, and so on."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    wanted = -1 if n_jobs is None else n_jobs
    return min(max(1, wanted if wanted > 0 else (cores or 1) + 1 + wanted), MOST_THREADS)


@dataclass(frozen=True)
class Workers:
    """Without a pool, all work is done on the calling thread."""

    threads: int = 1
    pool: ThreadPoolExecutor | None = None
    #: Told each further share of the job that is done.
    advance: Callable[[float], object] = lambda share: None

    def part(self, share: float) -> "Workers":
        """Workers for a step that makes up `share` of the job."""
        return replace(self, advance=lambda done: self.advance(done * share))

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Results in order. Only a few tasks run ahead, which bounds memory and Ctrl-C's wait."""
        tasks = list(tasks)
        if self.pool is None or len(tasks) == 1:
            yield from map(work, tasks)
            return
        running: deque[Future[Result]] = deque()
        for task in tasks:
            running.append(self.pool.submit(work, task))
            if len(running) > self.threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


@contextmanager
def start_workers(n_jobs: int | None) -> Iterator[Workers]:
    """The same threads serve a whole call, as each new one would keep a heap of its own."""
    threads = _thread_count(n_jobs)
    with _single_threaded_blas(), ExitStack() as stack:
        pool = ThreadPoolExecutor(threads, "dfsplit") if threads > 1 else None
        if pool:
            stack.callback(pool.shutdown, cancel_futures=True)
        yield Workers(threads, pool)
