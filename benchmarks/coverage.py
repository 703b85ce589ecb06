"""How often the 95% interval of `score` holds a model's true score, beside the usual intervals.

A large table, as it comes, is the population. Each draw takes rows or groups of it with
replacement, splits them, and fits a linear model and boosting. A fit's true score is its score on
the whole population; over folds, the mean of the fits' true scores.

The usual interval on a holdout is a percentile bootstrap of the tested rows. Over folds it is
Student's t on the five scores, which Nadeau and Bengio (2003) correct for the overlap of the train
parts.

AUC and R² compare the rows that are tested together. Where periods or groups differ in their base
rate, the true score is therefore a mean: over sets of as many groups as are tested, or over the
population's periods that have the base rate of the tested one.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import lightgbm
import numpy as np
import pandas as pd
from scipy import signal, stats
from sklearn.linear_model import LogisticRegression, Ridge
from threadpoolctl import threadpool_limits

from benchmarks import models, tables
from benchmarks.measures import heading, row

POPULATION, RESAMPLES, EQUAL_MODELS = 5000, 100, 10
IN_TIME, DRIFTING = "autoregressive", "drifting"
#: The rows after which a drifting base rate repeats itself.
CYCLE = 1000


def rmse(y, predicted):
    return np.sqrt(np.mean((y - predicted) ** 2))


def mae(y, predicted):
    return np.mean(np.abs(y - predicted))


def r2(y, predicted):
    return 1 - np.mean((y - predicted) ** 2) / y.var()


def median_error(y, predicted):
    return np.median(np.abs(y - predicted))


def pinball_loss(y, predicted):
    return np.mean(np.maximum(0.9 * (y - predicted), 0.1 * (predicted - y)))


def accuracy(y, probabilities):
    return np.mean(probabilities.argmax(axis=1) == y)


def log_loss(y, probabilities):
    return -np.mean(np.log(probabilities[np.arange(len(y)), y]))


def auc(y, probabilities):
    ranks, positives = stats.rankdata(probabilities[:, 1]), y.sum()
    return (ranks[y == 1].mean() - (positives + 1) / 2) / (len(y) - positives)


def average_precision(y, probabilities):
    # Rows with equal scores are called together.
    called = stats.rankdata(-probabilities[:, 1], "max")[y == 1]
    return np.mean(stats.rankdata(called, "max") / called)


def f1(y, probabilities):
    called, classes = probabilities.argmax(axis=1), np.unique(y)
    hits = [
        ((y == k) & (called == k)).sum() / ((y == k).sum() + (called == k).sum()) for k in classes
    ]
    return 2 * np.mean(hits)


#: These are passed to `score` as functions, and the others by name.
OWN_METRICS = (median_error, pinball_loss)


@dataclass(frozen=True)
class Case:
    #: None of these tables had a part in choosing the intervals' constants.
    name: str
    target: str
    metrics: tuple = (rmse, mae)
    #: The rows of a draw, or its groups.
    size: int = 500
    groups: str | None = None
    split_with_target: bool = True
    base_rates_differ: bool = False

    @property
    def has_classes(self):
        return self.metrics[0] in (auc, accuracy)


TWO, SEVERAL, RARE = (auc, accuracy, log_loss), (accuracy, log_loss, f1), (auc, average_precision)
ORDINARY = [
    ("ISLR/Wage", "age", (rmse, mae)),
    ("Ecdat/Males", "wage", (rmse, mae)),
    ("modeldata/wa_churn", "churn", TWO),
]
CONDITIONS = {
    "ordinary tables": [Case(*each) for each in ORDINARY],
    "heavy tails": [
        Case("AER/CPS1988", "wage"),
        Case("AER/NMES1988", "visits"),
        Case("wooldridge/k401ksubs", "nettfa"),
    ],
    "a class of 3%": [
        Case("ISLR/Default", "default", RARE, 1000),
        Case("AER/HMDA", "insurance", RARE, 1000),
    ],
    "several classes": [
        Case("carData/BEPS", "vote", SEVERAL),
        Case("carData/WVS", "poverty", SEVERAL),
    ],
    "100 rows": [Case(*each, size=100) for each in ORDINARY],
    "20 groups": [
        Case("mlmRev/Hsb82", "mAch", size=20, groups="school"),
        Case("Ecdat/Males", "wage", size=20, groups="nr"),
    ],
    "errors that are correlated in time": [Case(f"{IN_TIME} {each}", "y") for each in (0.5, 0.9)],
    "AUC and R² in time, with a drifting base rate": [
        Case(f"{IN_TIME} 0.5 {DRIFTING}", "y", (metric,), base_rates_differ=True)
        for metric in (auc, r2)
    ],
    "AUC and R² of 20 groups that differ in base rate": [
        Case("mlmRev/Contraception", "use", (auc,), 20, "district", base_rates_differ=True),
        Case("mlmRev/Hsb82", "mAch", (r2,), 20, "school", base_rates_differ=True),
    ],
    "a metric of one's own": [Case(name, y, OWN_METRICS) for name, y, _ in ORDINARY[:2]],
    "a split without `target`": [Case(*each, split_with_target=False) for each in ORDINARY],
}


def series(correlation, rows=50 * POPULATION):
    """Three inputs and the noise, each of which follows its own past."""
    shocks = np.random.default_rng(0).normal(size=(4, rows))
    *x, noise = signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], shocks)
    return pd.DataFrame({"a": x[0], "b": x[1], "c": x[2], "y": x[0] + np.abs(x[1]) + noise})


@cache
def population(case):
    """The table, its inputs as a matrix, and its target."""
    if case.name.startswith(IN_TIME):
        table = series(float(case.name.split()[1]))
        if DRIFTING in case.name:
            table["y"] += 1.2 * np.sin(table.index * 2 * np.pi / CYCLE) - 0.8
            table["y"] = table["y"] > 0 if case.has_classes else table["y"]
    else:
        table = tables.r_table(*case.name.split("/")).dropna(subset=case.target)
        if not case.groups:
            table = table.sample(min(POPULATION, len(table)), random_state=0)
    table = table.reset_index(drop=True)
    if case.has_classes:
        table[case.target] = table[case.target].factorize(sort=True)[0]
    x = models.prepared(table.drop(columns=[case.target, *filter(None, [case.groups])]))
    return table, x, table[case.target].to_numpy(int if case.has_classes else float)


def draw_and_split(case, seed):
    """The rows that are drawn from the population, their holdout and their folds."""
    table, rng = population(case)[0], np.random.default_rng(seed)
    if case.name.startswith(IN_TIME):
        rows = rng.integers(len(table) - case.size) + np.arange(case.size)
        drawn = table.iloc[rows].assign(time=rows)
        return rows, drawn.split.by_time("time", 0.2), drawn.split.time_folds("time", 5)

    rows, ids = rng.integers(len(table), size=case.size), None
    if case.groups:
        members = list(table.groupby(case.groups).indices.values())
        chosen = [members[at] for at in rng.integers(len(members), size=case.size)]
        rows, ids = np.concatenate(chosen), np.repeat(range(case.size), list(map(len, chosen)))
    drawn = table.iloc[rows].reset_index(drop=True)
    if case.groups:
        drawn[case.groups] = ids
    options = {
        "target": case.target if case.split_with_target else None,
        "stratify": case.target if case.has_classes else None,
        "groups": case.groups,
        "duplicates": "free",
        "random_state": seed,
        "n_jobs": 1,
    }
    return rows, drawn.split(0.2, **options), drawn.split.folds(5, **options)


def predictions(x, y, everywhere, has_classes):
    """Those of the linear model and of boosting."""
    boosting = {"n_estimators": 30, "num_leaves": 8, "min_child_samples": 10, "max_bin": 63}
    boosting |= {"n_jobs": 1, "verbose": -1}
    if not has_classes:
        pair = Ridge(), lightgbm.LGBMRegressor(**boosting)
        return np.array([model.fit(x, y).predict(everywhere) for model in pair])
    pair = LogisticRegression(max_iter=200), lightgbm.LGBMClassifier(**boosting)
    found = np.array([model.fit(x, y).predict_proba(everywhere) for model in pair]) + 0.005
    return found / found.sum(axis=2, keepdims=True)


def with_difference(metric, y, pair):
    first, second = metric(y, pair[0]), metric(y, pair[1])
    return np.array([first, second, first - second])


def usual_intervals(metric, y, pair, folds, rng):
    """By name, the low and the high ends, of the two scores and of their difference."""
    if folds.max() == 0:
        resamples = rng.integers(len(y), size=(RESAMPLES, len(y)))
        found = [with_difference(metric, y[rows], pair[:, rows]) for rows in resamples]
        return {"bootstrap": np.nanquantile(found, [0.025, 0.975], axis=0, method="weibull")}
    found = np.array(
        [with_difference(metric, y[folds == k], pair[:, folds == k]) for k in range(5)]
    )
    reach = np.outer([-1, 1], stats.t.ppf(0.975, 4) * found.std(axis=0, ddof=1))
    return {
        "t": found.mean(axis=0) + reach * np.sqrt(1 / 5),
        "corrected t": found.mean(axis=0) + reach * np.sqrt(1 / 5 + 1 / 4),
    }


def like_the_tested(case, tested):
    """The rows of the population that give a true score, and how they are divided for it."""
    table = population(case)[0]
    if not case.base_rates_differ:
        # Of a long series, a sample is scored.
        return np.arange(0, len(table), max(1, len(table) // POPULATION // 2)), [slice(None)]
    if not case.groups:
        rows = (tested % CYCLE + CYCLE * np.arange(60)[:, None]).ravel()
        return rows, np.split(np.arange(len(rows)), 60)
    members, rng = list(table.groupby(case.groups).indices.values()), np.random.default_rng(0)
    sets = rng.integers(len(members), size=(60, case.size // 5))
    return np.arange(len(table)), [np.concatenate([members[at] for at in each]) for each in sets]


def true_scores(metric, y, pair, parts):
    return np.nanmean([with_difference(metric, y[part], pair[:, part]) for part in parts], axis=0)


def fit_all(case, rows, fits):
    """The fold that tests each row or -1, its two predictions, and each metric's true scores."""
    _, x, y = population(case)
    folds, pairs, truths = np.full(len(rows), -1), {}, []
    for fold, (train, test) in enumerate(fits):
        everywhere, parts = like_the_tested(case, rows[test])
        scored = np.concatenate([rows[test], everywhere])
        found = predictions(x[rows[train]], y[rows[train]], x[scored], case.has_classes)
        on_test, on_all = np.split(found, [len(test)], axis=1)
        folds[test] = fold
        pairs |= zip(test, on_test.swapaxes(0, 1), strict=True)
        truths.append([true_scores(each, y[everywhere], on_all, parts) for each in case.metrics])
    pair = np.stack([pairs[at] for at in sorted(pairs)], axis=1)
    return folds, pair, np.mean(truths, axis=0)


