"""Distances, neighbours, exact arithmetic and threads, in numpy and scipy alone."""
