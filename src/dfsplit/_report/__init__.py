"""Judges a split: one summary, then its text, HTML and plots."""
