"""The classes of a target are numbered by their rows, and never by their names."""

import pandas as pd
import pytest

from dfsplit._encoding.classes import unnamed_classes
from dfsplit._frames import adapt_in_memory


def numbered(x, y):
    return unnamed_classes(adapt_in_memory(pd.DataFrame({"x": x, "y": y})), 1, strata=[])


def test_classes_go_by_size_and_missing_values_stay_missing():
    codes = numbered(range(6), ["a", "a", "a", "b", "b", None]).codes
    assert codes[5] == -1
    assert codes[0] == codes[1] == codes[2] > codes[3] == codes[4] >= 0


@pytest.mark.parametrize("names", ["aabb", "bbaa"])
def test_classes_of_equal_size_go_by_their_rows_values_in_any_order(names):
    assert numbered([1, 2, 8, 9], [*names]).codes.tolist() == [0, 0, 1, 1]
    assert numbered([9, 8, 2, 1], [*names]).codes.tolist() == [1, 1, 0, 0]


def test_a_measurement_has_no_classes():
    assert numbered(range(4), [0.5, 1.5, 2.5, 3.5]) is None
