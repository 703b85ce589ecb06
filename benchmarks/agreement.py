"""How far one split's test score lies from the mean score over many random splits.

A cell is one table and one model. Its error is the root mean square of that distance over several
seeds, in standard deviations of the random splits' scores. A random split's is 1. dfsplit gets each
table as it comes, with its text and missing values.

A mean error's standard error comes from resampling both the seeds and the random splits. It is for
these tables, and does not cover the choice of them.
"""

import pickle
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from sklearn import model_selection
from threadpoolctl import threadpool_limits

import dfsplit
import dfsplit.dask
from benchmarks import measures, models, tables
from benchmarks.measures import heading, row

#: None of the tables on this page had a part in choosing the solver's constants.
TIDY = {
    "ISLR/College": "Outstate",
    "ISLR/Hitters": "Salary",
    "ISLR/Credit": "Balance",
    "MASS/Pima.te": "type",
    "Ecdat/Mroz": "hoursw",
    "DAAG/ais": "pcBfat",
}
#: These have missing values, or text with many rare levels.
UNTIDY = {
    "openintro/census": "age",
    "openintro/get_it_dunn_run": "run_time_minutes",
    "rpart/car90": "Price",
    "openintro/blizzard_salary": "percent_incr",
}
TWO_CLASSES = {
    "MASS/Pima.te": "type",
    "carData/Mroz": "lfp",
    "ISLR/Weekly": "Direction",
    "carData/TitanicSurvival": "survived",
    "openintro/births14": "lowbirthweight",
}
LARGE = {"COUNT/rwm5yr": "docvis", "carData/GSSvocab": "vocab", "wooldridge/happiness": "prestige"}
#: Most rows of these have an exact copy.
TIED = {"carData/Cowles": "volunteer", "COUNT/badhealth": "numvisit", "COUNT/azpro": "los"}
#: The response, and the column of group ids.
GROUPED = {
    "datasets/ChickWeight": ("weight", "Chick"),
    "Ecdat/Produc": ("unemp", "state"),
    "Ecdat/Crime": ("crmrte", "county"),
    "MASS/nlschools": ("lang", "class"),
}
KINDS_OF_TARGET = {
    "several classes": {"MASS/fgl": "type", "carData/BEPS": "vote"},
    "a rare class": {"openintro/births14": "lowbirthweight", "AER/HMDA": "insurance"},
    "counts": {"AER/PhDPublications": "articles", "AER/RecreationDemand": "trips"},
    "heavy tails": {"AER/Journals": "subs", "carData/Ornstein": "assets"},
    "missing values": {"ISLR/Hitters": "Salary", "wooldridge/mroz": "lwage"},
}
#: The response, and its inputs. The first has 46 to 545 levels.
MANY_LEVELS = {
    "Ecdat/Cigar": ("sales", "state", "year", "price"),
    "ggplot2/txhousing": ("median", "city", "year", "month"),
    "AER/USSeatBelts": ("fatalities", "state", "year", "income"),
    "Ecdat/Males": ("wage", "nr", "exper", "union"),
}
#: Of 6,000 to 12,000 rows.
MIDDLING = {"carData/MplsStops": "lat", "Ecdat/HI": "experience", "AER/CPS1988": "education"}
METRICS = ["RMSE", "MAE", "AUC", "log loss", "accuracy", "RMSE lead", "AUC lead"]


