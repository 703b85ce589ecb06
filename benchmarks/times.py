"""The time of a split of many series, over that of sorting the table by series and time.

Each series has ten rows, and the rows are in no order. Times are CPU seconds on one thread, the
least of a few runs. The last column is the time on the large table over that on a tenth of it.
"""

import time
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, row

ROWS_IN_A_SERIES = 10
PANELS = {
    "days": {"unit": "D"},
    "seconds, with a zone": {"unit": "s", "zone": "Europe/Paris"},
    "days, with text ids": {"unit": "D", "id_type": str},
}
CALLS = {
    "`by_time(2, per=)`": partial(dfsplit.by_time, test_size=2, per="series"),
    '`by_time("30d", gap="7d", per=)`': partial(
        dfsplit.by_time, test_size="30d", gap="7d", per="series"
    ),
    "`by_time(at=, per=)`": partial(dfsplit.by_time, at="2024-10-01", per="series"),
    "`time_folds(5, per=)`": partial(dfsplit.time_folds, n_splits=5, per="series"),
    '`time_folds(3, test_size="1mo", window="6mo", gap="7d", per=)`': partial(
        dfsplit.time_folds, n_splits=3, test_size="1mo", window="6mo", gap="7d", per="series"
    ),
    '`time_folds(5, at=, step="1mo", test_size="2mo")`': partial(
        dfsplit.time_folds, n_splits=5, at="2024-07-01", step="1mo", test_size="2mo"
    ),
    "`time_folds(5, per=, known_at=)`": partial(
        dfsplit.time_folds, n_splits=5, per="series", known_at="known"
    ),
    "`time_folds(5)`": partial(dfsplit.time_folds, n_splits=5),
}


def panel(rows, unit, zone=None, id_type=int):
    """Series whose rows fall at random times of one year, in whole days or seconds."""
    rng = np.random.default_rng(0)
    seconds = rng.integers(366 * 86_400, size=rows)
    times = (np.datetime64("2024-01-01", "s") + seconds).astype(f"datetime64[{unit}]")
    times = pd.DatetimeIndex(times).as_unit("us")
    times = times.tz_localize("UTC").tz_convert(zone) if zone else times
    return pd.DataFrame(
        {
            "series": (rng.permutation(rows) // ROWS_IN_A_SERIES).astype(id_type),
            "time": times,
            "known": times + pd.to_timedelta(rng.integers(30, size=rows), unit="D"),
            "price": rng.exponential(size=rows),
            "sold": rng.poisson(5, rows),
        }
    )


def cpu_seconds(call, table, repeats=5):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        call(table)
        seconds.append(time.process_time() - start)
    return min(seconds)


def sort(table):
    return table.sort_values(["series", "time"])


def main():
    rows = 100_000 if tables.arguments(__doc__).quick else 1_000_000
    threadpool_limits(1)
    for title, kind in PANELS.items():
        large, small = panel(rows, **kind), panel(rows // 10, **kind)
        sorting = cpu_seconds(sort, large)
        heading(f"{rows:,} rows of {title}", "seconds", "over a sort", "over a tenth of the rows")
        row("`sort_values`", sorting, 1.0, sorting / cpu_seconds(sort, small))
        for name, function in CALLS.items():
            call = partial(function, column="time")
            seconds = cpu_seconds(call, large)
            row(name, seconds, seconds / sorting, seconds / cpu_seconds(call, small))


if __name__ == "__main__":
    main()
