"""Splits a table that is held in partitions. Only summaries of them reach the client.

`run.py` drives a call, and gives the partitions common dtypes and one encoder (`survey.py`).
`kinds.py` has their rows assigned, for each kind of split::

    balanced.py  pilot.py, census.py and plan.py, and then the jobs on the workers
    copies.py    before and after that, where copies stay together
    timeline.py  a split by time, or folds in time
    keys.py      a split by key, which needs none of these passes until it is reported on

`collections.py` makes Dask frames of the assigned partitions, and `report.py` adds up their
tallies. It may import every other package, and only `dfsplit.dask` imports it.
"""
