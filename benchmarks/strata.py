"""Folds of many labels, and of classes in groups, beside the packages made for each."""

import warnings

import numpy as np
import pandas as pd
from iterstrat.ml_stratifiers import MultilabelStratifiedKFold
from sklearn.model_selection import StratifiedGroupKFold

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, row, timed

ROWS, FOLDS = 5000, 5


def as_folds(rows, splits):
    folds = np.empty(rows, int)
    for fold, (_, test) in enumerate(splits):
        folds[test] = fold
    return folds


def labelled(seed):
    """5,000 rows with 60 labels, from common to rare."""
    rng = np.random.default_rng(seed)
    marks = rng.random((ROWS, 60)) < np.geomspace(0.3, 0.0012, 60)
    return pd.DataFrame(marks).add_prefix("label "), rng.integers(300, size=ROWS)


def many_labels(seeds):
    def peer(table, groups, seed):
        splitter = MultilabelStratifiedKFold(FOLDS, shuffle=True, random_state=seed)
        return as_folds(len(table), splitter.split(table, table.to_numpy()))

    def ours(table, groups, seed, beside=None):
        whole = table if beside is None else table.join(beside)
        return dfsplit.folds(
            whole, FOLDS, stratify=list(table), groups=groups, duplicates="free", random_state=seed
        ).labels

    numbers = tables.synthetic(ROWS, 9)

    methods = {
        "iterative-stratification": peer,
        "dfsplit": lambda table, groups, seed: ours(table, None, seed),
        "dfsplit, balancing 9 more columns": lambda table, _, seed: ours(
            table, None, seed, numbers
        ),
        "dfsplit, in 300 groups": ours,
    }
    heading("60 tags", "empty pairs that could be filled", "deviation, rows", "seconds")
    for name, method in methods.items():
        found = []
        for seed in seeds:
            table, groups = labelled(seed)
            folds, seconds = timed(method, table, groups, seed)
            counts = table.groupby(np.asarray(folds)).sum().to_numpy()
            holders = table.groupby(groups).any() if "groups" in name else table
            unfillable = np.maximum(FOLDS - holders.sum().to_numpy(), 0)
            empty = ((counts == 0).sum(axis=0) - unfillable).sum()
            found.append((empty, np.abs(counts - counts.mean(axis=0)).mean(), seconds))
        empty, deviation, seconds = np.transpose(found)
        row(name, empty.mean(), deviation.mean(), np.median(seconds))


def small_grouped_table(seed):
    """8 to 30 groups of unequal size, each mostly of one of two classes."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, 40, rng.integers(8, 31))
    chances = rng.permutation(np.resize([0.0, 1.0, 0.0, 0.3, 0.0], len(sizes)))
    groups = np.repeat(np.arange(len(sizes)), sizes)
    classes = rng.random(len(groups)) < chances[groups]
    return pd.DataFrame({"x": rng.normal(size=len(groups)), "class": classes, "group": groups})


def grouped_classes(count):
    found = []
    for seed in range(count):
        table, k = small_grouped_table(seed), 3 + seed % 3
        splits = StratifiedGroupKFold(k).split(table, table["class"], table["group"])
        ours = dfsplit.folds(table, k, stratify="class", groups="group", random_state=seed)
        for folds in (as_folds(len(table), splits), ours.labels):
            shares = table["class"].groupby(folds).mean()
            found.append((shares.isin([0, 1]).sum(), (shares - table["class"].mean()).abs().mean()))
    one_class, gaps = np.reshape(found, (count, 2, 2)).T
    heading(
        f"{count} tables",
        "one-class folds",
        "tables with more than the other",
        "difference in share",
    )
    for at, name in enumerate(("StratifiedGroupKFold", "dfsplit")):
        more = (one_class[at] > one_class[1 - at]).sum()
        row(name, int(one_class[at].sum()), more, f"{gaps[at].mean():.1%}")


if __name__ == "__main__":
    quick = tables.arguments(__doc__).quick
    warnings.simplefilter("ignore")
    many_labels(range(1 if quick else 10))
    grouped_classes(10 if quick else 200)
