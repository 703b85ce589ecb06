"""Where each method puts its test rows, on small simulated tables."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import gaussian_kde

import dfsplit
from benchmarks.measures import heading, published_coding, relative_energies, row
from benchmarks.paper.common import COLOURS, held_out, parabola


def _ring(axes, rows, colour, marker="o", label=None):
    axes.scatter(
        rows["x"],
        rows["y"],
        s=55,
        marker=marker,
        facecolors="none",
        edgecolors=colour,
        linewidths=1.4,
        label=label,
    )


def _panel(axes, table, method, mask):
    energy = relative_energies(published_coding(table), [mask])[0]
    axes.set(title=f"{method}: relative energy {energy:.2g}", xlabel="x", ylabel="y")


def marginals(options):
    """100 test rows out of 1,000 from a bivariate normal with correlation one half."""
    draws = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 1000)
    table, line = pd.DataFrame(draws, columns=["x", "y"]), np.linspace(-4, 4, 200)
    figure, grid = plt.subplots(3, 4, figsize=(12, 6.5), height_ratios=[2.4, 1, 1], sharey="row")
    for (top, *below), method in zip(grid.T, ("CADEX", "DUPLEX", "ccp", "balanced"), strict=True):
        mask = held_out(method, table, 100)
        top.scatter(table["x"], table["y"], s=4, color="#999")
        _ring(top, table[mask], COLOURS[method])
        _panel(top, table, method, mask)
        for axes, name in zip(below, table, strict=True):
            axes.hist(table[name], 25, density=True, color="#ccc")
            axes.plot(
                line, gaussian_kde(table[name][mask])(line), color=COLOURS[method], linewidth=2
            )
            axes.set(xlabel=name, ylabel="density")
    return figure


def validation(options):
    """20 test rows, and then 20 validation rows, out of 100 around a parabola."""
    table = parabola(100, 0)
    figure, grid = plt.subplots(2, 3, figsize=(11, 6.5), sharex=True, sharey=True)
    for (top, bottom), method in zip(grid.T, ("random", "ccp", "balanced"), strict=True):
        if method == "random":
            split = dfsplit.random(table, 20, valid_size=20)
        else:
            split = dfsplit.support(table, 20, valid_size=20, method=method, duplicates="free")
        for axes in (top, bottom):
            axes.scatter(table["x"], table["y"], s=8, color="#777")
            _ring(axes, split.test, "#e69f00", label="test")
        _ring(bottom, split.valid, "#009e73", "s", "valid")
        _panel(top, table, f"{method}, test", split.mask)
        _panel(bottom, table, f"{method}, valid", split.labels == "valid")
    grid[1, 0].legend()
    return figure


def classes(options):
    """20 test rows out of 100, with a response of three classes."""
    table = parabola(100, 0)
    x, y = published_coding(table).T
    table["class"] = np.select([6 * x + y + 6 < 0, -6 * x + y + 6 < 0], ["left", "right"], "middle")
    figure, grid = plt.subplots(1, 4, figsize=(13, 3.6), sharey=True)
    heading("test rows", *sorted(set(table["class"])))
    row("a fifth of the table", *(table["class"].value_counts().sort_index() / 5))
    for axes, method in zip(grid, ("random", "stratified", "ccp", "balanced"), strict=True):
        mask = held_out(method, table, 20, target="class")
        styles = zip(table.groupby("class"), "s^P", ("#d55e00", "#009e73", "#0072b2"), strict=True)
        for (name, rows), marker, colour in styles:
            axes.scatter(rows["x"], rows["y"], s=12, marker=marker, color=colour, label=name)
        _ring(axes, table[mask], "black", label="test")
        _panel(axes, table, method, mask)
        row(method, *pd.Series(mask).groupby(table["class"]).sum())
    grid[0].legend(loc="upper center", ncols=2)
    return figure
