"""What a user calls: signatures, docstrings, checks of arguments, and results.

The functions are in `balanced.py`, `random.py`, `time.py`, `classic.py`, `report.py` and
`score.py`, and `accessors.py` makes methods of them. `arrays/` serves `dfsplit.model_selection`.
What they share is below::

    results.py, time_folds.py       Split, Parts, Folds and TimeFolds; as_cv.py serves them as cv=
    runs.py                         apply a request now, or later for a lazy frame
    views.py                        cuts parts and labels from an assignment
    arguments.py                    reads single arguments
    mistakes.py, foreign_names.py   tell a mistaken call what to write instead

It may import every other package but `_dask`, which builds on this one.
"""
