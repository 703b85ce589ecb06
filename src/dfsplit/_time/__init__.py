"""Cuts a table along time, for `by_time` and `time_folds`.

Each line imports only from those under it::

    batches.py       a holdout at given instants, one batch of a lazy frame at a time
    route.py         from a table to its assignment; start here
    review.py        the errors, warnings and lines of the repr that a cut calls for
    fold_spans.py    where folds lie, for their repr and their plot
    purging.py       takes the rows that `known_at` and `groups` rule out from their parts
    counts.py        what a cut comes to, in figures that add up over partitions
    assignment.py    the part of each row, or its part in every fold
    cuts.py          where the parts of each series start and stop
    cells.py         the rows, sorted by series and time
    scale.py         what the numbers in a column of times mean
    calendar.py      months, and days in a time zone
    search.py        the instants within a distance of others, without rounding
"""
