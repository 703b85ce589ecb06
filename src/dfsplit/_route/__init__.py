"""From a table in memory to the part of each row: see `pipeline.split_table`. Imports `checks`."""
