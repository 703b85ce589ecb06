"""How time, memory and balance hold up as tables grow, and on awkward tables and shares."""

from functools import partial

import numpy as np
import pandas as pd

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import heading, in_fresh_process, row


def split(table, **options):
    result = dfsplit.support(table, **options)
    _train, _test = result
    return result.mask.to_numpy()


def in_groups(table):
    return split(table, groups=np.arange(len(table)) // 5)


def first_fold(table):
    return dfsplit.folds(table)[0].mask.to_numpy()


def in_fives(rows):
    return pd.concat([tables.synthetic(rows // 5, 9)] * 5, ignore_index=True)


def in_order(rows):
    return tables.synthetic(rows, 9).sort_values("x0")


def tied(rows):
    return (tables.synthetic(rows, 9) > 1).astype(float)


def categorical(rows):
    rng = np.random.default_rng(0)
    return pd.DataFrame({at: pd.Categorical(rng.zipf(1.5, rows) % (2 + at)) for at in range(9)})


def factors(rows, columns):
    rng = np.random.default_rng(0)
    signal = rng.normal(size=(rows, 20)) @ rng.normal(size=(20, columns))
    return pd.DataFrame(signal + rng.normal(size=(rows, columns)))


def main():
    shrink = 50 if tables.arguments(__doc__).quick else 1
    rows = 10**6 // shrink
    plain = partial(tables.synthetic, rows, 9)
    cases = {
        f"{n:,} x 9": (partial(tables.synthetic, n, 9), split)
        for n in (rows // 10, rows, rows * 10)
    }
    cases |= {
        "sorted": (partial(in_order, rows), split),
        "512 distinct rows": (partial(tied, rows), split),
        "9 categorical columns": (partial(categorical, rows), split),
        "50 test rows": (plain, partial(split, test_size=50)),
        "half to test": (plain, partial(split, test_size=0.5)),
        "in groups of 5": (plain, in_groups),
        "in sets of 5 copies": (partial(in_fives, rows), partial(split, duplicates="together")),
        "5 folds": (plain, first_fold),
        f"{20_000 // shrink:,} x 1,500": (partial(tables.synthetic, 20_000 // shrink, 1500), split),
        f"200 x {20_000 // shrink:,}": (partial(factors, 200, 20_000 // shrink), split),
    }
    heading("table", "seconds", "input, MB", "peak above it, MB", "relative energy")
    for name, (build, run) in cases.items():
        mask, seconds, peak = in_fresh_process(build, run, 3)
        table = build()
        if name.endswith("1,500") or len(table) > rows:
            # Here the independent measure would take longer than all the rest together.
            energy = dfsplit.report(table, mask).relative_energy
        else:
            energy = measures.relative_energies(measures.published_coding(table), [mask], 60)[0]
        row(name, seconds, round(table.memory_usage().sum() / 2**20), round(peak), energy)


if __name__ == "__main__":
    main()
