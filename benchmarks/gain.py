"""What a user gains: how far a score is from the truth, and how often it picks the better model.

Each draw takes 600 rows of a table as it comes, splits them in four ways, and fits nine models. A
fit's true RMSE is that on 3,000 rows which were not drawn. Over folds, the score is that of all
the tested rows together, and the truth is that of the five fits together. A holdout is
also judged by `Score.estimate`, in place of the plain score.
"""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
from lightgbm import LGBMRegressor
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import Ridge
from sklearn.model_selection import KFold
from sklearn.neighbors import KNeighborsRegressor
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import cost, models, tables
from benchmarks.measures import heading, row

DRAWN, UNSEEN = 600, 3000
#: Each with its target. None had a part in choosing any constant of dfsplit.
TABLES = {
    "AER/CPSSW8": "earnings",
    "Ecdat/BudgetFood": "wfood",
    "Ecdat/VietNamH": "lnmed",
    "carData/SLID": "wages",
    "mlmRev/Chem97": "score",
    "ggplot2/txhousing": "median",
    "nycflights13/weather": "wind_speed",
    "wooldridge/census2000": "lweekinc",
}
BOOSTING = {"n_estimators": 40, "max_bin": 63, "n_jobs": 1, "verbose": -1}
FOREST = {"n_estimators": 20, "max_features": 0.5, "random_state": 0}
MODELS = [
    Ridge(1),
    Ridge(300),
    LGBMRegressor(num_leaves=2, **BOOSTING),
    LGBMRegressor(num_leaves=6, **BOOSTING),
    LGBMRegressor(num_leaves=20, min_child_samples=5, **BOOSTING),
    RandomForestRegressor(**FOREST),
    RandomForestRegressor(min_samples_leaf=8, **FOREST),
    KNeighborsRegressor(5),
    KNeighborsRegressor(25),
]


def random_holdout(table, target, seed):
    return dfsplit.random(table, 0.2, random_state=seed)


def our_holdout(table, target, seed):
    return dfsplit.split(table, 0.2, target=target, **settings(seed))


def random_folds(table, target, seed):
    return KFold(5, shuffle=True, random_state=seed)


def our_folds(table, target, seed):
    return dfsplit.folds(table, 5, target=target, **settings(seed))


def settings(seed):
    return {"duplicates": "free", "random_state": seed, "n_jobs": 1}


DESIGNS = {
    "a random 20%": random_holdout,
    "dfsplit's 20%": our_holdout,
    "five random folds": random_folds,
    "dfsplit's five folds": our_folds,
}


@cache
def population(name):
    """The table, its inputs as a matrix, and its target."""
    target = TABLES[name]
    table = tables.r_table(*name.split("/")).dropna(subset=target).reset_index(drop=True)
    return table, models.prepared(table.drop(columns=target)), table[target].to_numpy(float)


def scores_and_truths(x, y, fits, unseen):
    """Each model's RMSE on the tested rows and on the unseen ones, and its last predictions."""
    scores, truths, predictions = [], [], []
    for model in MODELS:
        on_test, on_unseen = [], []
        for train, test in fits:
            model.fit(x[train], y[train])
            predicted = model.predict(x[test])
            on_test.append(predicted - y[test])
            on_unseen.append(model.predict(x[unseen]) - y[unseen])
        scores.append(np.sqrt(np.mean(np.concatenate(on_test) ** 2)))
        truths.append(np.sqrt(np.mean(np.concatenate(on_unseen) ** 2)))
        predictions.append(predicted)
    return np.array(scores), np.array(truths), dict(enumerate(predictions))


def cpu_seconds(call, *arguments):
    start = time.process_time()
    found = call(*arguments)
    return found, time.process_time() - start


def one_draw(name, seed):
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    table, x, y = population(name)
    order = np.random.default_rng([seed, 3]).permutation(len(table))
    drawn, unseen = order[:DRAWN], order[DRAWN : DRAWN + UNSEEN]
    sample = table.iloc[drawn]
    _, one_fit = cpu_seconds(cost.fit_of_lightgbm(sample, TABLES[name]))

    first, second = np.array(list(combinations(range(len(MODELS)), 2))).T
    records = []
    for design, splitter in DESIGNS.items():
        split, seconds = cpu_seconds(splitter, sample, TABLES[name], seed)
        fits = [(drawn[train], drawn[test]) for train, test in split.split(sample)]
        plain, truths, predictions = scores_and_truths(x, y, fits, unseen)
        judged = {design: plain}
        if len(fits) == 1:
            found = split.score(predictions, target=TABLES[name], n_jobs=1)
            judged[f"{design}, its estimate"] = np.array([each.estimate for each in found.values()])
        for title, scores in judged.items():
            leads, true_leads = scores[first] - scores[second], truths[first] - truths[second]
            records.append(
                {
                    "design": title,
                    "table": name,
                    "score": np.mean((scores - truths) ** 2),
                    "bias": np.mean(scores / truths) - 1,
                    "difference": np.mean((leads - true_leads) ** 2),
                    "right": np.mean(np.sign(leads) == np.sign(true_leads)),
                    "regret": truths[scores.argmin()] / truths.min() - 1,
                    "fits": len(fits),
                    "split": seconds / one_fit,
                }
            )
    return records


def main():
    options = tables.arguments(__doc__, draws={"type": int, "default": 30})
    draws = 2 if options.quick else options.draws
    with ProcessPoolExecutor() as pool:
        tasks = [pool.submit(one_draw, name, seed) for name in TABLES for seed in range(draws)]
    found = pd.DataFrame([record for task in tasks for record in task.result()])
    by_table = found.groupby(["design", "table"]).mean()
    errors = np.sqrt(by_table[["score", "difference"]])

    heading(
        "design",
        "error of a score",
        "on the worst table",
        "bias",
        "error of a difference",
        "picks the better of two",
        "regret",
        "fits of each model",
        "the split, in LightGBM fits",
    )
    for design in found["design"].unique():
        relative = errors.loc[design] / errors.loc["a random 20%"]
        means = by_table.loc[design].mean()
        row(
            design,
            f"{relative['score'].mean():.2f}",
            f"{relative['score'].max():.2f}",
            f"{means['bias']:+.1%}",
            f"{relative['difference'].mean():.2f}",
            f"{means['right']:.0%}",
            f"{means['regret']:.2%}",
            f"{means['fits']:.0f}",
            f"{means['split']:.1f}",
        )


if __name__ == "__main__":
    main()
