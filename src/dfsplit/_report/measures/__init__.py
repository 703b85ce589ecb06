"""How far the parts differ, as numbers. Nothing here words a sentence or draws.

`distributions.py` describes each part of a variable. From that description alone, `columns.py`
makes the distances and `statistics.py` the means and shares, so a Dask frame can use both.
`table.py` does this for a table in memory. `chance.py` has what a random split would give,
`copies.py` counts leaked rows, `pictures.py` bins values for drawing, and `ticks.py` reads times.

Of the report, it imports only `parts.py`.
"""
