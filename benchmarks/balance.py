"""Relative energy of splits, folds and grouped splits on real tables, beside the peers."""

import numpy as np
import pandas as pd
import twinning
from scipy.stats import ks_2samp
from sklearn.model_selection import GroupShuffleSplit

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import heading, relative_energies, row, timed


def splits(options, seeds):
    heading(
        "table",
        "Twinning",
        "balanced",
        "energy",
        "ccp",
        "Twinning, ms",
        "balanced, ms",
        "ccp, ms",
    )
    names = [*tables.PAPER, "wine_quality", "california_housing", "diamonds"]
    for name, table in tables.complete(names, options.data):
        z, energies, times = measures.published_coding(table), {}, {}
        methods = {
            "twinning": lambda t, s, z=z: measures.by_twinning(t, s, z),
        }
        for method in ("balanced", "energy", "ccp")[: 3 if name in tables.PAPER else 2]:
            methods[method] = measures.by_dfsplit(method)
        for method, split in methods.items():
            masks, seconds = zip(*(timed(split, table, seed) for seed in seeds), strict=True)
            energies[method] = f"{relative_energies(z, masks).mean():.3f}"
            times[method] = f"{1000 * np.median(seconds):,.1f}"
        shown = (times.get(method, "") for method in ("twinning", "balanced", "ccp"))
        row(name, *energies.values(), *[""] * ("ccp" not in methods), *shown)


def folds(options, seeds):
    heading("worst of 5 folds", "multiplet, strategy 1", "multiplet, strategy 3", "dfsplit")
    for name, table in tables.complete(tables.PAPER, options.data):
        z = measures.published_coding(table)
        found = [[twinning.multiplet(z, 5, strategy) for _ in seeds] for strategy in (1, 3)]
        found.append(
            [
                dfsplit.folds(table, duplicates="free", random_state=seed).labels.to_numpy()
                for seed in seeds
            ]
        )
        worst = [
            [relative_energies(z, each == np.arange(5)[:, None]).max() for each in some]
            for some in found
        ]
        row(name, *(f"{value:.3f}" for value in np.mean(worst, axis=1)))


def groups(options, seeds):
    heading("grouped", "GroupShuffleSplit", "dfsplit", "ratio")
    for name, column in [("chickweight", "chick"), ("flights", "tailnum")][
        : 1 if options.quick else 2
    ]:
        ((_, table),) = tables.complete([name], options.data)
        z = measures.published_coding(
            table.drop(columns=column).select_dtypes(exclude="datetimetz")
        )
        theirs = GroupShuffleSplit(20, test_size=0.2, random_state=0).split(z, groups=table[column])
        masks = [measures.as_mask(len(z), test) for _, test in theirs]
        masks += [dfsplit.support(table, groups=column, random_state=seed).mask for seed in seeds]
        peer, ours = map(np.mean, np.split(relative_energies(z, masks), [20]))
        row(f"{name} by {column}", peer, ours, ours / peer)


def columns(options, seeds):
    """What a column's plot shows: its KS distance, or the largest difference in a share."""

    def difference(column, mask):
        if pd.api.types.is_numeric_dtype(column):
            return ks_2samp(column[mask].dropna(), column[~mask].dropna(), method="asymp").statistic
        shares = pd.crosstab(column, mask, normalize="columns")
        return (shares[True] - shares[False]).abs().max()

    heading("difference over a random split's", "median column", "worst column", "its name")
    for name in ("titanic", "penguins", "adult", "concrete", "diamonds"):
        if (table := tables.load(name, options.data)) is None:
            continue
        ours = [dfsplit.support(table, duplicates="free", random_state=seed) for seed in seeds]
        table = table.drop(columns=list(ours[0].encoding.left_out))
        masks = [split.mask.to_numpy() for split in ours]
        masks += [measures.by_random(table, seed) for seed in range(30)]
        differences = pd.DataFrame(
            {c: [difference(table[c], mask) for mask in masks] for c in table}
        )
        ratios = differences[: len(ours)].mean() / differences[len(ours) :].mean()
        row(name, f"{ratios.median():.2f}", f"{ratios.max():.2f}", ratios.idxmax())


if __name__ == "__main__":
    options = tables.arguments(__doc__)
    for benchmark in (splits, columns, folds, groups):
        benchmark(options, range(1 if options.quick else 5))
