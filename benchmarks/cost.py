"""The time of a split with `target`, over that of one default random forest on the same table."""

from functools import partial

from sklearn.ensemble import RandomForestRegressor
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, row, timed


def least_time(call, repeats):
    return min(timed(call)[1] for _ in range(repeats))


def main():
    shapes = [(500, 3), (500, 9), (500, 40), (4000, 3), (4000, 9), (28_000, 9)]
    if tables.arguments(__doc__).quick:
        shapes = shapes[:2]
    threadpool_limits(1)
    heading("table", "a number: split", "five folds", "two classes: split", "five folds")
    for rows, columns in shapes:
        table, ratios = tables.synthetic(rows, columns), []
        repeats = 3 if rows < 1000 else 1
        for y in (table["x0"], table["x0"] > table["x0"].median()):
            forest = least_time(partial(RandomForestRegressor().fit, table.iloc[:, 1:], y), repeats)
            for split in (dfsplit.support, dfsplit.folds):
                call = partial(split, table.assign(x0=y), target="x0", n_jobs=1)
                ratios.append(f"{least_time(call, repeats) / forest:.2f}")
        row(f"{rows:,} x {columns}", *ratios)


if __name__ == "__main__":
    main()
