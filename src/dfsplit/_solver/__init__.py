"""The solvers, in numpy and scipy alone: arrays in, row positions out."""
