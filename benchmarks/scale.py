"""How time, memory and balance hold up as tables grow, and on awkward tables and shares."""

from functools import partial

import numpy as np
import pandas as pd

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import heading, in_fresh_process, row


def split(table, test_size):
    result = dfsplit.support(table, test_size)
    _train, _test = result
    return result.mask.to_numpy()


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
        f"{n:,} x 9": (partial(tables.synthetic, n, 9), 0.2) for n in (rows // 10, rows, rows * 10)
    }
    cases |= {
        "sorted": (partial(in_order, rows), 0.2),
        "512 distinct rows": (partial(tied, rows), 0.2),
        "9 categorical columns": (partial(categorical, rows), 0.2),
        "50 test rows": (plain, 50),
        "half to test": (plain, 0.5),
        f"{20_000 // shrink:,} x 1,500": (partial(tables.synthetic, 20_000 // shrink, 1500), 0.2),
        f"200 x {20_000 // shrink:,}": (partial(factors, 200, 20_000 // shrink), 0.2),
    }
    heading("table", "seconds", "input, MB", "peak above it, MB", "relative energy")
    for name, (build, test_size) in cases.items():
        mask, seconds, peak = in_fresh_process(build, partial(split, test_size=test_size), 3)
        table = build()
        if name.endswith("1,500") or len(table) > rows:
            # Here the independent measure would take longer than all the rest together.
            energy = dfsplit.report(table, mask).relative_energy
        else:
            energy = measures.relative_energies(measures.published_coding(table), [mask], 60)[0]
        row(name, seconds, round(table.memory_usage().sum() / 2**20), round(peak), energy)


if __name__ == "__main__":
    main()
