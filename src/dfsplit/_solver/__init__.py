"""Assigns rows to parts, in numpy and scipy alone. Start at `driver`, then `features`."""
