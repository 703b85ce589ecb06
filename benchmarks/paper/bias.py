"""The test error of polynomials fitted around a parabola, less their true error."""

import matplotlib.pyplot as plt
import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import roots_hermitenorm

from benchmarks.measures import heading, row
from benchmarks.paper.common import boxes, held_out, parabola

METHODS = ("random", "CADEX", "DUPLEX", "ccp", "balanced")
DEGREES = (1, 2, 3, 4, 5)
NODES, WEIGHTS = roots_hermitenorm(20)


def errors(table, mask):
    for degree in DEGREES:
        fit = Polynomial.fit(table["x"][~mask], table["y"][~mask], degree)
        # Quadrature is exact here: the true error is 1 + E(x² - fit(x))² for standard normal x.
        true = 1 + np.average((NODES**2 - fit(NODES)) ** 2, weights=WEIGHTS)
        yield np.mean((table["y"][mask] - fit(table["x"][mask])) ** 2) - true


def run(options):
    """Each repeat draws a new table, so that the spread includes the luck of the draw."""
    figure, panels = plt.subplots(1, 2, figsize=(12, 4), sharey=True)
    heading("degree 2: mean (sd)", *METHODS)
    for axes, count in zip(panels, (100, 500), strict=True):
        found = np.empty((2 if options.quick else 100, len(METHODS), len(DEGREES)))
        for seed, at in np.ndindex(found.shape[:2]):
            table = parabola(1000, seed)
            # As in the paper, the two older methods do not see the response.
            seen = table[["x"]] if METHODS[at].isupper() else table
            found[seed, at] = list(errors(table, held_out(METHODS[at], seen, count, seed)))
        for at, degree in enumerate(DEGREES):
            keys = boxes(axes, found[:, :, at], METHODS, degree + np.linspace(-0.32, 0.32, 5), 0.13)
        axes.axhline(0, color="black", linewidth=0.7)
        axes.set_yscale("symlog", linthresh=0.5)
        ticks = [-10, -2, -0.5, -0.25, 0, 0.25, 0.5, 2, 10]
        axes.set_yticks(ticks, map(str, ticks))
        axes.set(title=f"{count // 10}% test", xlabel="degree of the polynomial", ylim=(-20, 20))
        row(
            f"{count // 10}% test",
            *(f"{each.mean():+.3f} ({each.std():.3f})" for each in found[:, :, 1].T),
        )
    panels[0].set_ylabel("test error less true error (linear within ±0.5)")
    figure.legend(keys, METHODS, loc="outside lower center", ncols=5, frameon=False)
    return figure
