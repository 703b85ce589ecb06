"""How often the report finds a fault that was planted in a real table, and how often it cries wolf.

The table without the fault gets the same columns and the same kind of split as the one with it.
"""

import warnings

import numpy as np
import pandas as pd

import dfsplit
from benchmarks import agreement, measures, tables
from benchmarks.measures import heading, row

ROWS = 600


def measurements(table):
    return [name for name in table.select_dtypes("number") if table[name].nunique() > 50]


def near_copies(table, planted, rng):
    """A tenth of the rows again, with noise of 1% of each measurement's spread, and new ids."""
    again, names = table[: len(table) // 10].copy(), measurements(table)
    again[names] += 0.01 * table[names].std().to_numpy() * rng.normal(size=again[names].shape)
    copied = pd.concat([table, again], ignore_index=True) if planted else table
    return copied.assign(id=np.arange(len(copied)))


def dated(table, rng):
    days = pd.date_range("2024-01-01", periods=len(table))
    return table.assign(date=days, month=days.month, number=np.arange(len(table)))


def drift(table, planted, rng):
    """One measurement rises by two of its standard deviations from first day to last."""
    name = rng.choice(measurements(table))
    rise = planted * table[name].std() * np.linspace(0, 2, len(table))
    return dated(table.assign(**{name: table[name] + rise}), rng)


def following(table, planted, rng):
    """One measurement is a mean over three days."""
    name = rng.choice(measurements(table))
    return dated(table.assign(**{name: table[name].rolling(1 + 2 * planted, 1).mean()}), rng)


def entities(table, planted, rng):
    """Five rows to each value of a column, whose name is no hint. They share half their values."""
    ids = np.arange(len(table)) // 5
    shared = table.columns[::2] if planted else []
    table = table.copy()
    for name in shared:
        table[name] = table[name].to_numpy()[ids]
    return table.assign(batch=rng.permutation(len(table))[ids])


def pairs(table, planted, rng):
    """Two columns of 100 names each. Either they draw on the same names, or each on its own."""
    first, second = rng.integers(100, size=(2, len(table)))
    kind = "drug" if planted else "protein"
    return table.assign(a=[f"drug {at}" for at in first], b=[f"{kind} {at}" for at in second])


def wild_row(table, planted, rng):
    """One value is 30 standard deviations out."""
    name = rng.choice(measurements(table))
    return table.assign(
        **{name: table[name] + planted * 30 * table[name].std() * (table.index == 7)}
    )


def by_default(table, planted, seed):
    return (
        dfsplit.support(table, random_state=seed).mask
        if seed % 2
        else measures.by_random(table, seed)
    )


def covered(table, planted, seed):
    """Kennard and Stone keep every outlying row for train."""
    return dfsplit.kennard_stone(table).mask if planted else by_default(table, planted, seed)


FAULTS = {
    "near copies": (near_copies, by_default, "have a near copy"),
    "drift": (drift, by_default, "by_time"),
    "rows that follow each other": (following, by_default, "by_time"),
    "an entity on both sides": (entities, by_default, "the id of an entity"),
    "an entity in two columns": (pairs, by_default, "the same kind of thing"),
    "test rows close to train": (lambda table, planted, rng: table, covered, "nearest train row"),
    "a wild row": (wild_row, by_default, "will decide an RMSE"),
}


def main():
    seeds = range(2 if tables.arguments(__doc__).quick else 10)
    warnings.simplefilter("ignore", dfsplit.SplitWarning)
    pool = [agreement.Case(*each).table() for each in (agreement.TIDY | agreement.LARGE).items()]
    pool = [table.drop_duplicates() for table in pool]
    heading("fault", "tables", "found", "false alarms")
    for name, (plant, split, words) in FAULTS.items():
        said = {True: [], False: []}
        for seed in seeds:
            for whole in pool:
                table = whole.sample(min(ROWS, len(whole)), random_state=seed, ignore_index=True)
                for planted in said if measurements(table) else []:
                    changed = plant(table, planted, np.random.default_rng(seed))
                    report = dfsplit.report(changed, split(changed, planted, seed))
                    said[planted].append(words in " ".join(report.findings))
        row(name, len(said[True]), *(f"{np.mean(each):.1%}" for each in said.values()))


if __name__ == "__main__":
    main()
