"""What each quick model and each term of the objective gains, and what it costs.

Each row leaves one of them out. The errors are those of `benchmarks.agreement`, where a random
split has 1. The cost is the CPU time of the splits, over that with nothing left out.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from unittest.mock import patch

from benchmarks import agreement, tables
from benchmarks.agreement import Case
from benchmarks.measures import heading, row
from dfsplit._solver import tuning
from dfsplit._solver.objective import build as objective
from dfsplit._solver.objective import losses, model_terms
from dfsplit._solver.objective.models import quick_models
from dfsplit._solver.objective.models.dataset import Dataset

#: The constants were chosen on these tables, none of which is in `benchmarks.agreement`.
TABLES = {
    "small": [
        Case("MASS/Boston", "medv"),
        Case("modeldata/concrete", "compressive_strength"),
        Case("modeldata/car_prices", "Price"),
        Case("ggplot2/mpg", "hwy"),
        Case("mosaicData/SaratogaHouses", "price", rows=600),
        Case("ISLR/OJ", "Purchase"),
        Case("modeldata/two_class_dat", "Class"),
        Case("modeldata/credit_data", "Status", rows=600),
        Case("modeldata/mlc_churn", "churn", rows=800),
        Case("DAAG/spam7", "yesno", rows=400),
    ],
    "medium": [
        Case("AER/CollegeDistance", "score"),
        Case("Ecdat/Computers", "price"),
        Case("modeldata/credit_data", "Status"),
        Case("DAAG/spam7", "yesno"),
    ],
    "many levels": [
        Case("Ecdat/Crime", "crmrte", inputs=("county", "year", "density")),
        Case("mlmRev/Exam", "normexam", rows=1500, inputs=("school", "standLRT", "sex")),
        Case("Ecdat/SumHes", "sr", inputs=("country", "year", "pop")),
        Case("plm/EmplUK", "wage", inputs=("firm", "year", "capital")),
        Case("Ecdat/Gasoline", "lgaspcar", inputs=("country", "year", "lincomep")),
        Case("modeldata/Sacramento", "price", inputs=("zip", "sqft", "beds")),
    ],
    "middling": [
        Case("ggplot2/diamonds", "price", rows=7000),
        Case("modeldata/hotel_rates", "avg_price_per_room", rows=8000),
        Case("Ecdat/Computers", "price"),
        Case("Ecdat/BudgetFood", "wfood", rows=9500),
    ],
    "large": [
        Case("Ecdat/HI", "whrswk"),
        Case("ggplot2/diamonds", "price", rows=25_000),
        Case("modeldata/hotel_rates", "avg_price_per_room"),
        Case("Ecdat/DoctorContacts", "physlim"),
    ],
}
DESIGNS = {
    "holdout, `target`": {"targeted": True},
    "holdout": {},
    "folds, `target`": {"targeted": True, "folds": 5},
    "folds": {"folds": 5},
}
METRICS = ["RMSE", "AUC", "log loss", "accuracy", "AUC lead"]


def variants(targeted):
    """For each row of the table, the patch that leaves its model or term out."""
    found = {"nothing": nullcontext()}
    listing = "FOR_TARGET" if targeted else "FOR_EACH_COLUMN"
    for model in (models := getattr(quick_models, listing)):
        others = [each for each in models if each is not model]
        found[model.__name__] = patch.object(quick_models, listing, others)
    if targeted:
        found["all losses but the squared"] = patch.object(
            model_terms, "losses_of", lambda *arguments: {losses.squared_error: 1}
        )
        found["whitening of classes' losses"] = patch.object(tuning, "LOSS_RIDGE", 1e3)
    found["effects of levels"] = patch.object(Dataset, "many_levels", [])
    found["pair sums"] = patch.object(objective, "Pairs", lambda *arguments: None)
    return found


def measure(case, left_out, seeds):
    """By metric, the case's scores and the random splits'; and the splits' seconds."""
    with variants(case.targeted)[left_out]:
        return agreement.scores(case, seeds)


def main():
    options = tables.arguments(
        __doc__,
        sizes={"nargs": "*", "default": list(TABLES), "choices": list(TABLES)},
        designs={"nargs": "*", "default": list(DESIGNS), "choices": list(DESIGNS)},
        seeds={"type": int, "default": 20},
    )
    seeds = 2 if options.quick else options.seeds
    with ProcessPoolExecutor() as pool:
        for size in options.sizes:
            for design in options.designs:
                cases = [replace(case, **DESIGNS[design]) for case in TABLES[size]]
                heading(f"{size} tables, {design}: left out", *METRICS, "cost")
                for left_out in variants(cases[0].targeted):
                    tasks = [pool.submit(measure, case, left_out, seeds) for case in cases]
                    results, seconds = zip(*(task.result() for task in tasks), strict=True)
                    if left_out == "nothing":
                        full_cost = sum(seconds)
                    errors = [agreement.summary(results, metric)[1] for metric in METRICS]
                    row(left_out, *errors, f"{sum(seconds) / full_cost:.2f}")


if __name__ == "__main__":
    main()
