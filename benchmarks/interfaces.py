"""The time of every feature, through every interface that offers it.

A call runs from the table to its parts, or to its result. Times are of the CPU on one thread, the
least of a few runs that take turns.
"""

import os
import warnings
from functools import partial

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import sklearn.model_selection
from threadpoolctl import threadpool_limits

import dfsplit
import dfsplit.dask
from benchmarks import tables
from benchmarks.measures import heading, least_seconds, row
from benchmarks.scale import factors
from dfsplit import model_selection
from dfsplit._api.arrays.assign import _answer_to

#: Each table's target, strata, groups and times.
TABLES = {
    "mosaicData/Birthdays": ("births", "wday", "state", "date"),
    "nycflights13/flights": ("distance", "origin", "tailnum", "time_hour"),
}
#: The methods that take quadratic time are left out of longer tables.
MOST_FOR_QUADRATIC = 5000


def features(target, strata, groups, times):
    """By name: the method, and its options."""
    return {
        "`support`": ("support", {}),
        "`target`": ("support", {"target": target}),
        "`stratify`": ("support", {"stratify": strata}),
        "`groups`": ("support", {"groups": groups}),
        '`duplicates="near"`': ("support", {"duplicates": "near"}),
        "`folds`": ("folds", {}),
        "ten folds of groups": ("folds", {"n_splits": 10, "groups": groups}),
        "`parts`, four": ("parts", {"sizes": [0.6, 0.1, 0.1, 0.2]}),
        "`subset(500)`": ("subset", {"n": 500}),
        "`kennard_stone`": ("kennard_stone", {}),
        "`random`": ("random", {}),
        "`random(key=)`": ("random", {"key": times}),
        "`by_time`": ("by_time", {"column": times, "gap": "7d"}),
        "`time_folds(per=)`": ("time_folds", {"column": times, "per": strata}),
    }


def parts_of(result, method):
    """Of folds, only the first is cut."""
    if method == "subset":
        return [result]
    return list(result[0] if method.endswith("folds") else result)


def in_memory(table, method, options):
    return parts_of(getattr(dfsplit, method)(table, **options), method)


def lazily(frame, method, options):
    return pl.collect_all(in_memory(frame.lazy(), method, options))


def as_expression(frame, method, options):
    return frame.select(getattr(pl.struct(pl.all()).split, method)(**options))


def on_dask(frame, method, options):
    with dask.config.set(scheduler="sync"):
        return dask.compute(*parts_of(getattr(frame.split, method)(**options), method))


def splits_of(splitter, *arrays):
    _answer_to.cache_clear()
    return list(splitter.split(*arrays))


def through_scikit_learn(table, target, strata, groups):
    x, y = table.drop(columns=target), table[target]
    holdout = partial(model_selection.train_test_split, test_size=0.2)
    folds = model_selection.SupportKFold
    return {
        "`support`": partial(holdout, table),
        "`target`": partial(holdout, x, y),
        "`stratify`": partial(holdout, table, stratify=strata),
        "`folds`": partial(splits_of, folds(), table),
        "ten folds of groups": partial(
            splits_of, folds(10), table.drop(columns=groups), None, table[groups]
        ),
    }


def calls_by_feature(table, roles):
    """For each feature, its call through each interface that has it."""
    frame, partitioned = pl.from_pandas(table), dd.from_pandas(table, npartitions=2)
    arrow, position = pa.Table.from_pandas(table), {name: at for at, name in enumerate(table)}
    array = np.column_stack([table[name].rank(method="dense").fillna(0) for name in table])
    by_class = through_scikit_learn(table, *roles[:3])
    found = {}
    for name, (method, options) in features(*roles).items():
        if method == "kennard_stone" and len(table) > MOST_FOR_QUADRATIC:
            continue
        # An array has numbers for its names and its times.
        numbered = {
            key: 7 if key == "gap" else position.get(str(value), value)
            for key, value in options.items()
        }
        calls = {
            "pandas": partial(in_memory, table, method, options),
            "polars": partial(in_memory, frame, method, options),
            "lazy": partial(lazily, frame, method, options),
            "Arrow": partial(in_memory, arrow, method, options),
            "array": partial(in_memory, array, method, numbered),
        }
        if hasattr(pl.all().split, method):
            calls["expression"] = partial(as_expression, frame, method, options)
        if name in by_class:
            calls["scikit-learn"] = by_class[name]
        if hasattr(partitioned.split, method) and "duplicates" not in options:
            calls["Dask"] = partial(on_dask, partitioned, method, options)
        found[name] = calls

    target = roles[0]
    sources = {"pandas": table, "polars": frame, "lazy": frame.lazy(), "Arrow": arrow}
    splits = {name: dfsplit.support(each, target=target) for name, each in sources.items()}
    # Predictions are scored, so that no fit is counted.
    guess = np.random.default_rng(0).permutation(splits["pandas"].test[target].to_numpy())
    found["`report`"] = {name: split.report for name, split in splits.items()}
    found["`score`"] = {name: partial(split.score, guess) for name, split in splits.items()}
    return found


