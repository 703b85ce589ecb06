"""Tables one below another, as a report takes a train and a test table."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from dfsplit._frames import adapt_in_memory
from dfsplit._frames.columns import Unusable
from dfsplit._frames.stacked import MIXED, StackedTable

KINDS = {
    "numbers": [1, 2],
    "dates": np.array([1, 2], "datetime64[s]"),
    "durations": np.array([1, 2], "timedelta64[s]"),
    "text": ["a", "b"],
}


def stacked(*columns):
    return StackedTable([adapt_in_memory(pd.DataFrame({"a": cells})) for cells in columns])


@pytest.mark.parametrize(("first", "second"), list(combinations(KINDS, 2)))
def test_different_kinds_of_values_do_not_stack(first, second):
    assert stacked(KINDS[first], KINDS[second]).column(0) == Unusable(MIXED)


@pytest.mark.parametrize("kind", KINDS)
def test_a_column_without_values_stacks_with_any_kind(kind):
    column = stacked([None], KINDS[kind]).column(0)
    assert column.is_missing().tolist() == [True, False, False]


def test_repeated_names_are_matched_in_their_order():
    tables = [
        pd.DataFrame([[1, 2, 3]], columns=["a", "a", "b"]),
        pd.DataFrame([[30, 10, 20]], columns=["b", "a", "a"]),
    ]
    table = StackedTable([adapt_in_memory(frame) for frame in tables])
    columns = [table.column(position).values.tolist() for position in range(3)]
    assert columns == [[1, 10], [2, 20], [3, 30]]
