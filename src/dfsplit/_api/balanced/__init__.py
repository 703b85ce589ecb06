"""`support`, `folds`, `parts` and `subset`. Imports the shared stages, and no other call."""
