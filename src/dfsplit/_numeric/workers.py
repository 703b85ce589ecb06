"""Threads for the passes over a table, and the count of work done."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Result = TypeVar("Result")

#: The sweeps run on the calling thread, and more workers than this only wait for them.
MOST_THREADS = 8
#: Cells in one call to numpy, where a long column is worked through in pieces. Fewer stay in cache,
#: and more keep the threads from waiting for each other.
CHUNK = 1 << 17
#: A shorter column takes less time to work through than to hand to a thread.
FEWEST_ROWS_FOR_THREADS = 1 << 15
#: Called between tasks. Ctrl-C reaches only the main thread, so on others this should raise for it.
CHECK_INTERRUPT: ContextVar[Callable[[], object]] = ContextVar("interrupt", default=lambda: None)


def chunks(length: int, step: int = CHUNK) -> list[slice]:
    """Slices of at most `step` entries, which together cover `length`."""
    step = max(1, step)
    return [slice(start, start + step) for start in range(0, length, step)]


@cache
def _controller() -> ThreadpoolController:
    """Made once, as finding the loaded BLAS libraries takes milliseconds."""
    return ThreadpoolController()


#: Held by the call that has limited BLAS to one thread.
_BLAS_IN_HAND = threading.Lock()


@contextmanager
def _single_threaded_blas() -> Iterator[None]:
    """Hold BLAS to one thread, unless another call does so already.

    The limit is process-wide, and threadpoolctl lets only the thread that set it lift it. So one
    call both sets and lifts it. A call that outlasts that one is slower, but no less exact.
    """
    with ExitStack() as stack:
        if _BLAS_IN_HAND.acquire(blocking=False):
            stack.callback(_BLAS_IN_HAND.release)
            stack.enter_context(_controller().limit(limits=1, user_api="blas"))
        yield


def _thread_count(n_jobs: int | None) -> int:
    """The available cores for None or -1, one fewer for -2, and so on; at most `MOST_THREADS`."""
    if n_jobs is None:
        wanted = available_cores()
    elif n_jobs > 0:
        wanted = n_jobs
    else:
        wanted = available_cores() + 1 + n_jobs
    return min(max(1, wanted), MOST_THREADS)


@dataclass(frozen=True)
class Workers:
    """The threads of one call. Without a pool, all work is done on the calling thread."""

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
        check_interrupt = CHECK_INTERRUPT.get()
        if self.pool is None or len(tasks) == 1:
            for task in tasks:
                check_interrupt()
                yield work(task)
            return
        running: deque[Future[Result]] = deque()
        for task in tasks:
            check_interrupt()
            running.append(self.pool.submit(work, task))
            if len(running) > self.threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def run(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """All the results. The tasks count as the whole of this job."""
        results = []
        for result in self.map(work, tasks):
            results.append(result)
            self.advance(1 / len(tasks))
        return results

    def for_columns(self, rows: int) -> "Workers":
        """Workers for a task on each column of a table with so many rows."""
        return self if rows >= FEWEST_ROWS_FOR_THREADS else replace(self, pool=None)


#: For work that is not worth threads, or that already runs in one.
ONE_THREAD = Workers()


@contextmanager
def start_workers(n_jobs: int | None) -> Iterator[Workers]:
    """The same threads serve a whole call, as each new one would keep a heap of its own."""
    threads = _thread_count(n_jobs)
    with _single_threaded_blas(), ExitStack() as stack:
        pool = ThreadPoolExecutor(threads, "dfsplit") if threads > 1 else None
        if pool:
            stack.callback(pool.shutdown, cancel_futures=True)
        yield Workers(threads, pool)


def available_cores() -> int:
    """The cores that joblib counts, which respects a container's quota, up to ``OMP_NUM_THREADS``.

    joblib and Dask set that variable to each worker's share of the machine.
    """
    share = _thread_limit()
    if share == 1:
        return 1
    # Imported here, as it is slow to import and a call that names its threads has no use for it.
    from joblib import cpu_count

    return cpu_count() if share is None else min(cpu_count(), share)


def _thread_limit() -> int | None:
    """``OMP_NUM_THREADS``, if it is set to a positive number."""
    # The variable may list a number for each depth of nesting. The first is for this process.
    outermost = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0]
    if outermost.isdecimal() and int(outermost) > 0:
        return int(outermost)
    return None
