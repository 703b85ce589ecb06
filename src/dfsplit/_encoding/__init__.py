"""Neutral columns in; a standardized matrix in canonical order, and a record of how, out."""
