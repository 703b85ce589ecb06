"""Opens a figure, and hands it to the caller so that it shows once."""

import matplotlib.pyplot as plt
from matplotlib.figure import Figure


def new_figure(width: float, height: float) -> Figure:
    return plt.figure(figsize=(width, height), layout="constrained")


def finished(figure: Figure) -> Figure:
    if "inline" in plt.get_backend():
        # A notebook shows the figure that is returned, and would show an open one again.
        plt.close(figure)
    return figure
