"""Parts and folds are looked up by name or position, and a wrong one is refused."""

import numpy as np
import pandas as pd
import pytest

import dfsplit
from tests.tables import values

COLUMNS = {"x": np.arange(20.0) ** 2}
DF = pd.DataFrame(COLUMNS)
RESULTS = {"split": DF.split(), "folds": DF.split.folds(4), "parts": DF.split.parts([5, 15])}


def test_a_split_is_indexed_by_the_names_of_its_parts(make):
    split = dfsplit.support(make(COLUMNS), 4, valid_size=3)
    for name, part in zip(["train", "valid", "test"], split, strict=True):
        assert name in split
        np.testing.assert_array_equal(values(split[name], "x"), values(part, "x"))
    assert "valid" not in dfsplit.support(make(COLUMNS))


def test_a_position_may_be_negative_or_a_numpy_integer():
    assert len(RESULTS["parts"][-1]) == len(RESULTS["parts"][np.int64(1)]) == 15
    assert RESULTS["folds"][-1].test.equals(RESULTS["folds"][np.int64(3)].test)


@pytest.mark.parametrize(
    ("code", "error", "said"),
    [
        ("split[0]", TypeError, r"split\['train'\]"),
        ("split['tset']", KeyError, "Did you mean 'test'"),
        ("split['validation']", KeyError, "valid_size"),
        ("folds['train']", TypeError, r"folds\[0\].train"),
        ("folds[1.0]", TypeError, "whole number"),
        ("folds[1.5]", TypeError, "whole number"),
        ("folds[:2]", TypeError, r"list\(folds\)\[:2\]"),
        ("folds[4]", IndexError, "from 0 to 3"),
        ("parts[1.5]", TypeError, "whole number"),
        ("parts[-3]", IndexError, "from 0 to 1"),
        ("parts['fit']", KeyError, "'part 0', 'part 1'"),
    ],
)
def test_a_wrong_index_is_refused(code, error, said):
    with pytest.raises(error, match=said):
        eval(code, dict(RESULTS))