def one_draw(case, seed):
    """A record of each interval, and for each design whether equal models were told apart."""
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    rng = np.random.default_rng([seed, 1])
    rows, holdout, five = draw_and_split(case, seed)
    is_test = holdout.mask.to_numpy()
    designs = {
        "holdout": (holdout, [(np.flatnonzero(~is_test), np.flatnonzero(is_test))]),
        "folds": (five, list(five.split())),
    }
    records = []
    for design, (split, fits) in designs.items():
        folds, pair, truths = fit_all(case, rows, fits)
        y = population(case)[2][rows[folds >= 0]]
        if y.min() == y.max():
            continue
        result = split.evaluate(dict(enumerate(pair)), target=case.target, n_jobs=1)
        for metric, truth in zip(case.metrics, truths, strict=True):
            options = {"metric": metric if metric in OWN_METRICS else metric.__name__}
            scores = result.score(**options)
            ours = [scores[0], scores[1], scores.difference(0, 1)]
            intervals = usual_intervals(metric, y, pair, folds[folds >= 0], rng)
            intervals["score"] = np.array([[each.low, each.high] for each in ours]).T
            for name, (low, high) in intervals.items():
                for at, of in enumerate(["a score", "a score", "a difference"]):
                    holds, width = low[at] <= truth[at] <= high[at], high[at] - low[at]
                    records.append((design, of, name, case.name, metric.__name__, holds, width))
        if not case.has_classes:
            options |= {"target": case.target, "n_jobs": 1}
            apart = tells_equal_models_apart(split, y, pair[0], options, rng)
            records.append((design, "equal models", "score", case.name, "", apart, np.nan))
    return records


