"""Signs that a file was misread, or that text stands for something else.

Nothing here changes the data. Each doubt becomes a warning that names the cause, and the argument
to add or the cast to make. It writes no whole call, as it cannot know how the file was read.

- `collect` gathers them, one for each cause.
- `misreadings`: faults of the whole table, such as the wrong separator.
- `lookalikes`: text that looks like numbers or dates. `number_text` and `date_text` work out how
  it is spelled.
- `spellings`: several spellings of one level.
"""
