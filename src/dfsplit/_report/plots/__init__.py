"""A summary as matplotlib figures. Nothing imports this before a plot is asked for.

`layout.py` arranges the panels of `panels.py` and `scatter.py` in a figure, and `axes.py` has what
they share. Sizes of text and marks are in points, and those of figures in inches.

Of the report, it imports only `summary.py`, `render/`, `measures/` and `parts.py`.
"""

# This comes first, as it says how to install matplotlib.
import dfsplit._display.figures  # noqa: F401
