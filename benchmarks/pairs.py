"""Pairs with ``crossing="drop"``: the rows that are kept, how alike the parts are, and the time.

The rivals are values dealt at random, and DataSAIL if ``--datasail`` names a Python that has it.
"""

import json
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, row

#: Each table's package, its `disjoint`, and the measurements that are balanced.
TABLES = {
    "ScotsSec": ("mlmRev", ["primary", "second"], ["verbal", "attain", "social"]),
    "Bundesliga": ("vcd", [["HomeTeam", "AwayTeam"]], ["HomeGoals", "AwayGoals", "Year"]),
    "baseball": ("plyr", ["id", "team"], ["year", "g", "ab", "hr"]),
    "InstEval": ("lme4", ["s", "d"], ["studage", "lectage", "service", "y"]),
    "movielens": ("dslabs", ["userId", "movieId"], ["year", "rating", "timestamp"]),
    # The search's constants were chosen on the tables above, and not on those below.
    "star": ("mlmRev", ["id", "tch"], ["read", "math", "exp"]),
    "hotel_rates": ("modeldata", ["agent", "country"], ["avg_price_per_room", "lead_time"]),
    "polls_us_election_2016": ("dslabs", ["pollster", "state"], ["samplesize", "rawpoll_trump"]),
    "flights": ("nycflights13", ["tailnum", "dest"], ["dep_delay", "distance", "hour"]),
}
HOLDOUT, FOLDS = np.array([0.8, 0.2]), np.full(5, 0.2)
#: The seconds that DataSAIL's solver is given, and those after which it is stopped.
SOLVER_SECONDS, MOST_SECONDS = 30, 90
DROPPED = -1


def pair_of(disjoint):
    return np.ravel(disjoint).tolist()


def load(name):
    package, disjoint, measurements = TABLES[name]
    table = tables.r_table(package, name)[pair_of(disjoint) + measurements]
    return table.dropna().reset_index(drop=True), disjoint


def by_dfsplit(table, disjoint, shares, seed, split=dfsplit.support):
    """Each row's part, as for the rivals below."""
    options = {"disjoint": disjoint, "crossing": "drop", "random_state": seed}
    if len(shares) == 2:
        labels = split(table, shares[1], **options).labels.map({"train": 0, "test": 1})
    else:
        labels = dfsplit.folds(table, len(shares), **options).labels
    return labels.fillna(DROPPED).to_numpy(int)


def by_dealing(table, disjoint, shares, seed):
    """A part with a share p of the values keeps p² of the rows, so they are dealt by the roots."""
    values = table[pair_of(disjoint)].astype(str)
    if len(disjoint) == 2:
        values += [" first", " second"]
    codes, distinct = pd.factorize(values.to_numpy().ravel())
    bounds = np.cumsum(np.sqrt(shares)) / np.sqrt(shares).sum()
    places = np.random.default_rng(seed).permutation(len(distinct)) / len(distinct)
    first, second = np.searchsorted(bounds, places)[codes].reshape(-1, 2).T
    return np.where(first == second, first, DROPPED)


