"""The figure and the plain style of every plot. Nothing imports this before one is asked for."""

from typing import TypedDict

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError(
        "Plots need matplotlib, which is dfsplit's `plot` extra: pip install matplotlib"
    ) from error


class _TextOptions(TypedDict):
    parse_math: bool
    usetex: bool


#: Users' text is drawn as typed, never as mathematics.
PLAIN: _TextOptions = {"parse_math": False, "usetex": False}
#: The size of notes and of the text at tick marks.
SMALL_FONT = 8


class _ShownOnce(Figure):
    def _repr_mimebundle_(self, **options: object) -> None:
        """A notebook calls this as it shows the figure. It would show an open one again later."""
        if "inline" in plt.get_backend():
            plt.close(self)


def new_figure(width: float = 8, height: float = 6) -> Figure:
    """One that shows once, as those of pandas' ``df.plot()`` do."""
    return plt.figure(figsize=(width, height), layout="constrained", FigureClass=_ShownOnce)


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=SMALL_FONT)
