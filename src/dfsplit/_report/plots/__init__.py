"""A summary as matplotlib figures. Nothing imports this before a plot is asked for.

`layout.py` arranges the panels of `panels.py` and `scatter.py` in a figure, and `axes.py` has what
they share. Sizes of text and marks are in points, and those of figures in inches.

Of the report, it imports only `summary.py`, `render/`, `measures/` and `parts.py`.
"""

# Whichever plot is asked for, this is the import that says how to get matplotlib.
from dfsplit._report.plots import figures as figures
