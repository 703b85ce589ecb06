"""What may make a test score wrong although the parts look alike, in words.

A check is a function that takes the `Evidence` of `evidence.py` and returns a list of its
`Finding`, or None if it cannot judge. Each names a cure. `checklist.py` lists the checks,
which stand in the files of their subjects. `ranks.py` has the statistics they share.

Of the report, it imports only `measures/` and `parts.py`.
"""
