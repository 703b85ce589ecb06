"""The functions that measure a table or a split. Imports the shared stages, and no other call."""
