"""`random`, with or without a key. Imports the shared stages, and no other call."""