def by_datasail(python, table, disjoint, shares):
    """None if it gives no split in time."""
    pairs = table[pair_of(disjoint)].astype(str).to_numpy().tolist()
    job = {"pairs": pairs, "shares": shares.tolist(), "seconds": SOLVER_SECONDS}
    command = [python, Path(__file__).with_name("pairs_datasail.py")]
    try:
        done = subprocess.run(
            command, input=json.dumps(job), capture_output=True, text=True, timeout=MOST_SECONDS
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode:
        print(done.stderr.splitlines()[-1:])
        return None
    return np.array(json.loads(done.stdout.splitlines()[-1]))


def measure(table, disjoint, shares, parts):
    """The share of rows kept, the worst miss of a part's share, and how unlike the parts are.

    The last is the distance of a part's mean from that of the kept rows, in standard deviations,
    averaged over the columns and the tested parts.
    """
    is_kept = parts != DROPPED
    sizes = np.bincount(parts[is_kept], minlength=len(shares))
    miss = np.abs(sizes / sizes.sum() / shares - 1).max()
    numbers = table.drop(columns=pair_of(disjoint))
    kept = (numbers[is_kept] - numbers[is_kept].mean()) / numbers.std()
    means = kept.groupby(parts[is_kept]).mean()
    tested = means.drop(index=0) if len(shares) == 2 else means
    return is_kept.mean(), miss, tested.abs().to_numpy().mean()


def kept_rows(names, seeds, datasail):
    heading("table", "split", "by", "rows kept", "worst miss of a size", "difference of means")
    for name in names:
        table, disjoint = load(name)
        for title, shares in (("80/20", HOLDOUT), ("5 folds", FOLDS)):
            splits = {
                "dfsplit": [by_dfsplit(table, disjoint, shares, seed) for seed in seeds],
                "values at random": [by_dealing(table, disjoint, shares, s) for s in range(20)],
            }
            if shares is HOLDOUT:
                splits["dfsplit.random"] = [
                    by_dfsplit(table, disjoint, shares, seed, dfsplit.random) for seed in seeds
                ]
            # DataSAIL's split of pairs takes the two columns for different kinds of thing.
            if datasail and shares is HOLDOUT and len(disjoint) == 2:
                splits["DataSAIL I2"] = [by_datasail(datasail, table, disjoint, shares)]
            for rival, results in splits.items():
                if results[0] is None:
                    row(name, title, rival, "no split", "", "")
                    continue
                measures = [measure(table, disjoint, shares, parts) for parts in results]
                kept, miss, difference = np.mean(measures, axis=0)
                row(name, title, rival, f"{kept:.1%}", f"{miss:.1%}", f"{difference:.2f}")


def synthetic_pairs(rows, rows_per_value, within):
    """Values in 50 clusters. A share `within` of the rows has both its values in one cluster."""
    rng = np.random.default_rng(0)
    clusters, per_cluster = 50, max(2, 2 * rows // rows_per_value // 50)
    first = rng.integers(clusters, size=rows)
    second = np.where(rng.random(rows) < within, first, rng.integers(clusters, size=rows))
    a, b = np.array([first, second]) * per_cluster + rng.integers(per_cluster, size=(2, rows))
    return tables.synthetic(rows, 8).assign(a=a, b=b)


def seconds(table, repeats, **options):
    """The least time on the clock, and the least that all the threads took together."""
    times = []
    for _ in range(repeats):
        start = np.array([time.perf_counter(), time.process_time()])
        dfsplit.support(table, **options)
        times.append([time.perf_counter(), time.process_time()] - start)
    return np.min(times, axis=0)


def speed(rows, repeats):
    def both(clock_and_cpu):
        return "{:.2f} ({:.2f})".format(*clock_and_cpu)

    print("\nTimes are on the clock, and in brackets of the CPU.")
    ratios = ("over the plain split", "over a tenth the rows")
    heading("pairs", "rows kept", f"seconds for {rows:,} rows", *ratios)
    options = {"disjoint": [["a", "b"]], "crossing": "drop"}
    for rows_per_value, within in ((200, 0.9), (20, 0.9), (20, 0), (4, 0.9)):
        table = synthetic_pairs(rows, rows_per_value, within)
        taken = seconds(table, repeats, **options)
        plain = seconds(table, repeats, exclude=["a", "b"])
        tenth = seconds(synthetic_pairs(rows // 10, rows_per_value, within), repeats, **options)
        kept = dfsplit.support(table, **options).labels.notna().mean()
        title = f"{rows_per_value} rows a value, {within:.0%} within clusters"
        row(title, f"{kept:.1%}", both(taken), both(taken / plain), both(taken / tenth))


def main():
    options = tables.arguments(
        __doc__,
        datasail={"help": "the Python of an environment that has DataSAIL"},
        only={"choices": ["kept", "speed"]},
    )
    if options.only != "speed":
        with threadpool_limits(1):
            names = list(TABLES)[:3] if options.quick else TABLES
            kept_rows(names, range(1 if options.quick else 3), options.datasail)
    if options.only != "kept":
        speed(*((50_000, 1) if options.quick else (1_000_000, 3)))


if __name__ == "__main__":
    main()
