"""Tells free text, such as messages, from ids and levels. Only its length is balanced."""

from collections.abc import Sequence

import numpy as np

from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Categorical, Flat, Numbers, is_blank
from dfsplit._numeric.counting import count_keys

#: Leads from a column of free text to its length in characters.
LENGTH = ("length",)
#: Free text has at least so many distinct values, and one for every so many rows.
FEWEST_TEXTS, MOST_ROWS_EACH = 20, 4
#: Its mean number of words, or of letters in a script that needs no spaces. Fewer take in names.
FEWEST_WORDS, FEWEST_LETTERS = 4, 6


def is_free_text(column: Flat) -> bool:
    if not isinstance(column, Categorical) or not column.text:
        return False
    texts = len(column.levels)
    if texts < max(FEWEST_TEXTS, np.count_nonzero(column.codes >= 0) / MOST_ROWS_EACH):
        return False
    try:
        joined = "".join(column.levels).encode("utf-8", "surrogatepass")
    except TypeError:
        # Some cells are other objects.
        return False
    by_byte = count_keys(np.frombuffer(joined, np.uint8), 256)
    # In UTF-8 the letters of Asian scripts start with these bytes. 0xE2 starts punctuation.
    letters = by_byte[0xE0:0xEE].sum() - by_byte[0xE2]
    is_long = 1 + by_byte[ord(" ")] / texts >= FEWEST_WORDS or letters / texts >= FEWEST_LETTERS
    # A date that is written out, or a list of numbers, has words enough too.
    return bool(is_long and by_byte[ord("0") : ord("9") + 1].sum() < len(joined) / 4)


def with_lengths(variables: Sequence[Variable]) -> list[Variable]:
    """The variables of a whole table, with each column of free text followed by its length."""
    found = []
    for variable in variables:
        found.append(variable)
        column = variable.column
        if not variable.path and isinstance(column, Categorical) and is_free_text(column):
            # One reader takes "NA" for a missing value where another keeps it as text.
            lengths = [
                np.nan if len(text) < 9 and is_blank(text) else len(text) for text in column.levels
            ]
            values = Numbers(np.array([*lengths, np.nan])[column.codes], kind="text")
            found.append(Variable((variable.position, LENGTH), variable.name, values))
    return found


def free_texts(variables: Sequence[Variable]) -> list[Variable]:
    """Those of the variables that `with_lengths` has given a length."""
    positions = {variable.position for variable in variables if is_length(variable)}
    return [each for each in variables if each.position in positions and not each.path]


def is_length(variable: Variable) -> bool:
    return isinstance(variable.column, Numbers) and variable.column.kind == "text"
