"""Arithmetic on arrays, which knows nothing of tables, columns or splits.

- `points`: the coded matrix. `arrays`: names for array types.
- `exact`: matrix products that give the same bits on every processor.
- `partition`, `neighbours`, `near_copies`: which rows lie close together.
- `similar`: which texts or vectors are alike.
- `energy`: the energy distance.
- `counting`, `hashing`: work on integer keys.
- `workers`, `progress`: threads and the progress bar.

It imports nothing else from dfsplit.
"""
