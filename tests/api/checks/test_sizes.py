"""From shares and counts to rows."""

import numpy as np
import pytest

import dfsplit
from tests.api.small import counts, noise
from tests.tables import values


@pytest.mark.parametrize(
    ("rows", "share", "tested"),
    [(100, 0.07, 7), (10, 1 - 0.7, 3), (6, 5 / 6, 5), (100, np.float32(0.07), 7), (11, 0.2, 3)],
)
def test_shares_round_up_without_float_error(make, rows, share, tested):
    assert values(dfsplit.support(make({"x": noise(rows)}), share).mask).sum() == tested


def test_auto_goes_by_the_distinct_rows():
    # 16 distinct rows stand for a model of 4 parameters, whose optimal test share is a third.
    data = np.tile(noise(16), 6)[:, None]
    assert dfsplit.support(data, "auto").mask.sum() == 32


def test_a_share_of_a_level_is_of_all_its_rows_for_valid_too(make):
    data = make({"x": noise(60), "y": ["a"] * 40 + ["b"] * 20})
    split = dfsplit.support(data, {"a": 0.5}, valid_size={"a": 0.25, "b": 0.1}, stratify="y")
    assert counts(split.test, "y") == {"a": 20}
    assert counts(split.valid, "y") == {"a": 10, "b": 2}
