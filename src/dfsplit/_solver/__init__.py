"""Assigns rows to parts. It imports numpy, scipy and `_numeric`, and knows nothing of frames.

A `Problem` (problem.py) says what must hold: sizes, strata, groups and fixed rows. `solve`
(solve.py) returns an *assignment*, the part of each row. The route through the folders is:

1. start/ works out each stratum's quota in each part, and deals the items out at random.
2. objective/ gives each row a vector of features. A part's *imbalance* is the sum of its rows'
   vectors, which is 0 if the part looks just like the table.
3. search/ swaps items between the parts to shrink the imbalances, and keeps the quotas. Whole
   groups cannot be dealt to exact quotas, so it also brings them as near as it can.
4. energy/ takes the place of steps 2 and 3 for method="energy", and lowers the energy distance
   itself.

crossing/ stands apart from that route. It assigns values and not rows, for crossing="drop".

The caller picks the search, and hands it to `solve`. tuning.py has the constants that trade one
quality of a split for another.
"""
