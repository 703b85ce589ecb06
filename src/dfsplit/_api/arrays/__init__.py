"""Splits the arrays of `dfsplit.model_selection`. Imports scikit-learn and the shared stages."""
