"""From a request and a table in memory to the part of each row. Start at `pipeline.split_table`.

`constraints.py` states the solver's problem, from `grouping.py`, `copies.py`, `keep.py`, `cover.py`
and `by_level.py`. `methods.py` has it solved, and `shortfalls.py` says what could not be met.
`crossing.py`, `like.py` and `key.py` are the routes of ``crossing="drop"``, ``subset(like=...)``
and ``random(key=...)``.
"""
