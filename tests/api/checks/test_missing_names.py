"""A function, method or attribute that does not exist gets an error with code that works."""

import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import dfsplit
import dfsplit.dask
from dfsplit._api.foreign_names import FOREIGN_NAMES

DF = pd.DataFrame(
    {
        "x": np.random.default_rng(0).normal(size=100),
        "label": ["a", "b"] * 50,
        "id": np.arange(100) % 25,
        "date": pd.date_range("2024-01-01", periods=100),
    }
)


@pytest.fixture(scope="module")
def names():
    results = {"split": DF.split(0.2, valid_size=0.1), "folds": DF.split.folds(4)}
    results["parts"] = DF.split.parts({"fit": 70, "tune": 30})
    return results | {"df": DF, "X": DF[["x"]], "y": DF["label"], "dfsplit": dfsplit, "np": np}


def offered(owner, name):
    with pytest.raises(AttributeError) as caught:
        getattr(owner, name)
    (code,) = re.findall("`(.*?)`", str(caught.value))
    return code


@pytest.mark.parametrize(
    ("owner", "place"),
    [
        ("dfsplit", "function"),
        ("df.split", "function"),
        ("split", "Split"),
        ("folds", "Folds"),
        ("parts", "Parts"),
    ],
)
def test_each_foreign_name_leads_to_code_that_runs(owner, place, names):
    owner = eval(owner, names)
    for answer, foreign in FOREIGN_NAMES[place].items():
        missing = [name for name in foreign.split() if not hasattr(owner, name)]
        for name in missing:
            assert f"`{offered(owner, name)}`" in answer.replace("{}", name)
        # Of a table's own attributes, the first is one that pandas has.
        for name in missing[:1]:
            assert eval(offered(owner, name), names) is not None


@pytest.mark.parametrize("name", ["GroupKFold", "group_kfold"])
def test_another_librarys_splitter_leads_to_ours(name, names):
    folds = eval(offered(dfsplit, name), names)
    assert len(folds) == 5
    assert all(set(train["id"]).isdisjoint(test["id"]) for train, test in folds)


def test_a_named_part_is_no_attribute(names):
    assert len(eval(offered(names["parts"], "tune"), names)) == 30


def test_a_part_is_asked_of_the_result_and_not_of_the_accessor(names):
    assert len(eval(offered(DF.split, "train"), names)) == 80


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("dfsplit.suport", "Did you mean 'support'"),
        ("df.split.fold", "Did you mean 'folds'"),
        ("split.trian", "Did you mean 'train'"),
        ("split.banana", "Choose from 'encoding', "),
    ],
)
def test_a_name_is_guessed_only_if_it_is_close(code, said, names):
    with pytest.raises(AttributeError, match=said):
        eval(code, names)


def test_a_dask_frame_is_told_which_methods_it_lacks():
    df = dd.from_pandas(DF, 2)
    assert offered(df.split, "KFold") == "df.split.folds(5)"
    with pytest.raises(AttributeError, match="On a Dask frame"):
        _ = df.split.duplex


def test_a_failing_property_keeps_its_own_error(monkeypatch):
    split = DF.split(0.2)
    monkeypatch.setattr(split, "_run", None)
    with pytest.raises(AttributeError, match="'NoneType' object has no attribute 'encoding'"):
        _ = split.encoding
