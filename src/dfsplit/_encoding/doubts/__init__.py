"""Signs that a file was misread, or that text stands for something else.

Nothing here changes the data. Each doubt becomes a warning, with code that the user can paste.

- `collect` gathers them, one for each cause.
- `misreadings`: faults of the whole table, such as the wrong separator.
- `lookalikes`: text that looks like numbers or dates. `number_text` and `date_text` work out how
  it is spelled, and `casts` writes the code for that.
- `spellings`: several spellings of one level.

Of dfsplit, this imports `_encoding`, `_frames`, `_numeric` and `_messages`.
"""
