"""What may make a test score wrong although the parts look alike, in words.

A check is a function that takes the `Evidence` of `evidence.py` and returns its findings, as a
list of sentences. Each finding names its cure. `checklist.py` lists the checks, which stand in
the files of their subjects. `ranks.py` has the statistics that `drift.py` and `entities.py` share.

Of the report, it imports only `measures/` and `parts.py`.
"""