@dataclass(frozen=True)
class Case:
    name: str
    response: str
    share: float = 0.2
    rows: int | None = None
    groups: str | None = None
    #: A column of many levels and the other inputs, if the table is cut down to those.
    inputs: tuple[str, ...] = ()
    stratified: bool = False
    #: Whether a fifth of the rows is held out as valid too.
    valid: bool = False
    #: How many of five folds are scored together; 0 for a single split.
    folds: int = 0
    #: How dfsplit is called. The random splits do not depend on these.
    targeted: bool = False
    method: str = "balanced"
    #: "keep" labels half of the rows beforehand, and "dask" splits four partitions.
    route: str = ""

    def table(self):
        table = tables.r_table(*self.name.split("/"))
        if self.inputs:
            table = table[[*self.inputs, self.response]].astype({self.inputs[0]: str})
        if self.rows:
            table = table.dropna(subset=self.response).sample(self.rows, random_state=0)
        return table.reset_index(drop=True)

    def strata(self, table):
        y = table[self.response]
        if y.nunique() < 8:
            return y.factorize()[0]
        return pd.qcut(y, 4, False, duplicates="drop").fillna(-1).to_numpy()

    def theirs(self, table, seed):
        """The train and test rows of a random split, or of each of its folds."""
        sizes = {"n_splits": 1, "test_size": self.share, "random_state": seed}
        if self.valid:
            sizes["train_size"] = 0.8 - self.share - 1e-3
        splitter = model_selection.ShuffleSplit(**sizes)
        if self.folds:
            kind = model_selection.GroupKFold if self.groups else model_selection.KFold
            splitter = kind(5, shuffle=True, random_state=seed)
        elif self.groups:
            splitter = model_selection.GroupShuffleSplit(**sizes)
        elif self.stratified:
            splitter = model_selection.StratifiedShuffleSplit(**sizes)
        splits = splitter.split(table, self.strata(table), self.groups and table[self.groups])
        masks = [[measures.as_mask(len(table), rows) for rows in split] for split in splits]
        return masks[: self.folds or 1]

    def ours(self, table, seed):
        options = {
            "groups": self.groups,
            "stratify": self.strata(table) if self.stratified else None,
            "target": self.response if self.targeted else None,
            "method": self.method,
            "duplicates": "free",
            "random_state": seed,
            "n_jobs": 1,
        }
        if self.folds:
            folds = dfsplit.folds(table, **options).labels.to_numpy()
            return [(folds != fold, folds == fold) for fold in range(self.folds)]
        if self.route == "keep":
            earlier = dfsplit.support(table.sample(frac=0.5, random_state=seed), **options)
            options["keep"] = earlier.labels.reindex(table.index)
        if self.route == "dask":
            labels = dd.from_pandas(table, 4).split(self.share, **options).labels.compute()
        else:
            valid_size = 0.2 if self.valid else None
            labels = dfsplit.support(table, self.share, valid_size=valid_size, **options).labels
        return [((labels == "train").to_numpy(), (labels == "test").to_numpy())]


def scores(case, seeds):
    """By metric, our scores and the random splits', each (seeds, models); and our CPU time."""
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    table = case.table()
    columns = table.drop(columns=case.groups or [])
    levels = None if case.inputs else models.MOST_LEVELS
    x, y = models.prepared(columns.drop(columns=case.response), levels), table[case.response]
    known = y.notna().to_numpy()
    is_number = pd.api.types.is_numeric_dtype(y) and y.dtype != bool
    y = y.to_numpy(float) if is_number else y.factorize(sort=True)[0]

    def scored(all_splits):
        runs = [[(train & known, test & known) for train, test in each] for each in all_splits]
        found = [models.scores(x, y, splits) for splits in runs]
        return {metric: np.array([each[metric] for each in found]) for metric in found[0]}

    plain = replace(case, targeted=False, method="", route="")
    saved = Path(tempfile.gettempdir()) / f"dfsplit {repr(plain).replace('/', ' ')}.pickle"
    if not saved.exists():
        repeats = 40 if case.folds > 1 else 100
        saved.write_bytes(pickle.dumps(scored(case.theirs(table, s) for s in range(repeats))))
    chance = pickle.loads(saved.read_bytes())

    start = time.process_time()
    splits = [case.ours(table, seed) for seed in range(seeds)]
    seconds = time.process_time() - start
    return {metric: (ours, chance[metric]) for metric, ours in scored(splits).items()}, seconds


def measure(case, seeds):
    """The case's scores, and one split's relative energy."""
    by_metric, _ = scores(case, seeds)
    table = case.table()
    (_, test), *_ = case.ours(table, 0)
    matrix = models.prepared(table.drop(columns=case.groups or []))
    return by_metric, measures.relative_energies(matrix, [test])[0]


