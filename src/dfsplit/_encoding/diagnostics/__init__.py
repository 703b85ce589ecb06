"""Signs that a file was misread. Each gives a message that names the cause, and changes no data.

No message guesses a format or a count of lines, as a table does not show how it was read.

- `layout`: faults of the whole table, such as the wrong separator or a row of totals.
- `columns`: faults of single columns, with the help of `text_types` and `spellings`.
"""
