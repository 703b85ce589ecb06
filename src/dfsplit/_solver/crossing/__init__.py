"""Sends values to parts, so that few rows have their values in different parts.

This is graph partitioning. Each value is a node, and each row an edge between its values. A row is
*kept* if all its values are in one part, and else it *crosses*.

1. graph.py holds the nodes and edges, and features.py gives each row the features to balance.
2. score.py says what an assignment of the nodes is worth.
3. partition.py drives the search. It merges nodes into ever fewer clusters (coarsen.py), assigns
   those, and moves nodes between the parts at each finer level (moves.py). A level with few
   nodes gets a more thorough search.

All sums over rows are of integers, so they do not depend on the processor.
"""