def tells_equal_models_apart(split, y, predicted, options, rng):
    """Each is the linear model with noise of its own. All pairs are judged, as `Scores` does."""
    noise = 0.3 * rmse(y, predicted) * rng.normal(size=(EQUAL_MODELS, len(y)))
    pairs = list(combinations(range(EQUAL_MODELS), 2))
    scores = split.score(dict(enumerate(predicted + noise)), level=1 - 0.05 / len(pairs), **options)
    return any(
        not each.low <= 0 <= each.high for each in (scores.difference(*two) for two in pairs)
    )


def print_rows(condition, found):
    """Each width is over that of the bootstrap on the holdout of the same table."""
    cells = found.groupby(["design", "of", "interval", "table", "metric"])
    cells = cells.agg({"holds": "mean", "width": "median"})
    for of in ("a score", "a difference"):
        usual = cells.width["holdout", of, "bootstrap"]
        figures = []
        for design, interval in COLUMNS:
            some = cells.loc[design, of, interval]
            figures.append(f"{some.holds.mean():.2f}; {(some.width / usual).mean():.2f}")
        row(f"{condition}: {of}", *figures)


COLUMNS = [
    ("holdout", "score"),
    ("holdout", "bootstrap"),
    ("folds", "score"),
    ("folds", "t"),
    ("folds", "corrected t"),
]


def main():
    options = tables.arguments(
        __doc__,
        only={"nargs": "*", "help": "words of the rows to measure"},
        draws={"type": int, "default": 100},
    )
    draws = 2 if options.quick else options.draws
    heading("coverage; width", *(f"{design}: {interval}" for design, interval in COLUMNS))
    columns, equal = ["design", "of", "interval", "table", "metric", "holds", "width"], []
    for condition, cases in CONDITIONS.items():
        if options.only and not any(word in condition for word in options.only):
            continue
        with ProcessPoolExecutor() as pool:
            tasks = [pool.submit(one_draw, case, seed) for case in cases for seed in range(draws)]
        found = pd.DataFrame([each for task in tasks for each in task.result()], columns=columns)
        print_rows(condition, found)
        equal.append(found[found["of"] == "equal models"].assign(condition=condition))

    heading("some two of ten equal models are told apart", "holdout", "folds")
    shares = pd.concat(equal).groupby(["condition", "design"], sort=False).holds.mean()
    for condition in shares.index.unique("condition"):
        row(condition, *(f"{share:.0%}" for share in shares[condition]))


if __name__ == "__main__":
    main()
