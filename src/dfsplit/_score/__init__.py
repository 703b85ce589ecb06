"""Scores models on a split, with intervals. Start at `evaluate`, in evaluation.py.

1. `design` says which rows are fitted on and tested, and which vary together.
2. `truth` reads the target, and `metrics` or `own_metric` says how predictions are judged.
3. `models` fits the caller's models, and checks what they predict.
4. `stand_in` imitates each model on the whole table, which narrows a holdout's interval.
5. `intervals` goes from each unit's influence on a score to the score's interval.
6. `judge` keeps that within the metric's range, and makes a `Score` of it.
7. `scores` compares several.

Of dfsplit, this imports every package but `_api` and `_dask`.
"""
