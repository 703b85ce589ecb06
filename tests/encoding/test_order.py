"""The canonical order of a long table, whose shortcuts a short one never takes."""

import numpy as np
import pandas as pd
import pytest

import dfsplit
from dfsplit._encoding import order, table
from dfsplit._numeric.hashing import sort_hashes
from tests.tables import skewed

ROWS = 600


def chosen_rows(df, **options):
    return sorted(df.split(**options).test.itertuples(index=False))


@pytest.mark.parametrize("copied", [0, 100])
def test_hashes_that_tie_by_chance_leave_the_order_of_the_table_no_say(monkeypatch, copied):
    # Among millions of rows, some agree in all the bits that are sorted. Here most rows do.
    monkeypatch.setattr(order, "sort_hashes", lambda hashes: sort_hashes(hashes >> np.uint64(45)))
    df = pd.DataFrame(skewed(ROWS, 3))
    df = pd.concat([df, df[:copied]])
    assert chosen_rows(df) == chosen_rows(df.sample(frac=1, random_state=0))
    train, test = df.split(duplicates="together")
    assert not set(train.index) & set(test.index)


@pytest.mark.parametrize("flags", [[], [7, 9]])
def test_columns_have_one_order_whether_or_not_a_sample_tells_them_apart(monkeypatch, flags):
    monkeypatch.setattr(table, "HASHED_ROWS", 20)
    values = np.column_stack([skewed(ROWS, 3), *(np.arange(ROWS) == row for row in flags)])
    np.testing.assert_array_equal(dfsplit.split(values).mask, dfsplit.split(values[:, ::-1]).mask)
