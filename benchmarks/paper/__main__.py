"""Reruns the experiments of the paper, and saves a figure for each."""

from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks import tables
from benchmarks.paper import bias, codings, pictures, real_tables

EXPERIMENTS = {
    "marginals": pictures.marginals,
    "validation": pictures.validation,
    "bias": bias.run,
    "codings": codings.run,
    "classes": pictures.classes,
    "tables": real_tables.run,
}

if __name__ == "__main__":
    options = tables.arguments(
        __doc__,
        out={"type": Path, "default": Path("build/figures"), "help": "the folder for the figures"},
        only={"nargs": "+", "choices": EXPERIMENTS, "default": EXPERIMENTS},
    )
    options.out.mkdir(parents=True, exist_ok=True)
    plt.rcParams.update(
        {
            "figure.constrained_layout.use": True,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "font.size": 9,
        }
    )
    for name in options.only:
        EXPERIMENTS[name](options).savefig(options.out / f"{name}.png", dpi=100)
