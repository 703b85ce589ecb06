"""The search of method="energy". Start at `Energy`, in blocks.py.

It cuts the table into blocks. exchange.py anneals the rows of one block, and fields.py tells it
how the rest of the table pulls on them. This folder may import from the solver's other three, and
none of them imports it.
"""
