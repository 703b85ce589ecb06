"""What reports and scores share to show themselves: `text`, `markup`, `colours` and `figures`.

Only `figures` needs matplotlib. Nothing here imports the rest of dfsplit.
"""
