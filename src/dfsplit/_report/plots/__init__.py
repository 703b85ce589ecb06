"""A summary as matplotlib figures. Nothing imports this before a plot is asked for.

`layout.py` arranges the panels of `panels.py` and `scatter.py` in a figure, and `axes.py` has what
they share. Sizes of text and marks are in points, and those of figures in inches.

Of the report, it imports only `summary.py`, `render/`, `measures/` and `parts.py`.
"""

try:
    import matplotlib.pyplot  # noqa: F401
except ImportError as error:
    raise ImportError(
        "Plots need matplotlib, which is dfsplit's `plot` extra: pip install matplotlib"
    ) from error
