"""Scores models on a split, with intervals: predict, and then measure.

    split + models --predict--> a record --measure--> scores

The record knows no metric, and measuring knows no model. Start at evaluation.py.

To predict, in `record`:

- `design` says which rows are fitted on and tested, and `stored` reads that from stored labels.
- `truth` reads the target, and `inputs` chooses the columns that a model gets.
- `models` fits the caller's models, and `responses` reads what they predict.
- `stand_in` imitates each model on the whole table, which narrows a holdout's interval.

To measure, in `measuring`:

- `choice` reads the metric. `metrics` has the built-in ones, and `scorers` has scikit-learn's.
  `replication` gives those and the caller's own functions their influences.
- `intervals` goes from the influences to an interval, and `inference` keeps it within what the
  metric allows.
- `score` and `scores` are the results, and `subgroups` divides the rows for them.
- `tables` makes frames, `display` text and HTML, and `plots` figures.

It may import `_display`, `_encoding`, `_frames`, `_given_splits`, `_messages`, `_numeric` and
`_solver`.
"""
