"""Sets up the threads of one call, and its progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, NoReturn

from dfsplit._numeric.workers import Workers, start_workers

if TYPE_CHECKING:
    from tqdm import tqdm

#: Seconds before a bar that nobody asked for appears. With fewer, quick calls would flash one.
DELAY = 2.0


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
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
    )


@contextmanager
def working(n_jobs: int | None = None, progress: bool | None = False) -> Iterator[Workers]:
    """Workers for one call, whose `advance` moves the progress bar if there is one."""
    with start_workers(n_jobs) as workers:
        if not _wants_bar(progress):
            yield workers
            return
        with _bar(asked_for=bool(progress)) as bar:
            # The shares are estimates, so the bar is kept from passing its end and then filled.
            yield replace(workers, advance=lambda share: bar.update(min(share, 1 - bar.n)))
            bar.update(1 - bar.n)
