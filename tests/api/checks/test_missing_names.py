"""A function, method or attribute that does not exist gets an error with code that works."""

import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import dfsplit
import dfsplit.dask
from dfsplit._api.missing_names import ATTRIBUTES, SPLITTERS, TASKS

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


@pytest.mark.parametrize("owner", [dfsplit, DF.split], ids=["package", "accessor"])
@pytest.mark.parametrize("task", [task for task in TASKS if task[0] in dfsplit.__all__], ids=str)
def test_another_librarys_function_leads_to_ours(owner, task, names):
    function, arguments = task
    (code,) = {offered(owner, name) for name in TASKS[task].split() if not hasattr(owner, name)}
    expected = eval(f"dfsplit.{function}(df, {arguments})", names)
    assert repr(eval(code, names)) == repr(expected)


@pytest.mark.parametrize("words", SPLITTERS.values())
def test_another_librarys_splitter_leads_to_ours(words, names):
    (code,) = {offered(DF.split, name) for name in words.split()}
    train, test = next(eval(code, names).split(names["X"], names["y"]))
    assert sorted([*train, *test]) == list(range(100))


@pytest.mark.parametrize("kind", ATTRIBUTES)
def test_a_missing_attribute_of_a_result_leads_to_code_that_runs(kind, names):
    for code, words in ATTRIBUTES[kind].items():
        # Of a table's own attributes, the first is one that pandas has.
        name = words.split()[0]
        assert offered(names[kind.lower()], name) == code.replace("{name}", name)
        assert eval(code.replace("{name}", name), names) is not None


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
        ("split.banana", "It has 'encoding', "),
    ],
)
def test_a_name_is_guessed_only_if_it_is_close(code, said, names):
    with pytest.raises(AttributeError, match=said):
        eval(code, names)


def test_a_dask_frame_is_offered_only_its_own_methods():
    df = dd.from_pandas(DF, 2)
    assert offered(df.split, "KFold") == "df.split.folds(5)"
    with pytest.raises(AttributeError, match="On a Dask frame"):
        _ = df.split.duplex


def test_a_failing_property_keeps_its_own_error(monkeypatch):
    split = DF.split(0.2)
    monkeypatch.setattr(split, "_run", None)
    with pytest.raises(AttributeError, match="'NoneType' object has no attribute 'overview'"):
        _ = split.encoding
