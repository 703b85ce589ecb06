"""Opens figures that show once, as those of pandas' ``df.plot()`` do."""

try:
    import matplotlib.pyplot as plt
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError(
        "Plots need matplotlib, which is dfsplit's `plot` extra: pip install matplotlib"
    ) from error


class _ShownOnce(Figure):
    def _repr_mimebundle_(self, **options: object) -> None:
        """A notebook calls this as it shows the figure. It would show an open one again later."""
        if "inline" in plt.get_backend():
            plt.close(self)


def new_figure(width: float = 8, height: float = 6) -> Figure:
    return plt.figure(figsize=(width, height), layout="constrained", FigureClass=_ShownOnce)
