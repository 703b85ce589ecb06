"""Time, peak memory and relative energy beside Twinning, a random split and an earlier release.

dfsplit and scikit-learn are timed from frame to parts. Twinning is timed on a ready matrix. For the
earlier release, give `--earlier FOLDER` after `pip install --no-deps --target FOLDER` of it.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from sklearn.model_selection import train_test_split
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import heading, in_fresh_process, row
from dfsplit._solver import tuning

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


def earlier_seconds(build, folder):
    """A fresh process starts with this one's path, and so imports dfsplit from `folder`."""
    if not folder:
        return ""
    sys.path.insert(0, folder)
    try:
        return in_fresh_process(build, ours, REPEATS)[1]
    finally:
        sys.path.remove(folder)


def beside_peers(cases, earlier):
    heading(
        *("table", "dfsplit, s", "earlier release, s", "Twinning, s", "random, s"),
        *("times Twinning's speed", "energy: dfsplit", "Twinning", "MB: dfsplit", "Twinning"),
    )
    for name, build in cases.items():
        mask, seconds, peak = in_fresh_process(build, ours, REPEATS)
        before = earlier_seconds(build, earlier)
        twins, twin_seconds, twin_peak = in_fresh_process(partial(coded, build), twin, REPEATS)
        random_seconds = in_fresh_process(build, at_random, REPEATS)[1]
        energies = measures.relative_energies(coded(build), [mask, twins])
        times = seconds, before, twin_seconds, random_seconds, twin_seconds / seconds
        row(name, *times, *energies, round(peak), round(twin_peak))


def bare_arithmetic(table, threads):
    """Read the table once, and do only the sums that the objective needs.

    Those are the distances to the landmarks, and the hinge regressions of each column.
    """
    values = table.to_numpy()
    width = values.shape[1]
    hinges = width * (1 + tuning.KNOTS_WITHOUT_TARGET + tuning.MIXTURES_PER_VARIABLE)
    to_landmarks = np.ones((width, tuning.MOST_LANDMARKS), np.float32)
    to_hinges = np.ones((width, hinges), np.float32)

    def sums(start):
        chunk = values[start : start + 4096].astype(np.float32)
        distances = np.square(chunk) @ to_landmarks
        residuals = chunk - np.maximum(chunk @ to_hinges, 0) @ to_hinges.T
        return np.sqrt(distances, out=distances).sum(axis=0), np.square(residuals).sum(axis=0)

    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        return len(list(pool.map(sums, range(0, len(values), 4096))))


def by_threads(name, build):
    """One thread and two take turns, so that a slow spell of the machine hits both alike."""
    table = build()
    heading(name, "one thread, s", "two threads, s", "ratio")
    runs = {
        "dfsplit": [partial(ours, n_jobs=count) for count in (1, 2)],
        "with `target`": [partial(ours, target="x0", n_jobs=count) for count in (1, 2)],
        "the bare arithmetic": [partial(bare_arithmetic, threads=count) for count in (1, 2)],
    }
    for label, both in runs.items():
        turns = [[measures.timed(run, table)[1] for run in both] for _ in range(REPEATS)]
        one, two = np.median(turns, axis=0)
        row(label, one, two, one / two)


def main():
    options = tables.arguments(__doc__, earlier={"help": "a folder that holds an earlier dfsplit"})
    shapes = [(20_000, 9)] if options.quick else SHAPES
    cases = {
        f"{rows:,} x {width}": partial(tables.synthetic, rows, width) for rows, width in shapes
    }
    largest = list(cases.items())[-1]
    if not options.quick:
        cases["flights, numeric"] = partial(tables.numeric_flights, options.data)
    beside_peers(cases, options.earlier)
    by_threads(*largest)


if __name__ == "__main__":
    main()
