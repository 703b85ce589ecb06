"""How far support points stray from the levels of one nominal column, under four codings."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial.distance import cdist, pdist

import dfsplit
from benchmarks.measures import heading, row
from dfsplit._encoding.contrasts import CONTRASTS

STYLES = {"treatment": "o-", "sum": "s-", "helmert": "^-", "polynomial": "v--"}


def levels_of(coding, count):
    table = CONTRASTS[coding](count)
    return (table - table.mean(axis=0)) / table.std(axis=0, ddof=1)


def points_for(levels, options):
    copies = 50 if options.quick else 1000
    return dfsplit.support_points(np.repeat(levels, copies, axis=0), len(levels) * copies // 10)


def mean_correlation(levels):
    return np.abs(np.corrcoef(levels.T)[np.triu_indices(levels.shape[1], 1)]).mean()


def run(options):
    figure, (top, bottom) = plt.subplots(2, 3, figsize=(11, 6.5))
    for axes, coding in zip(top, STYLES, strict=False):
        levels = levels_of(coding, 3)
        axes.scatter(
            *levels.T, marker="D", s=90, facecolors="none", edgecolors="#d55e00", label="levels"
        )
        axes.scatter(*points_for(levels, options).T, s=6, color="#0072b2", label="support points")
        axes.set(title=f"{coding} coding, three levels", xlim=(-1.5, 1.5), ylim=(-1.5, 1.5))
    top[0].legend()
    counts = range(3, 5 if options.quick else 11)
    heading("RMS distance from the nearest level", *map(str, counts))
    for (coding, style), colour in zip(
        STYLES.items(), ("#d55e00", "#e69f00", "#0072b2", "#009e73"), strict=True
    ):
        tables = [levels_of(coding, count) for count in counts]
        strays = [
            np.sqrt(cdist(points_for(t, options), t, "sqeuclidean").min(axis=1).mean())
            for t in tables
        ]
        curves = strays, [*map(mean_correlation, tables)], [pdist(t).min() for t in tables]
        for axes, curve in zip(bottom, curves, strict=True):
            axes.plot(counts, curve, style, color=colour, label=coding)
        row(coding, *(f"{stray:.2g}" for stray in strays))
    titles = (
        "RMS distance from the nearest level",
        "mean absolute correlation",
        "least distance between levels",
    )
    for axes, title in zip(bottom, titles, strict=True):
        axes.set(title=title, xlabel="levels", ylim=(0, None))
    bottom[1].legend()
    return figure
