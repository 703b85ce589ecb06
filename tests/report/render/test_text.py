import numpy as np
import pandas as pd


def test_the_text_shows_them_in_the_columns_own_units():
    data = pd.DataFrame({"price": np.arange(100) * 1000.0})
    lines = [line.split() for line in repr(data.split.report(data.index >= 80)).splitlines()]
    assert ["test", "89,500", "5916", "80,000", "to", "99,000"] in lines


def test_the_levels_that_differ_most_are_the_ones_shown():
    train, test = [*"abcde" * 10, *"f" * 2], [*"abcde" * 2, *"f" * 5]
    data = pd.DataFrame({"kind": train + test})
    lines = repr(data.split.report(data.index >= len(train))).splitlines()
    heading = next(line for line in lines if line.endswith("and 2 more levels"))
    assert "f" in heading.split()
