"""The methods that the experiments compare, and the simulated table that several use."""

import numpy as np
import pandas as pd

import dfsplit

COLOURS = {
    "random": "#8c8c8c",
    "stratified": "#56b4e9",
    "CADEX": "#cc79a7",
    "DUPLEX": "#009e73",
    "ccp": "#e69f00",
    "balanced": "#0072b2",
}


def held_out(method, table, count, seed=0, target=None):
    """Marks the `count` test rows that `method` chooses."""
    if method == "CADEX":
        # The paper tests on the rows that CADEX picks, which dfsplit gives to train.
        return ~dfsplit.kennard_stone(table, len(table) - count).mask.to_numpy()
    if method == "DUPLEX":
        return dfsplit.duplex(table, count).mask.to_numpy()
    if method in ("random", "stratified"):
        strata = target if method == "stratified" else None
        return dfsplit.random(table, count, stratify=strata, random_state=seed).mask.to_numpy()
    return dfsplit.support(
        table, count, method=method, duplicates="free", random_state=seed
    ).mask.to_numpy()


def parabola(rows, seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=rows)
    return pd.DataFrame({"x": x, "y": x**2 + rng.normal(size=rows)})


def boxes(axes, values, methods, positions, width):
    drawn = axes.boxplot(
        values,
        positions=positions,
        widths=width,
        patch_artist=True,
        manage_ticks=False,
        medianprops={"color": "black"},
        flierprops={"markersize": 2},
    )
    for box, method in zip(drawn["boxes"], methods, strict=True):
        box.set_facecolor(COLOURS[method])
    return drawn["boxes"]
