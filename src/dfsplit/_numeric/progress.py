"""Sets up the threads of one call, and its progress bar."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, NoReturn

from dfsplit._numeric.workers import Workers, start_workers

if TYPE_CHECKING:
    from tqdm import tqdm

#: Seconds before a bar that nobody asked for appears. With fewer, quick calls would flash one.
DELAY = 2.0
#: The steps' shares are estimates, so the bar waits here until the call has ended.
NEARLY_DONE = 0.99


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules


def _wants_bar(progress: bool | None) -> bool:
    """As the caller asked, or for None, only where a person is likely to be watching."""
    if progress is not None:
        return bool(progress)
    # stderr may be None, or an object that can only be written to.
    in_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return in_terminal or _in_notebook()


def _bar(*, asked_for: bool) -> "tqdm[NoReturn]":
    """A bar from 0 to 1. One that was not asked for appears late, and goes when it is full."""
    # Without ipywidgets the notebook bar only prints a warning, while the text bar works.
    if _in_notebook() and find_spec("ipywidgets"):
        from tqdm.auto import tqdm
    else:
        from tqdm import tqdm  # type: ignore[assignment]
    return tqdm(
        desc="dfsplit",
        total=1.0,
        delay=0 if asked_for else DELAY,
        leave=asked_for,
        miniters=0,
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
    )


@contextmanager
def showing_progress(progress: bool | None) -> Iterator[Callable[[float], None]]:
    """Yields a function that counts a further share of the call as done, on a bar if one is wanted.

    A thread of its own draws the bar, so that its clock also runs during steps that count nothing.
    """
    if not _wants_bar(progress):
        yield lambda share: None
        return
    done = 0.0
    ended = threading.Event()

    def advance(share: float) -> None:
        nonlocal done
        done += share

    def draw() -> None:
        while not ended.wait(timeout=0.2):
            bar.update(min(done, NEARLY_DONE) - bar.n)

    with _bar(asked_for=bool(progress)) as bar:
        drawing = threading.Thread(target=draw, name="dfsplit-progress")
        drawing.start()
        try:
            yield advance
        finally:
            ended.set()
            drawing.join()
        bar.update(1 - bar.n)


@contextmanager
def working(n_jobs: int | None = None, progress: bool | None = False) -> Iterator[Workers]:
    """Workers for one call, whose `advance` moves the progress bar if there is one."""
    with start_workers(n_jobs) as workers, showing_progress(progress) as advance:
        yield replace(workers, advance=advance)
