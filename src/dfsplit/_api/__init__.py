"""The public functions and results, and the way of a call from options to parts."""
