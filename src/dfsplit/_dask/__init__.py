"""Splits a table that is held in partitions."""
