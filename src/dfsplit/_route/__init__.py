"""From a request and a table in memory to the part of each row, in an `outcome.Outcome`.

Each kind of split has one function: in `balanced.py`, `crossing.py`, `like.py` and `key.py`, and
for splits by time in the package `_time`. Start at `balanced.split_balanced`. For it,
`constraints.py` states the solver's problem, from `grouping.py`, `copies.py`, `keep.py`, `cover.py`
and `by_level.py`. `methods.py` has it solved, and `shortfalls.py` says what could not be met.
"""
