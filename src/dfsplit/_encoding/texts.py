"""Tells free text, such as messages, from ids and levels. Only its length is balanced."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Categorical, Flat, Numbers, is_blank
from dfsplit._numeric.counting import count_keys

#: Leads from a column of free text to its length in characters.
LENGTH = ("length",)
#: Free text has at least so many distinct values.
FEWEST_TEXTS = 20
#: Its mean number of words. Fewer take in ids and levels. From the second figure on, the texts are
#: sentences even if they are capitalized, or are few.
FEWEST_WORDS, SENTENCE_WORDS = 4, 8
#: In a script that needs no spaces, so many letters count as a word.
LETTERS_IN_A_WORD = 1.5
#: Shorter texts with more rows each are levels, if they are names or no more than so many.
MOST_ROWS_EACH, MOST_LABELS = 4, 50


def is_free_text(column: Flat) -> bool:
    if not isinstance(column, Categorical) or not column.text:
        return False
    texts = len(column.levels)
    if texts < FEWEST_TEXTS or (words := _mean_words(column)) < FEWEST_WORDS:
        return False
    if words >= SENTENCE_WORDS or np.count_nonzero(column.codes >= 0) <= MOST_ROWS_EACH * texts:
        return True
    return texts > MOST_LABELS and not holds_names(column)


def holds_names(column: Categorical) -> bool:
    """Whether free text is a few capitalized words, as the names of people and places are."""
    if _mean_words(column) >= SENTENCE_WORDS:
        return False
    initials = Counter(re.findall(r"(?<!\S)\w", " ".join(column.levels)))
    capitals = sum(times for initial, times in initials.items() if initial.isupper())
    return capitals > 2 / 3 * initials.total()


def _mean_words(column: Categorical) -> float:
    """Of the distinct texts. 0 if they are not words."""
    try:
        joined = "".join(column.levels).encode("utf-8", "surrogatepass")
    except TypeError:
        # Some cells are other objects.
        return 0
    by_byte = count_keys(np.frombuffer(joined, np.uint8), 256)
    # A date that is written out, or a list of numbers, has spaces enough too.
    if by_byte[ord("0") : ord("9") + 1].sum() >= len(joined) / 4:
        return 0
    # In UTF-8 the letters of Asian scripts start with these bytes. 0xE2 starts punctuation.
    letters = by_byte[0xE0:0xEE].sum() - by_byte[0xE2]
    texts = len(column.levels)
    return float(max(texts + by_byte[ord(" ")], letters / LETTERS_IN_A_WORD) / texts)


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
