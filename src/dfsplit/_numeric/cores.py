"""How many cores this process may use."""

import os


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
