"""What a user calls: signatures, docstrings, checks of arguments, and results.

The functions are in `balanced.py`, `random.py`, `time.py`, `classic.py`, `report.py` and
`score.py`, and `accessors.py` makes methods of them. `arrays/` serves `dfsplit.model_selection`.
What they share is below::

    results.py, time_folds.py       Split, Parts, Folds and TimeFolds; as_cv.py serves them as cv=
    start.py                        picks the route of a request, and when it runs
    runs.py                         hold a table and its outcome, now or later
    streams.py, expressions.py      splits as steps of a polars plan, and as expressions
    views.py                        cuts parts and labels from an assignment
    arguments.py                    reads single arguments
    mistakes.py, foreign_names.py   tell a mistaken call what to write instead

It may import every other package but `_dask`, which builds on this one.
"""
