"""How far one split's test score lies from the mean score over many random splits.

A cell is one table and one model. Its error is the root mean square of that distance over several
seeds, in standard deviations of the random splits' scores. A random split's is 1.
"""

import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from lightgbm import LGBMRegressor
from sklearn import model_selection
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import Ridge
from sklearn.neighbors import KNeighborsRegressor
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import heading, row

#: None of these tables had a part in choosing the solver's constants.
SMALL = {
    "ISLR/College": "Outstate",
    "ISLR/Hitters": "Salary",
    "ISLR/Credit": "Balance",
    "MASS/Pima.te": "type",
    "Ecdat/Mroz": "hoursw",
    "AER/CollegeDistance": "score",
    "AER/HMDA": "deny",
    "carData/SLID": "wages",
    "modeldata/mlc_churn": "churn",
    "wooldridge/bwght": "bwght",
    "AER/NMES1988": "visits",
    "DAAG/ais": "pcBfat",
}
LARGE = {
    "AER/CPS1988": "wage",
    "AER/CPSSW8": "earnings",
    "Ecdat/HI": "whrswk",
    "Ecdat/VietNamI": "lnhhexp",
}
#: Most rows of these have an exact copy.
TIED = {
    "carData/TitanicSurvival": "survived",
    "carData/Cowles": "volunteer",
    "COUNT/badhealth": "numvisit",
    "COUNT/azpro": "los",
    "carData/Vocab": "vocabulary",
}
#: The response, and the column of group ids.
GROUPED = {
    "datasets/ChickWeight": ("weight", "Chick"),
    "Ecdat/Males": ("wage", "nr"),
    "Ecdat/Produc": ("unemp", "state"),
    "Ecdat/Crime": ("crmrte", "county"),
    "MASS/nlschools": ("lang", "class"),
}
#: Columns with more levels than this are names.
MOST_LEVELS = 60


@dataclass(frozen=True)
class Case:
    name: str
    response: str
    share: float = 0.2
    rows: int | None = None
    groups: str | None = None
    stratified: bool = False
    #: How many of five folds are scored together; 0 for a single split.
    folds: int = 0
    #: How dfsplit is called. The random splits do not depend on these.
    targeted: bool = False
    method: str = "balanced"

    def table(self):
        table = tables.r_table(*self.name.split("/")).dropna()
        text = table.select_dtypes(exclude="number")
        table = table.drop(columns=[c for c in text if text[c].nunique() > MOST_LEVELS])
        table = table.sample(self.rows, random_state=0) if self.rows else table
        return table.reset_index(drop=True)

    def strata(self, table):
        y = table[self.response]
        return y.factorize()[0] if y.nunique() < 6 else pd.qcut(y, 4, False, duplicates="drop")

    def theirs(self, table, seed):
        """The test rows of a random split, or of each of its folds."""
        sizes = {"n_splits": 1, "test_size": self.share, "random_state": seed}
        splitter = model_selection.ShuffleSplit(**sizes)
        if self.folds:
            kind = model_selection.GroupKFold if self.groups else model_selection.KFold
            splitter = kind(5, shuffle=True, random_state=seed)
        elif self.groups:
            splitter = model_selection.GroupShuffleSplit(**sizes)
        elif self.stratified:
            splitter = model_selection.StratifiedShuffleSplit(**sizes)
        splits = splitter.split(table, self.strata(table), self.groups and table[self.groups])
        return [measures.as_mask(len(table), test) for _, test in splits][: self.folds or 1]

    def ours(self, table, seed):
        options = {
            "groups": self.groups,
            "stratify": self.strata(table) if self.stratified else None,
            "target": self.response if self.targeted else None,
            "method": self.method,
            "random_state": seed,
            "n_jobs": 1,
        }
        if self.folds:
            return [fold.mask.to_numpy() for fold in dfsplit.folds(table, **options)][: self.folds]
        return [dfsplit.support(table, self.share, **options).mask.to_numpy()]


def models(rows):
    yield Ridge()
    yield LGBMRegressor(
        n_estimators=60, min_child_samples=min(10, rows // 10), n_jobs=1, verbose=-1
    )
    yield RandomForestRegressor(25 if rows < 10_000 else 10, max_features=0.33, random_state=0)
    if rows < 10_000:
        yield KNeighborsRegressor(5)


def scores(x, y, masks):
    """Each model's RMSE over the test rows of all the masks. Classes make it a Brier score."""
    errors = [
        np.hstack([model.fit(x[~mask], y[~mask]).predict(x[mask]) - y[mask] for mask in masks])
        for model in models(len(y))
    ]
    return np.sqrt(np.mean(np.square(errors), axis=1))


def measure(case, seeds):
    """The case's distances, shaped (seeds, models), and the relative energy of one split."""
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    table = case.table()
    columns = table.drop(columns=case.groups or [])
    x = measures.published_coding(columns.drop(columns=case.response))
    y = measures.published_coding(table[[case.response]])[:, 0]
    repeats = 30 if case.folds > 1 else 60
    plain = replace(case, targeted=False, method="")
    saved = Path(tempfile.gettempdir()) / f"dfsplit {repr(plain).replace('/', ' ')}.npy"
    if not saved.exists():
        np.save(saved, [scores(x, y, case.theirs(table, seed)) for seed in range(repeats)])
    chance = np.load(saved)
    splits = [case.ours(table, seed) for seed in range(seeds)]
    found = np.array([scores(x, y, masks) for masks in splits])
    energy = measures.relative_energies(measures.published_coding(columns), splits[0][:1])[0]
    return (found - chance.mean(axis=0)) / chance.std(axis=0, ddof=1), energy


def conditions():
    small = [Case(*each) for each in SMALL.items()]
    some = small[:6]
    grouped = [Case(name, y, groups=ids) for name, (y, ids) in GROUPED.items()]
    return {
        "small tables": small,
        "with target": [replace(case, targeted=True) for case in small],
        'method="energy"': [replace(case, method="energy") for case in small],
        "large tables": [Case(*each) for each in LARGE.items()],
        "10% in test": [replace(case, share=0.1) for case in some],
        "50% in test": [replace(case, share=0.5) for case in some],
        "30 to 100 rows": [replace(c, rows=(30, 50, 100)[at % 3]) for at, c in enumerate(small)],
        "mostly tied rows": [Case(*each) for each in TIED.items()],
        "strata": [replace(case, stratified=True) for case in some],
        "groups": grouped,
        "one of 5 folds": [replace(case, folds=1) for case in some],
        "all 5 folds": [replace(case, folds=5) for case in small[:5]],
        "all 5 folds of groups": [replace(case, folds=5) for case in grouped],
    }


def main():
    options = tables.arguments(__doc__, only={"nargs": "*", "help": "words of the rows to measure"})
    seeds = 3 if options.quick else 12
    heading("", "cells", "error", "worst cell", "cells above 1", "bias", "relative energy")
    with ProcessPoolExecutor() as pool:
        for name, cases in conditions().items():
            if options.only and not any(word in name for word in options.only):
                continue
            cases = cases[:1] if options.quick else cases
            distances, energies = zip(*pool.map(measure, cases, [seeds] * len(cases)), strict=True)
            distances = np.hstack(distances)
            cells = np.sqrt(np.mean(distances**2, axis=0))
            figures = f"{cells.mean():.2f}", f"{cells.max():.2f}", (cells > 1).sum()
            energy = np.exp(np.log(energies).mean())
            row(name, len(cells), *figures, f"{distances.mean():+.2f}", f"{energy:.2f}")


if __name__ == "__main__":
    main()
