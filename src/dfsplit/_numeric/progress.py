"""Sets up the threads of one call, and its progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from dfsplit._numeric.workers import Workers, start_workers

#: Seconds before a bar that nobody asked for appears.
DELAY = 2.0


def _bar(progress: bool | None) -> Any:
    notebook = "ipykernel" in sys.modules
    if progress is None:
        terminal = getattr(sys.stderr, "isatty", bool)()
        if not (notebook or terminal):
            return None
    elif not progress:
        return None
    # Without ipywidgets the notebook bar only prints a warning, while the text bar works.
    if notebook and find_spec("ipywidgets"):
        from tqdm.auto import tqdm
    else:
        from tqdm import tqdm  # type: ignore[assignment]
    return tqdm(
        desc="dfsplit",
        total=1.0,
        delay=0 if progress else DELAY,
        leave=bool(progress),
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
    )


@contextmanager
def working(n_jobs: int | None = None, progress: bool | None = False) -> Iterator[Workers]:
    with start_workers(n_jobs) as workers:
        bar = _bar(progress)
        if bar is None:
            yield workers
            return
        with bar:
            yield replace(workers, advance=lambda share: bar.update(min(share, 1 - bar.n)))
            bar.update(1 - bar.n)
