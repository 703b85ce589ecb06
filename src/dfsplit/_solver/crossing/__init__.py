"""Sends values to parts, so that few rows have their values in different parts.

This is graph partitioning. Each value is a node, and each row an edge between its values (graph.py).
A row is *kept* if all its values are in one part, and else it *crosses*. score.py says what an
assignment is worth, with the features of features.py. partition.py drives the search: it merges
nodes into ever fewer clusters (coarsen.py), assigns those, and moves nodes between the parts at
each finer level (moves.py).

All sums over rows are of integers, so they do not depend on the processor.
"""
