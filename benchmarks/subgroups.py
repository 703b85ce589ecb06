"""`Evaluation.table`: how often a subgroup's interval holds its true score, and what it costs.

As in `benchmarks.coverage`, a large table is the population, and a fit's true score is that on the
population's rows of the subgroup. The model is boosting. Only subgroups with 50 to 150 tested rows
are counted, as larger ones are easier.
"""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import lightgbm
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import coverage, tables
from benchmarks.coverage import Case
from benchmarks.measures import heading, row


def precision(y, probabilities):
    return y[probabilities[:, 1] > 0.5].mean()


def recall(y, probabilities):
    return np.mean(probabilities[y == 1, 1] > 0.5)


NUMBERS = (coverage.rmse, coverage.mae, coverage.r2)
CLASSES = (coverage.auc, coverage.log_loss, coverage.accuracy, coverage.average_precision)
CLASSES += (precision, recall)
#: With the column that divides each, and the rows or groups that a holdout and folds draw.
CASES = {
    "rows": [
        ("ISLR/Wage", "logwage", None, "education", 1600, 320),
        ("carData/SLID", "wages", None, "sex", 600, 120),
        ("modeldata/credit_data", "Status", None, "Job", 1200, 240),
        ("AER/HealthInsurance", "insurance", None, "region", 1300, 260),
    ],
    "groups": [
        ("Ecdat/Males", "wage", "nr", "maried", 80, 20),
        ("geepack/ohio", "resp", "id", "smoke", 200, 40),
        ("Ecdat/Males", "union", "nr", "maried", 80, 20),
    ],
}


def one_draw(name, target, groups, by, size, design, seed):
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    has_classes = target in ("Status", "insurance", "resp", "union")
    case = Case(name, target, CLASSES if has_classes else NUMBERS, size, groups)
    table, x, y = coverage.population(case)
    if name == "ISLR/Wage":
        # The wage itself would give its logarithm away.
        x = x[:, :-1]
    rows, holdout, folds = coverage.draw_and_split(case, seed)
    split = holdout if design == "holdout" else folds
    predicted, everywhere = {}, []
    for train, test in split.split():
        everywhere.append(coverage.predictions(x[rows[train]], y[rows[train]], x, has_classes)[1])
        predicted |= zip(test, everywhere[-1][rows[test]], strict=True)
    given = np.array([predicted[at] for at in sorted(predicted)])

    metrics = {metric.__name__: metric for metric in case.metrics}
    found = split.evaluate(given, n_jobs=1).table(list(metrics), by=by).dropna()
    records = []
    for line in found[found["rows"].between(50, 150)].to_dict("records"):
        inside = (table[by] == line[by]).to_numpy()
        truth = np.nanmean(
            [metrics[line["metric"]](y[inside], each[inside]) for each in everywhere]
        )
        records.append((design, line["metric"], line["low"] <= truth <= line["high"]))
    return records


def print_coverage(draws):
    names = [metric.__name__ for metric in NUMBERS + CLASSES]
    heading("coverage in a subgroup", "all", *names)
    for units, cases in CASES.items():
        with ProcessPoolExecutor() as pool:
            tasks = [
                pool.submit(one_draw, *case, size, design, seed)
                for *case, for_holdout, for_folds in cases
                for design, size in (("holdout", for_holdout), ("folds", for_folds))
                for seed in range(draws)
            ]
        records = [each for task in tasks for each in task.result()]
        found = pd.DataFrame(records, columns=["design", "metric", "holds"])
        for design, some in found.groupby("design", sort=False):
            shares = [some["holds"].mean(), *some.groupby("metric")["holds"].mean().reindex(names)]
            row(f"{design} of {units}", *(f"{share:.2f}" for share in shares))


def seconds(call):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def print_times(rows, classes, design):
    table = tables.synthetic(rows, 9)
    noisy = table["x0"] + table["x1"] * np.random.default_rng(0).normal(size=rows)
    table = table.assign(y=noisy > 1 if classes else noisy)
    shops = np.arange(rows) % max(1, rows // 1000)
    split = dfsplit.random(table, 0.2) if design == "holdout" else dfsplit.folds(table, 5)
    boosting = lightgbm.LGBMClassifier if classes else lightgbm.LGBMRegressor
    model, metric = boosting(n_estimators=20, verbose=-1), "auc" if classes else "rmse"

    one = seconds(lambda: split.score(model, target="y"))
    usual = seconds(lambda: split.evaluate(model, target="y").table())
    result = split.evaluate(model, target="y")
    further = seconds(lambda: result.score(metric))
    by = [seconds(lambda m=m: result.table(m, by=shops)) for m in (metric, None)]
    title = f"{rows:,} rows, {'classes' if classes else 'numbers'}, {design}"
    row(title, f"{one:.3g}", *(f"{each / one:.2f}" for each in (usual, further, *by)))


def main():
    options = tables.arguments(__doc__, draws={"type": int, "default": 100})
    print_coverage(2 if options.quick else options.draws)
    heading(
        "over one `score`",
        "`score`, s",
        "`evaluate` and its table",
        "a further metric",
        "that metric by subgroups of 1,000 rows",
        "the usual metrics by those",
    )
    for rows in (1000,) if options.quick else (1000, 1_000_000):
        for classes in False, True:
            for design in "holdout", "folds":
                print_times(rows, classes, design)


if __name__ == "__main__":
    main()
