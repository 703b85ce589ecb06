"""Time, peak memory and relative energy beside Twinning and a random split.

dfsplit and scikit-learn are timed from frame to parts. Twinning is timed on a ready matrix.
"""

from functools import partial

import numpy as np
from sklearn.model_selection import train_test_split

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import heading, in_fresh_process, row

REPEATS = 7
SHAPES = [(1_000, 9), (100_000, 2), (100_000, 9), (20_000, 30), (1_000_000, 9)]


def ours(table, **options):
    split = dfsplit.support(table, **options)
    _train, _test = split
    return split.mask.to_numpy()


def at_random(table):
    return len(train_test_split(table, test_size=0.2))


def coded(build):
    return measures.published_coding(build())


def twin(z):
    return measures.by_twinning(z, 0, z)


def beside_peers(cases):
    heading(
        *("table", "dfsplit, s", "Twinning, s", "random, s"),
        *("times Twinning's speed", "energy: dfsplit", "Twinning", "MB: dfsplit", "Twinning"),
    )
    for name, build in cases.items():
        mask, seconds, peak = in_fresh_process(build, ours, REPEATS)
        twins, twin_seconds, twin_peak = in_fresh_process(partial(coded, build), twin, REPEATS)
        random_seconds = in_fresh_process(build, at_random, REPEATS)[1]
        energies = measures.relative_energies(coded(build), [mask, twins])
        times = seconds, twin_seconds, random_seconds, twin_seconds / seconds
        row(name, *times, *energies, round(peak), round(twin_peak))


def by_threads(name, build):
    """One thread and two take turns, so that a slow spell of the machine hits both alike."""
    table = build()
    heading(name, "one thread, s", "two threads, s", "ratio")
    runs = {
        "dfsplit": [partial(ours, n_jobs=count) for count in (1, 2)],
        "with `target`": [partial(ours, target="x0", n_jobs=count) for count in (1, 2)],
    }
    for label, both in runs.items():
        turns = [[measures.timed(run, table)[1] for run in both] for _ in range(REPEATS)]
        one, two = np.median(turns, axis=0)
        row(label, one, two, one / two)


def main():
    options = tables.arguments(__doc__)
    shapes = [(20_000, 9)] if options.quick else SHAPES
    cases = {
        f"{rows:,} x {width}": partial(tables.synthetic, rows, width) for rows, width in shapes
    }
    largest = list(cases.items())[-1]
    if not options.quick:
        cases["flights, numeric"] = partial(tables.numeric_flights, options.data)
    beside_peers(cases)
    by_threads(*largest)


if __name__ == "__main__":
    main()
