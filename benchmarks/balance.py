"""Relative energy of splits, folds and grouped splits on real tables, beside the peers."""

import numpy as np
import twinning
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
        found.append([dfsplit.folds(table, random_state=seed).labels.to_numpy() for seed in seeds])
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


if __name__ == "__main__":
    options = tables.arguments(__doc__)
    for benchmark in (splits, folds, groups):
        benchmark(options, range(1 if options.quick else 5))
