"""`by_time`. Imports the shared stages, and no other call."""