def sample(name, rows):
    table, times = tables.r_table(*name.split("/")), TABLES[name][-1]
    table[times] = pd.to_datetime(table[times])
    return table.sample(rows, random_state=0).reset_index(drop=True)


def compare_interfaces(name, rows, repeats):
    others = ("polars", "lazy", "expression", "Arrow", "array", "scikit-learn", "Dask")
    heading(f"{name}, {rows:,} rows", "pandas, ms", "over a tenth of the rows", *others)
    tenth = calls_by_feature(sample(name, rows // 10), TABLES[name]) if rows >= 10_000 else {}
    for feature, calls in calls_by_feature(sample(name, rows), TABLES[name]).items():
        seconds = dict(zip(calls, least_seconds(calls.values(), repeats), strict=True))
        growth = ""
        if feature in tenth:
            growth = f"{seconds['pandas'] / least_seconds([tenth[feature]['pandas']], 2)[0]:.1f}"
        ratios = [f"{seconds[at] / seconds['pandas']:.1f}" if at in calls else "" for at in others]
        row(feature, f"{1000 * seconds['pandas']:,.0f}", growth, *ratios)


def pairs_of_calls(name, rows):
    """By name: a call, and the one that it is set against."""
    target, _, groups, _ = TABLES[name]
    small, long = sample(name, 1000), sample(name, rows)
    in_groups = pl.from_pandas(long[: rows * 3 // 10])
    tested = pl.struct(pl.all()).split.support()
    x, y = small.drop(columns=target), small[target]
    shuffles = model_selection.SupportShuffleSplit
    return {
        "`.over` groups of 200 rows; the same without": (
            partial(in_groups.select, tested.over(pl.int_range(pl.len()) // 200)),
            partial(in_groups.select, tested),
        ),
        "`SupportShuffleSplit(10)`; one such split": (
            partial(splits_of, shuffles(10), x, y),
            partial(splits_of, shuffles(1), x, y),
        ),
        "ten folds of groups; their holdout": (
            partial(in_memory, small, "folds", {"n_splits": 10, "groups": groups}),
            partial(in_memory, small, "support", {"groups": groups}),
        ),
        "`random`; scikit-learn's `train_test_split`": (
            partial(in_memory, long, "random", {}),
            partial(sklearn.model_selection.train_test_split, long, test_size=0.2),
        ),
        "`report`; the split": (
            dfsplit.support(long).report,
            partial(in_memory, long, "support", {}),
        ),
    }


def compare_calls(rows, repeats):
    heading("a call; what it is set against", *TABLES)
    by_table = [pairs_of_calls(name, rows) for name in TABLES]
    for name in by_table[0]:
        row(name, *(np.divide(*least_seconds(pairs[name], repeats)) for pairs in by_table))
    wide = factors(200, rows // 10)
    calls = dfsplit.support(wide).report, partial(in_memory, wide, "support", {})
    row(f"`report` of 200 x {wide.shape[1]:,}; the split", np.divide(*least_seconds(calls, 2)), "")


def main():
    options = tables.arguments(
        __doc__,
        table={"choices": list(TABLES), "default": next(iter(TABLES))},
        only={"choices": ["interfaces", "calls"]},
    )
    long, repeats = (10_000, 1) if options.quick else (200_000, 3)
    threadpool_limits(1)
    # dfsplit takes its default number of threads from this.
    os.environ["OMP_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore", dfsplit.SplitWarning)
    if options.only != "calls":
        compare_interfaces(options.table, 1000, repeats)
        compare_interfaces(options.table, long, min(repeats, 2))
    if options.only != "interfaces":
        compare_calls(long, repeats)


if __name__ == "__main__":
    main()
