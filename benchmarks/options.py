"""What each option, the report and a lazy pipeline cost, on the flights table."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, in_fresh_process, row, timed
from benchmarks.scale import factors

DELAYS = ("dep_delay", "arr_delay")


def eager(path):
    pl.read_parquet(path).split.support(0.2).with_labels().write_parquet(path.with_stem("out"))


def lazy(path):
    pl.scan_parquet(path).split.support(0.2).with_labels().sink_parquet(path.with_stem("out"))


def calls(flights):
    """Each takes no argument, and gives the parts."""
    late = {
        f"{name} > {limit}": flights[name] > limit for name in DELAYS for limit in range(0, 300, 30)
    }
    sizes = dict.fromkeys(["EWR", "JFK", "LGA"], len(flights) // 20)
    options = {
        "plain split": {},
        "`target`": {"target": "arr_delay"},
        "`stratify`, levels": {"stratify": "origin"},
        "`stratify`, a number": {"stratify": "arr_delay"},
        "`stratify`, 20 tags": {"stratify": pd.DataFrame(late)},
        "a size for each level": {"test_size": sizes, "stratify": "origin"},
        "`groups`": {"groups": "tailnum"},
        "`groups` and `stratify`": {"groups": "tailnum", "stratify": "origin"},
        "`disjoint`": {"disjoint": ["time_hour", flights["time_hour"].astype(str).str[:10]]},
        '`duplicates="together"`': {"duplicates": "together"},
        '`duplicates="near"`': {"duplicates": "near"},
    }
    return {name: partial(dfsplit.support, flights, **given) for name, given in options.items()} | {
        "5 folds": partial(dfsplit.folds, flights),
        "4 named parts": partial(dfsplit.parts, flights, [0.6, 0.1, 0.1, 0.2]),
        "`subset(500)`": partial(dfsplit.subset, flights, 500),
        "`subset(500, like=...)`": partial(dfsplit.subset, flights, 500, like=flights[::7]),
        "`by_time`": partial(
            dfsplit.by_time, flights, pd.to_datetime(flights["time_hour"]), gap="7d"
        ),
        "report": dfsplit.support(flights).report,
    }


def seconds(flights, repeats):
    named = calls(flights)
    rounds = [[timed(call)[1] for call in named.values()] for _ in range(repeats)]
    return dict(zip(named, np.median(rounds, axis=0), strict=True))


def split_and_report(table):
    """The seconds of each, one straight after the other, so that both meet the same machine."""
    split, splitting = timed(dfsplit.support, table)
    return splitting, timed(split.report)[1]


def main():
    options = tables.arguments(__doc__)
    warnings.simplefilter("ignore", dfsplit.SplitWarning)
    flights = tables.load("flights", options.data)
    flights, repeats = (flights.iloc[::30], 1) if options.quick else (flights, 3)
    whole, tenth = seconds(flights, repeats), seconds(flights.iloc[::10], repeats)
    heading("flights", "seconds", "times the plain split", "times a tenth of the rows")
    for name, taken in whole.items():
        row(name, taken, f"{taken / whole['plain split']:.2g}", f"{taken / tenth[name]:.1f}")

    wide = factors(200, 400 if options.quick else 20_000)
    splitting, reporting = np.median([split_and_report(wide) for _ in range(repeats)], axis=0)
    heading("", "split, s", "report, s", "ratio")
    row(f"200 x {wide.shape[1]:,}", splitting, reporting, reporting / splitting)

    with tempfile.TemporaryDirectory() as folder:
        flights.to_parquet(path := Path(folder) / "flights.parquet")
        rounds = [
            [in_fresh_process(partial(Path, path), route, 1)[1:] for route in (eager, lazy)]
            for _ in range(repeats)
        ]
    heading("parquet to parquet", "seconds", "peak, MB", "its range")
    for name, found in zip(("eager", "lazy"), np.swapaxes(rounds, 0, 1), strict=True):
        row(name, *np.median(found, axis=0), f"{found[:, 1].min():.0f} to {found[:, 1].max():.0f}")


if __name__ == "__main__":
    main()
