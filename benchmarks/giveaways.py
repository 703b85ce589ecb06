"""How often the report says that a column gives the target away, in Rdatasets tables.

Each table gets one of its columns, at random, as the target. What is found in the table as it comes
is printed, for someone to read: some tables do hold a column twice. Then a recoding or a monotone
copy of the target is planted. The rule was made with sets 0 to 10 in view.
"""

import warnings
from itertools import chain, islice

import numpy as np

import dfsplit
from benchmarks import tables
from benchmarks.ordinary_findings import TABLES_IN_A_SET, tables_of_set

MOST_ROWS = 3000


def with_targets(sets, rng):
    for name, table in chain.from_iterable(tables_of_set(each, TABLES_IN_A_SET) for each in sets):
        table = table.drop(columns="rownames", errors="ignore").iloc[:, :40]
        table = table.sample(min(MOST_ROWS, len(table)), random_state=0)
        targets = [
            column
            for column, values in table.items()
            if values.count() - values.value_counts().max() >= 10
            and (values.dtype.kind in "if" or values.nunique() <= 20)
        ]
        if len(table) >= 50 and table.shape[1] >= 3 and targets:
            yield name, table, str(rng.choice(targets))


def planted(target, rng):
    if target.nunique() > 20:
        return rng.choice([-1, 1]) * np.cbrt(target - target.mean())
    levels = target.dropna().unique()
    codes = rng.permutation(len(levels))
    codes = codes if rng.random() < 0.5 else [f"code {code}" for code in codes]
    return target.map(dict(zip(levels, codes, strict=True)))


def finding(table, target):
    report = dfsplit.report(table, np.arange(len(table)) % 5 == 0, target=target)
    return next((text for text in report.findings if " away, " in text), "")


def main():
    options = tables.arguments(__doc__, set={"type": int, "default": 12})
    warnings.simplefilter("ignore", dfsplit.SplitWarning)
    rng, said, found = np.random.default_rng(0), [], []
    chosen = with_targets(range(options.set, options.set + 6), rng)
    for name, table, target in islice(chosen, 10 if options.quick else 100):
        said.append(finding(table, target))
        if said[-1]:
            print(f"{name} {table.shape}: {said[-1].partition(', so')[0]}", flush=True)
        with_copy = table.copy()
        with_copy.insert(0, "planted", planted(table[target], rng))
        found.append("'planted'" in finding(with_copy, target))
        if not found[-1]:
            print(f"{name} {table.shape}: missed a copy of {target!r}", flush=True)
    print(f"Of {len(said)} tables, {sum(map(bool, said))} have the finding as they come.")
    print(f"A planted column is found in {sum(found)}.")


if __name__ == "__main__":
    main()
