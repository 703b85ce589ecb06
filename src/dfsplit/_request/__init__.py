"""What a call asks for, checked as far as is possible before any row is read.

Each kind of split has a request of its own: in `balanced.py`, `by_key.py` and `timing.py`.
`request.py` has what they share. `sizes.py` turns shares into rows, `lengths.py` reads durations,
and `types.py` has the types of the public arguments.
"""