def conditions():
    small = [Case(*each) for each in (TIDY | UNTIDY).items()]
    some = small[1:4] + small[-3:]
    grouped = [Case(name, y, groups=ids) for name, (y, ids) in GROUPED.items()]
    tiny = [replace(case, rows=(30, 50, 100)[at % 3]) for at, case in enumerate(small)]
    classes = [Case(*each, stratified=True) for each in TWO_CLASSES.items()]
    levelled = [Case(name, y, inputs=tuple(rest)) for name, (y, *rest) in MANY_LEVELS.items()]

    def varied(cases, **changes):
        return [replace(case, **changes) for case in cases]

    found = {
        "20% in test": small,
        "20% in test, `target`": varied(small, targeted=True),
        "two classes, `target`": varied(classes, targeted=True),
        "many levels": levelled,
        "many levels, `target`": varied(levelled, targeted=True),
        "9,000 rows, `target`": [
            Case(*each, rows=9000, targeted=True) for each in MIDDLING.items()
        ],
        "half in test": varied(some, share=0.5),
        "half in test, `target`": varied(some, share=0.5, targeted=True),
        "five folds": varied(some, folds=5),
        "five folds, `target`": varied(some, folds=5, targeted=True),
        "large tables": [Case(*each) for each in LARGE.items()],
        "30 to 100 rows": tiny,
        "30 to 100 rows, five folds": varied(tiny[:6], folds=5),
        "mostly tied rows": [Case(*each) for each in TIED.items()],
        "three parts": varied(some, valid=True),
        "strata": varied(some, stratified=True),
        "groups": grouped,
        "five folds of groups": varied(grouped, folds=5),
        "`keep`": varied(some, route="keep"),
        "Dask": varied(some, route="dask"),
        '`method="energy"`': varied(small, method="energy"),
    }
    for kind, responses in KINDS_OF_TARGET.items():
        found[f"`target` of {kind}"] = [Case(*each, targeted=True) for each in responses.items()]
    return found


def distances(ours, chance):
    return (ours - np.nanmean(chance, axis=0)) / np.nanstd(chance, axis=0, ddof=1)


def errors(pairs):
    return np.hstack([np.sqrt(np.nanmean(distances(*each) ** 2, axis=0)) for each in pairs])


def summary(results, metric):
    """The cells' errors; their mean and its standard error, as text; and the mean distance."""
    pairs, rng = [each[metric] for each in results if metric in each], np.random.default_rng(0)
    if not pairs:
        return np.zeros(0), "", np.nan
    resampled = [
        errors([[rng.choice(side, len(side)) for side in each] for each in pairs]).mean()
        for _ in range(200)
    ]
    cells, bias = errors(pairs), np.nanmean(np.hstack([distances(*each) for each in pairs]))
    return cells, f"{cells.mean():.2f} ± {np.nanstd(resampled):.2f}", bias


def main():
    options = tables.arguments(
        __doc__,
        only={"nargs": "*", "help": "words of the rows to measure"},
        seeds={"type": int, "default": 20},
    )
    seeds = 2 if options.quick else options.seeds
    heading("", "cells", "error", "worst cell", "cells above 1", "bias", "relative energy")
    by_metric = []
    with ProcessPoolExecutor() as pool:
        for name, cases in conditions().items():
            if options.only and not any(word in name for word in options.only):
                continue
            cases = cases[:1] if options.quick else cases
            results, energies = zip(*pool.map(measure, cases, [seeds] * len(cases)), strict=True)
            cells, error, bias = summary(results, "RMSE")
            figures = error, f"{cells.max():.2f}", (cells > 1).sum()
            row(
                name, len(cells), *figures, f"{bias:+.2f}", f"{np.exp(np.log(energies).mean()):.2f}"
            )
            if name in ("20% in test, `target`", "two classes, `target`"):
                by_metric += results

    heading("20% in test, `target`", "cells", "error", "worst cell")
    for metric in METRICS:
        if any(metric in each for each in by_metric):
            cells, error, _ = summary(by_metric, metric)
            row(metric, len(cells), error, f"{cells.max():.2f}")


if __name__ == "__main__":
    main()
