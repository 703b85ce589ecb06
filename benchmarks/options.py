"""What strata, groups, folds, the report and a lazy pipeline cost, on the flights table."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, in_fresh_process, row, timed


def eager(path):
    pl.read_parquet(path).split.support(0.2).with_labels().write_parquet(path.with_stem("out"))


def lazy(path):
    pl.scan_parquet(path).split.support(0.2).with_labels().sink_parquet(path.with_stem("out"))


def main():
    options = tables.arguments(__doc__)
    flights = tables.load("flights", options.data)
    flights, repeats = (flights.iloc[::30], 1) if options.quick else (flights, 3)
    calls = {
        "plain split": partial(dfsplit.support, flights),
        "strata (origin)": partial(dfsplit.support, flights, stratify="origin"),
        "groups (tailnum)": partial(dfsplit.support, flights, groups="tailnum"),
        "5 folds": partial(dfsplit.folds, flights),
        "report": dfsplit.support(flights).report,
    }
    seconds = np.median(
        [[timed(call)[1] for call in calls.values()] for _ in range(repeats)], axis=0
    )
    heading("flights", "seconds", "times the plain split")
    for name, taken in zip(calls, seconds, strict=True):
        row(name, taken, taken / seconds[0])

    with tempfile.TemporaryDirectory() as folder:
        flights.to_parquet(path := Path(folder) / "flights.parquet")
        rounds = [
            [in_fresh_process(partial(Path, path), route, 1)[1:] for route in (eager, lazy)]
            for _ in range(2 * repeats - 1)
        ]
    heading("parquet to parquet", "seconds", "peak, MB", "its range")
    for name, found in zip(("eager", "lazy"), np.swapaxes(rounds, 0, 1), strict=True):
        row(name, *np.median(found, axis=0), f"{found[:, 1].min():.0f} to {found[:, 1].max():.0f}")


if __name__ == "__main__":
    main()
