"""The time and memory of a split with `target`, at sizes that double from 500 rows.

Time is of the CPU on one thread, over that of one default LightGBM fit on the same table. Memory is
the peak above the input. Real tables are sampled as they come, and LightGBM gets their text as
categories.
"""

import statistics
import warnings
from functools import partial
from pathlib import Path

import lightgbm
import matplotlib.pyplot as plt
import pandas as pd
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import tables
from benchmarks.measures import by_twinning, heading, in_fresh_process, least_seconds, row

#: Each with its target. The first is made up, and has as many rows as are asked for.
TABLES = {
    "nine numbers": "x0",
    "flights": "arr_delay",
    "diamonds": "price",
    "AER/CPS1988": "wage",
    "AER/Fertility": "morekids",
}
#: Of 500 to 6,500 rows. None had a part in tuning.
SMALL = [
    "AER/HousePrices",
    "AER/PhDPublications",
    "ISLR/Wage",
    "carData/Arrests",
    "AER/DoctorVisits",
]


def sample(name, rows):
    """None if the table has fewer rows."""
    if name == "nine numbers":
        return tables.synthetic(rows, 9)
    table = tables.r_table(*name.split("/")) if "/" in name else tables.load(name, None)
    return table.sample(rows, random_state=0) if rows <= len(table) else None


def split(target, table):
    warnings.simplefilter("ignore", dfsplit.SplitWarning)
    _train, _test = dfsplit.support(table, target=target, duplicates="free", n_jobs=1)


def fit_of_lightgbm(table, target):
    table = table.dropna(subset=target)
    inputs, y = table.drop(columns=target), table[target]
    inputs = inputs.astype(dict.fromkeys(inputs.select_dtypes("datetimetz"), "int64"))
    inputs = inputs.astype(dict.fromkeys(inputs.select_dtypes(exclude="number"), "category"))
    kind = lightgbm.LGBMRegressor if pd.api.types.is_numeric_dtype(y) else lightgbm.LGBMClassifier
    return partial(kind(n_jobs=1, verbose=-1).fit, inputs, y)


def measure(name, table, with_memory):
    target, rows = TABLES[name], len(table)
    calls = [
        fit_of_lightgbm(table, target),
        partial(split, target, table),
        partial(dfsplit.folds, table, target=target, n_jobs=1),
    ]
    fit, holdout, folds = least_seconds(calls, repeats=3 if rows < 100_000 else 1)
    megabytes = float("nan")
    if with_memory:
        *_, megabytes = in_fresh_process(partial(sample, name, rows), partial(split, target), 1)
    return {
        "table": name,
        "rows": rows,
        "seconds": holdout,
        "LightGBM fits": holdout / fit,
        "five folds over the holdout": folds / holdout,
        "MB above the input": megabytes,
    }


def cost_of_scoring(most):
    """Predictions are scored, so that no fit is counted."""
    heading("nine numbers", "`score` over the holdout", "over the folds")
    for rows in (rows for rows in (1000, 30_000, 1_000_000) if rows <= most):
        table, ratios = tables.synthetic(rows, 9), []
        for splitter in dfsplit.split, dfsplit.folds:
            make = partial(splitter, table, target="x0", n_jobs=1)
            scoring = partial(make().score, lambda train, test: test["x1"], n_jobs=1)
            to_split, to_score = least_seconds([make, scoring], repeats=2)
            ratios.append(to_score / to_split)
        row(rows, *ratios)


def cost_over_twinning():
    """The plain split of complete rows. Twinning's time includes coding the table."""
    heading("small tables", "rows", "plain split, ms", "Twinning, ms", "ratio")
    ratios = []
    for name in SMALL:
        table = tables.r_table(*name.split("/")).dropna()
        ours, theirs = least_seconds(
            [partial(split, None, table), partial(by_twinning, table, 0)], 7
        )
        ratios.append(ours / theirs)
        row(name, len(table), 1000 * ours, 1000 * theirs, ratios[-1])
    row("geometric mean", "", "", "", statistics.geometric_mean(ratios))


def draw(found, path):
    measures = found.columns[2:]
    figure, axes = plt.subplots(2, 2, figsize=(9, 6), sharex=True, layout="constrained")
    for name, axis in zip(measures, axes.flat, strict=True):
        for table, some in found.groupby("table", sort=False):
            axis.plot(some["rows"], some[name], marker=".", label=table)
        axis.set(xscale="log", title=name)
        if name in ("seconds", "MB above the input"):
            axis.set_yscale("log")
        else:
            axis.set_ylim(bottom=0)
    axes[0, 0].legend()
    figure.supxlabel("rows")
    figure.savefig(path, dpi=90)


def main():
    options = tables.arguments(
        __doc__,
        most={"type": int, "default": 2_048_000, "help": "the most rows"},
        plot={"type": Path, "help": "a file to draw the figures in"},
        timeonly={"action": "store_true", "help": "do not measure memory"},
    )
    most = 1000 if options.quick else options.most
    threadpool_limits(1)
    warnings.simplefilter("ignore", dfsplit.SplitWarning)
    found = []
    for name in TABLES:
        rows = 500
        while rows <= most and (table := sample(name, rows)) is not None:
            found.append(measure(name, table, with_memory=not options.timeonly))
            if len(found) == 1:
                heading(*found[0])
            row(*found[-1].values())
            rows *= 2
    cost_of_scoring(most)
    cost_over_twinning()
    if options.plot:
        draw(pd.DataFrame(found), options.plot)


if __name__ == "__main__":
    main()
