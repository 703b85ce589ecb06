import inspect
import pickle

import pandas as pd
import pytest

import dfsplit
from dfsplit._frames.register import register_beside_column


@pytest.fixture
def data():
    return pd.DataFrame({"x": range(10), "split": ["train", "test"] * 5})


def test_a_column_named_split_works_as_before_and_so_does_the_accessor(data):
    assert data[data.split == "train"]["x"].tolist() == [0, 2, 4, 6, 8]
    assert data.query("split == 'test'").shape == (5, 2)
    pd.testing.assert_series_equal(data.split, data["split"])
    pd.testing.assert_series_equal(pickle.loads(pickle.dumps(data.split)), data["split"])
    assert len(data.split.support(0.2).test) == 2
    data.split = "all"
    assert data["split"].tolist() == ["all"] * 10


def test_no_method_hides_one_of_a_series():
    methods = {name for name in dir(pd.DataFrame.split) if not name.startswith("_")}
    assert "support" in methods
    assert not methods & set(dir(pd.Series))


def test_the_bare_accessor_cannot_be_compared(data):
    with pytest.raises(TypeError, match="not a column"):
        _ = data[["x"]].split != "train"


def test_an_attribute_named_split_can_still_be_set(data):
    data = data[["x"]]
    data.split = "train"
    assert data.split == "train"
    del data.split
    assert list(inspect.signature(data.split.support).parameters)[:2] == ["test_size", "valid_size"]


def test_replacing_another_owner_warns():
    owner = type("Frame", (), {"split": property(lambda self: None)})
    with pytest.warns(dfsplit.SplitWarning, match="already defined"):
        register_beside_column(owner, object)
