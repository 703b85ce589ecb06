"""What a call asks for, checked as far as is possible before any row is read.

`request.py` holds it all. `sizes.py` turns shares into rows, `timing.py` and `lengths.py` read the
options of a split by time, and `types.py` has the types of the public arguments.
"""
