"""A summary as text (`text.py`) and as HTML (`html.py`, with `sparklines.py`).

The rest is what those two and the plots share: `verdict.py`, `wording.py`, `colours.py`, `scale.py`
for values in a column's own units, and `grid.py` for its statistics.

Of the report, it imports only `summary.py`, `measures/` and `parts.py`. It needs no matplotlib.
"""
