"""Neutral columns in; a standardized matrix in canonical order, and a record of how, out.

`table.encode` takes a table through these steps:

1. `settings` and `roles` turn the caller's options into positions of columns.
2. `variables` opens each column into flat variables, and `summary` sums each of them up.
   `ids` tells row numbers from measurements, and `texts` free text from ids.
3. `encoder` fits one of the `coders` to each summary, and applies them. `contrasts` has the
   codings of levels, and `record` tells the user what was done.
4. `order` sorts the rows by the random numbers of `row_hashes`, whose one hash of a row's values
   also serves `ids`, `coincidences` and the shuffles of partitions.

Beside that way, `strata`, `tags` and `classes` read the columns to stratify by, `groups` those that
hold rows together, `copies` finds rows that are copies, `coincidences` tells whether chance
explains them, and `diagnostics` warns of columns that were probably misread.

Of dfsplit, this imports `_frames`, `_numeric` and `_messages`.
"""
