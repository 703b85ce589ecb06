"""Lets a job reuse the memory of its temporary arrays.

Dask starts its workers with glibc set to return freed memory to the system at once. The solver's
temporaries must then be faulted in again and again, which takes longer than all its arithmetic.
"""

import ctypes
import os
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager

#: glibc's numbers for the two settings, their names in the environment, and their default.
_SETTINGS = {-1: "MALLOC_TRIM_THRESHOLD_", -3: "MALLOC_MMAP_THRESHOLD_"}
_DEFAULT = 128 << 10
#: Freed blocks up to this size are kept. It is as far as glibc goes when left to itself.
_KEPT = 32 << 20

_lock = threading.Lock()
_jobs = 0


@contextmanager
def reusing_memory() -> Iterator[None]:
    """The last job to end puts the settings back, and returns what was kept."""
    global _jobs
    given = {number: os.environ.get(name, str(_DEFAULT)) for number, name in _SETTINGS.items()}
    pinned = _SETTINGS[-1] in os.environ and all(map(str.isdecimal, given.values()))
    if not pinned or platform.libc_ver()[0] != "glibc":
        yield
        return
    libc = ctypes.CDLL(None)
    with _lock:
        _jobs += 1
        for number in _SETTINGS:
            libc.mallopt(number, _KEPT)
    try:
        yield
    finally:
        with _lock:
            _jobs -= 1
            if not _jobs:
                for number, value in given.items():
                    libc.mallopt(number, int(value))
                libc.malloc_trim(0)
