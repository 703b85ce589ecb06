"""How far a test score lies from the score of the same fit on rows that it has never seen.

Each repeat draws rows from a large table, splits them, fits on train, and scores on the test part
and on up to 3,000 rows that were not drawn. Errors are relative for RMSE and log loss, and in
points of the error rate for accuracy, so a negative bias always flatters the model.
"""

import warnings

import numpy as np
import pandas as pd
from sklearn.ensemble import (
    GradientBoostingRegressor,
    RandomForestClassifier,
    RandomForestRegressor,
)
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.svm import SVR
from sklearn.utils.parallel import Parallel, delayed

import dfsplit
from benchmarks import measures, models, tables
from benchmarks.measures import heading, row
from benchmarks.tables import r_table

METHODS = {
    "random": measures.by_random,
    "Twinning": lambda table, seed: measures.by_twinning(table, seed, models.prepared(table)),
    "energy": measures.by_dfsplit("energy"),
    "balanced": measures.by_dfsplit("balanced"),
}
WITH_TARGET = "with `target`"
FOREST = {"n_estimators": 20, "max_features": 0.5, "random_state": 0}
REGRESSORS = {
    "smooth": [
        Ridge(),
        GradientBoostingRegressor(
            n_estimators=25, learning_rate=0.25, max_features=0.5, random_state=0
        ),
        SVR(),
    ],
    "local": [RandomForestRegressor(**FOREST), KNeighborsRegressor(5)],
}
CLASSIFIERS = {
    "smooth": [LogisticRegression(C=0.3, max_iter=300)],
    "local": [RandomForestClassifier(**FOREST), KNeighborsClassifier(15)],
}


def pools_by_kind(folder):
    numeric = {
        "california_housing": "median_house_value",
        "abalone": "rings",
        "wine_quality": "quality",
        "diamonds": "price",
    }
    return {
        "mostly numbers": [
            (table, numeric[name]) for name, table in tables.complete(numeric, folder)
        ],
        "many categories": [
            (r_table("ISLR", "Wage").drop(columns="wage"), "logwage"),
            (r_table("AER", "CollegeDistance"), "score"),
            (r_table("Ecdat", "HI").drop(columns="wght"), "whrswk"),
        ],
        "untidy": [
            (r_table("nycflights13", "planes"), "year"),
            (r_table("carData", "GSSvocab"), "vocab"),
        ],
        "classification": [
            (r_table("AER", "HMDA"), "deny"),
            (r_table("modeldata", "wa_churn"), "churn"),
            (r_table("DAAG", "spam7"), "yesno"),
        ],
    }


def losses(model, x, y, train, scored):
    """Each scored row's loss, by measure."""
    model.fit(x[train], y[train])
    if not hasattr(model, "predict_proba"):
        return {"RMSE": (model.predict(x[scored]) - y[scored]) ** 2}
    given = model.predict_proba(x[scored])[np.arange(len(scored)), y[scored]]
    return {
        "log loss": -np.log(np.maximum(given, 0.01)),
        "accuracy": (given < 0.5) + (given == 0.5) / 2,
    }


def one_repeat(pool, target, x, y, seed, rows):
    warnings.simplefilter("ignore", dfsplit.SplitWarning)
    order = np.random.default_rng([seed, 7]).permutation(len(pool))
    drawn, unseen, found = order[:rows], order[rows : rows + max(3000, rows)], []
    table = pool.iloc[drawn]
    masks = {method: split(table, seed) for method, split in METHODS.items()}
    masks[WITH_TARGET] = dfsplit.support(
        table, target=target, duplicates="free", random_state=seed
    ).mask.to_numpy()
    for method, mask in masks.items():
        for family, members in (REGRESSORS if y.dtype.kind == "f" else CLASSIFIERS).items():
            for model in members:
                scored = np.concatenate([drawn[mask], unseen])
                for measure, loss in losses(model, x, y, drawn[~mask], scored).items():
                    test, true = (part.mean() for part in np.split(loss, [mask.sum()]))
                    if measure == "RMSE":
                        test, true = np.sqrt(test), np.sqrt(true)
                    error = test - true if measure == "accuracy" else test / true - 1
                    found.append((measure, family, method, type(model).__name__, error, true))
    return found


def score(pools, rows, repeats):
    records = []
    for at, (pool, target) in enumerate(pools):
        pool = pool.dropna(subset=target).drop_duplicates()
        if len(pool) < 2 * rows:
            continue
        x, y = models.prepared(pool.drop(columns=target)), pool[target]
        numeric = pd.api.types.is_numeric_dtype(y)
        y = measures.published_coding(y.to_frame())[:, 0] if numeric else pd.factorize(y)[0]
        runs = Parallel(-1)(
            delayed(one_repeat)(pool, target, x, y, seed, rows) for seed in range(repeats)
        )
        records += [(at, *record) for run in runs for record in run]
    return pd.DataFrame(
        records, columns=["pool", "measure", "family", "method", "model", "error", "true"]
    )


def main():
    options = tables.arguments(
        __doc__,
        rows={"type": int, "default": 600, "help": "rows in each draw"},
        repeats={"type": int, "default": 50},
    )
    methods = [*METHODS, WITH_TARGET]
    heading(
        "tables",
        "measure",
        "models",
        *(f"{method}: error, bias" for method in methods),
        "true loss, balanced over random",
    )
    for suite, pools in pools_by_kind(options.data).items():
        found = score(pools, options.rows, 2 if options.quick else options.repeats)
        for (measure, family), some in found.groupby(["measure", "family"], sort=False):
            cells = some.groupby(["method", "pool", "model"])
            error = cells["error"].agg(lambda e: np.sqrt(np.mean(e**2))).groupby("method").mean()
            bias, true = some.groupby("method")["error"].mean(), cells["true"].mean()
            shown = (f"{error[m] / error['random']:.2f}, {bias[m]:+.1%}" for m in methods)
            row(suite, measure, family, *shown, f"{(true['balanced'] / true['random']).mean():.3f}")


if __name__ == "__main__":
    main()
