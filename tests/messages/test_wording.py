import pytest

from dfsplit._messages import suggest

KNOWN = ["groups", "stratify", "age", "Price"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("grups", "groups"), ("stratfy", "stratify"), ("aeg", "age"), ("price", "Price")],
)
def test_a_misspelling_is_corrected(typed, meant):
    assert suggest(typed, KNOWN) == f"Did you mean {meant!r}?"


@pytest.mark.parametrize("typed", ["prop", "drop", "ratio", ""])
def test_another_word_gets_no_guess(typed):
    assert suggest(typed, KNOWN) == "Choose from 'groups', 'stratify', 'age', 'Price'."
