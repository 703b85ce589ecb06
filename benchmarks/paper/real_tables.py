"""Test scores of a linear model and a random forest over many splits of the paper's ten tables."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV, LogisticRegression
from sklearn.metrics import log_loss, root_mean_squared_error
from sklearn.utils.parallel import Parallel, delayed

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, published_coding, row
from benchmarks.paper.common import boxes, held_out


def scores(table, target, method, seed):
    """RMSE or deviance: of LASSO or logistic regression, and of a random forest."""
    for category in (ConvergenceWarning, dfsplit.SplitWarning):
        warnings.simplefilter("ignore", category)
    mask = held_out(method, table, -(-len(table) // 5), seed, target)
    x, y = published_coding(table.drop(columns=target)), table[target].to_numpy()
    if y.dtype.kind in "if":
        models = (
            LassoCV(cv=5, max_iter=300),
            RandomForestRegressor(50, max_features=1 / 3, random_state=0),
        )
        return [
            root_mean_squared_error(y[mask], m.fit(x[~mask], y[~mask]).predict(x[mask]))
            for m in models
        ]
    found = []
    for model in (LogisticRegression(max_iter=500), RandomForestClassifier(50, random_state=0)):
        # A forest may give the true class no vote at all, which would make the deviance infinite.
        given = 0.999 * model.fit(x[~mask], y[~mask]).predict_proba(x[mask]) + 0.001 / len(
            model.classes_
        )
        found.append(2 * log_loss(y[mask], given, labels=model.classes_, normalize=False))
    return found


def run(options):
    loaded = list(tables.complete(tables.PAPER, options.data))
    figure, grid = plt.subplots(
        -(-len(loaded) // 5), 5, figsize=(13, 1 + 0.55 * len(loaded)), squeeze=False
    )
    heading(
        "over a random split's: linear, forest",
        *(f"{m}: {what}" for m in ("ccp", "balanced") for what in ("mean", "worst", "sd")),
    )
    keys, seeds = {}, range(2 if options.quick else 20)
    for axes, (name, table) in zip(grid.flat, loaded, strict=False):
        target = tables.PAPER[name]
        regression = table[target].dtype.kind in "if"
        methods = ["random", *["stratified"] * (not regression), "ccp", "balanced"]
        runs = Parallel(-1)(
            delayed(scores)(table, target, m, seed) for m in methods for seed in seeds
        )
        found = np.reshape(runs, (len(methods), len(seeds), 2))
        for model in range(2):
            places = model + np.linspace(-0.3, 0.3, len(methods))
            keys |= zip(
                methods, boxes(axes, found[:, :, model].T, methods, places, 0.17), strict=True
            )
        axes.set_xticks([0, 1], ["LASSO" if regression else "logistic", "forest"])
        axes.set(title=name, ylabel="test RMSE" if regression else "test deviance")
        ratios = [
            how(ours, axis=0) / how(found[0], axis=0)
            for ours in found[-2:]
            for how in (np.mean, np.max, np.std)
        ]
        row(name, *(f"{linear:.2f}, {forest:.2f}" for linear, forest in ratios))
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=4, frameon=False)
    return figure
