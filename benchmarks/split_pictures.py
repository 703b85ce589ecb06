"""Pictures of which rows a split takes. `benchmarks.pictures` saves them."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

import dfsplit
from benchmarks import tables

COLOURS = {"train": "#9ecae1", "test": "#d55e00", "in no part": "#e8e8e8"}
#: For the values of the table's own columns, which must not look like parts.
VALUE_COLOURS = [
    "#54278f",
    "#9e9ac8",
    "#00693e",
    "#74c476",
    "#252525",
    "#969696",
    "#8c6d31",
    "#e7cb94",
]


def _add_legend(figure, parts):
    handles = [Patch(color=COLOURS[part], label=part) for part in parts]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(parts), frameon=False)


def blocks():
    """The houses of Ames on a map, split plainly and by squares of 1 km."""
    houses = tables.r_table("modeldata", "ames")
    houses = houses[["Longitude", "Latitude", "Gr_Liv_Area", "Sale_Price"]]
    km_in_degree = [111 * np.cos(np.radians(houses["Latitude"].mean())), 111]
    km = houses[["Longitude", "Latitude"]] * km_in_degree
    east, north = (km - km.min() // 1).to_numpy().T

    figure, panels = plt.subplots(1, 2, figsize=(9.5, 4.9), sharey=True, layout="constrained")
    calls = {"houses.split(0.2)": None, "houses.split(0.2, groups=km // 1)": km // 1}
    for axes, (title, groups) in zip(panels, calls.items(), strict=True):
        labels = dfsplit.support(houses, 0.2, groups=groups).labels
        for part in ("train", "test"):
            is_in = (labels == part).to_numpy()
            axes.scatter(east[is_in], north[is_in], s=7, color=COLOURS[part], linewidths=0)
        axes.set_title(title, family="monospace", fontsize=11)
        axes.set(xlabel="km east", aspect="equal", axisbelow=True)
        axes.set_xticks(np.arange(east.max() + 1))
        axes.set_yticks(np.arange(north.max() + 1))
        axes.grid(groups is not None)
    panels[0].set_ylabel("km north")
    _add_legend(figure, ["train", "test"])
    return figure


def _games():
    """A made-up season of 60 games. Eight teams take turns to host, mostly their own rival."""
    rng = np.random.default_rng(0)
    home = np.arange(60) * 8 // 60
    rival = np.where(home % 2 == 0, home + 1, home - 1)
    away = np.where(rng.random(60) < 0.8, rival, (home + rng.integers(2, 7, size=60)) % 8)
    return pd.DataFrame(
        {
            "day": np.arange(60),
            "draw": rng.permutation(60) < 12,
            "home": home,
            "away": away,
            "crowd": rng.normal(size=60),
        }
    )


def kinds():
    """One strip for each kind of split, under strips for the columns that they go by."""
    games = _games()
    splits = {
        "split(0.25)": [games.split(0.25)],
        'split(0.25, stratify="draw")': [games.split(0.25, stratify="draw")],
        'split(0.25, groups="home")': [games.split(0.25, groups="home")],
        'split(0.25, crossing="drop",\ndisjoint=[["home", "away"]])': [
            games.split(0.25, disjoint=[["home", "away"]], crossing="drop")
        ],
        'split.by_time("day", 0.25)': [games.split.by_time("day", 0.25)],
        'split.time_folds("day", 3)': list(games.split.time_folds("day", 3)),
    }
    strips = {
        "draw": [np.where(games["draw"], "#252525", "#f7f7f7")],
        "home": [np.take(VALUE_COLOURS, games["home"])],
        "away": [np.take(VALUE_COLOURS, games["away"])],
    }
    n_columns = len(strips)
    for call, results in splits.items():
        strips[call] = [result.labels.fillna("in no part").map(COLOURS) for result in results]

    figure, axes = plt.subplots(figsize=(9.5, 4.6), layout="constrained")
    top, middles = 0.0, []
    for number, lines in enumerate(strips.values()):
        # The table's columns lie close together, and the splits further apart.
        top += 0.1 if number < n_columns else 0.7
        cells = np.array([[to_rgb(colour) for colour in line] for line in lines])
        heights = top + np.arange(len(lines) + 1)
        axes.pcolormesh(np.arange(len(games) + 1), heights, cells, edgecolors="white", linewidth=1)
        middles.append(heights.mean())
        top = heights[-1]
    axes.set_yticks(middles, strips, family="monospace")
    axes.set(ylim=(top, 0), xlabel="day")
    axes.set_title("Each column is one of 60 made-up games. Each team has a colour.", fontsize=11)
    axes.tick_params(axis="y", length=0)
    axes.spines[:].set_visible(False)
    _add_legend(figure, COLOURS)
    return figure
