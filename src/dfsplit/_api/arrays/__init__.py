"""Reads scikit-learn's arguments for `dfsplit.model_selection`. Imports only the shared stages."""
