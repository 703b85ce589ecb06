"""The public functions and results, and the way of a call from its options to its parts.

What a user calls::

    balanced/   support, folds, parts, subset
    random/     random, with or without a key
    time/       by_time, time_folds
    classic/    kennard_stone, duplex, spxy, support_points
    report/     report, energy_distance, optimal_test_size
    score.py    score
    arrays/     `train_test_split`, and what the splitters of `dfsplit.model_selection` share

`accessors.py` makes methods of them. What they share is below, and each line imports only from
those under it::

    results.py  Split, Parts and Folds
    runs.py     applies a request now, or later for a lazy frame
    views.py    cuts parts and labels from an assignment
    route/      from a table to an assignment; start at `pipeline.split_table`
    checks/     from a call's arguments to a `Request`
    types.py    the types of the public arguments

It may import every other package but `_dask`, which builds on this one.
"""
