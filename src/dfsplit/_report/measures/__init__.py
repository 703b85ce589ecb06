"""How far the parts differ, as numbers. Nothing here words a sentence or draws.

`distributions.py` holds the description of each part of a variable, and `tallies.py` makes that of
a number, from all the rows or from partitions. From it alone, `columns.py` makes the distances and
`statistics.py` the means and shares. `chance.py` has what a random split would give, `copies.py`
counts leaked rows, and `pictures.py` bins values for drawing.

Of the report, it imports only `parts.py`.
"""
