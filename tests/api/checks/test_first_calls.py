"""A call that is typed from habit gets an error with the right call, and that call works."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn.model_selection

import dfsplit
from dfsplit.model_selection import SupportKFold, SupportShuffleSplit
from tests.tables import values

ROWS = 100
COLUMNS = {
    "x": np.random.default_rng(0).normal(size=ROWS),
    "z": np.random.default_rng(1).normal(size=ROWS),
    "label": ["a", "b"] * 50,
    "id": np.arange(ROWS) % 25,
    "date": np.arange(ROWS).astype("datetime64[D]").astype("datetime64[us]"),
}
each_library = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])


def names_in(library):
    df = library.DataFrame(COLUMNS)
    names = {"df": df, "X": df[["x", "z"]], "y": df["label"], "groups": df["id"]}
    names |= {"SupportKFold": SupportKFold, "SupportShuffleSplit": SupportShuffleSplit}
    return names | {"dfsplit": dfsplit, "sklearn": sklearn, "np": np, "pl": pl}


def error_of(code, names, kinds=(TypeError, ValueError)):
    with pytest.raises(kinds) as caught:
        eval(code, names)
    return str(caught.value)


def offered(message):
    """The code in a message."""
    return re.findall("`(.*?)`", message)


def rows_of(result, names):
    """The rows in each part of a split, or in each test part of folds and splitters."""
    if isinstance(result, dfsplit.Split | dfsplit.Parts | list):
        return [len(part) for part in result]
    if hasattr(result, "get_n_splits"):
        return [len(test) for _, test in result.split(names["X"], names["y"])]
    return len(result)


# fmt: off
#: What is typed, the call that the error gives, and the rows that this call returns.
SCIKIT_LEARN = [
    ("df.split(train_size=0.7)", "df.split(test_size=0.3)", [70, 30]),
    ("df.split(train_size=90)", "df.split(test_size=10)", [90, 10]),
    ("df.split(0.3, train_size=0.7)", "df.split(0.3)", [70, 30]),
    ("df.split(train_size=0.6, test_size=0.3)", "df.split.parts({'train': 0.6, 'test': 0.3, 'unused': 0.1})", [60, 30, 10]),
    ("dfsplit.split(df, train_size=0.7)", "dfsplit.split(df, test_size=0.3)", [70, 30]),
    ("df.split(0.3, shuffle=True)", "df.split(0.3)", [70, 30]),
    ("df.split(0.3, shuffle=False)", "dfsplit.train_test_split(df, test_size=0.3, shuffle=False)", [70, 30]),
    ("df.split(n_splits=4)", "df.split.folds(4)", [25] * 4),
    ("df.split(0.3, n_splits=2)", "dfsplit.model_selection.SupportShuffleSplit(2, test_size=0.3)", [30, 30]),
    ("df.split.folds(4, shuffle=True, random_state=1)", "df.split.folds(4, random_state=1)", [25] * 4),
    ("df.split.folds(4, shuffle=False)", "sklearn.model_selection.KFold(4)", [25] * 4),
    ("df.split.folds(2, n_repeats=2)", "dfsplit.model_selection.SupportKFold(2, n_repeats=2)", [50] * 4),
    ("SupportKFold(4, shuffle=False)", "sklearn.model_selection.KFold(4)", [25] * 4),
    ("SupportKFold(n_folds=4)", "SupportKFold(n_splits=4)", [25] * 4),
    ("dfsplit.train_test_split(X, y, 0.3)", "dfsplit.train_test_split(X, y, test_size=0.3)", [70, 30, 70, 30]),
    ("dfsplit.train_test_split(df, val_size=0.1)", "dfsplit.split(df, test_size=0.25, valid_size=0.1)", [65, 10, 25]),
    ("dfsplit.train_test_split(df, train_size=0.6, groups='id')", "dfsplit.split(df, groups='id', test_size=0.4)", [60, 40]),
]
RSAMPLE = [
    ("df.split(prop=0.8)", "df.split(test_size=0.2)", [80, 20]),
    ("df.split(prop=0.75, strata='label', breaks=4)", "df.split(stratify='label', test_size=0.25)", [75, 25]),
    ("df.split(prop=(0.6, 0.1))", "df.split(valid_size=0.1, test_size=0.3)", [60, 10, 30]),
    ("df.split(group='id')", "df.split(groups='id')", [80, 20]),
    ("df.split(prop=0.7, times=2)", "dfsplit.model_selection.SupportShuffleSplit(2, test_size=0.3)", [30, 30]),
    ("df.split.folds(v=4)", "df.split.folds(n_splits=4)", [25] * 4),
    ("df.split.folds(v=2, repeats=2, strata='label')", "dfsplit.model_selection.SupportKFold(2, n_repeats=2, stratify=True)", [50] * 4),
    ("df.split.by_time('date', prop=0.9)", "df.split.by_time('date', test_size=0.1)", [90, 10]),
    ("SupportShuffleSplit(times=2, prop=0.7)", "SupportShuffleSplit(n_splits=2, train_size=0.7)", [30, 30]),
]
SPARK = [
    ("df.split([0.8, 0.2])", "df.split.parts([0.8, 0.2])", [80, 20]),
    ("df.split([0.8, 0.2], 42)", "df.split.parts([0.8, 0.2], random_state=42)", [80, 20]),
    ("df.split(weights=[3.0, 1.0], seed=1)", "df.split.parts([0.75, 0.25], random_state=1)", [75, 25]),
    ("df.split([60, 40])", "df.split.parts([60, 40])", [60, 40]),
    ("df.split(0.7, 0.1, 0.2)", "df.split.parts([0.7, 0.1, 0.2])", [70, 10, 20]),
    ("df.split.random([0.7, 0.1, 0.2])", "df.split.random(0.2, valid_size=0.1)", [70, 10, 20]),
    ("df.split.parts([3.0, 1.0])", "df.split.parts([0.75, 0.25])", [75, 25]),
    ("df.split.parts(0.8, 0.2)", "df.split.parts([0.8, 0.2])", [80, 20]),
]
HUGGING_FACE = [
    ("df.split(test_size=0.1, seed=42)", "df.split(test_size=0.1, random_state=42)", [90, 10]),
    ("df.split(stratify_by_column='label', keep_in_memory=True)", "df.split(stratify='label')", [80, 20]),
    ("dfsplit.train_test_split(df, stratify_by_column='label')", "dfsplit.train_test_split(df, stratify='label')", [75, 25]),
    ("df.split({'train': 0.8, 'test': 0.2})", "df.split.parts({'train': 0.8, 'test': 0.2})", [80, 20]),
    ("df.split.parts(train=0.8, test=0.2)", "df.split.parts({'train': 0.8, 'test': 0.2})", [80, 20]),
    ("df.split(train=0.7, val=0.1, test=0.2)", "df.split(valid_size=0.1, test_size=0.2)", [70, 10, 20]),
]
SAMPLE = [
    ("df.split(frac=0.7)", "df.split(test_size=0.3)", [70, 30]),
    ("df.split(frac=0.3, replace=False)", "df.split(test_size=0.3)", [70, 30]),
    ("df.split(n=10)", "df.split(test_size=10)", [90, 10]),
    ("df.split.subset(frac=0.1, ignore_index=True)", "df.split.subset(n=0.1)", 10),
    ("df.split.subset(fraction=0.1, seed=1)", "df.split.subset(n=0.1, random_state=1)", 10),
]
GUESSES = [
    ("df.split(ratio=0.2)", "df.split(test_size=0.2)", [80, 20]),
    ("df.split(drop='id')", "df.split(exclude='id')", [80, 20]),
    ("df.split(0.3, method='random')", "df.split.random(0.3)", [70, 30]),
    ("df.split(stratfy='label')", "df.split(stratify='label')", [80, 20]),
    ("df.split(y='label', stratify=True)", "df.split(target='label', stratify='label')", [80, 20]),
]
# fmt: on


@each_library
@pytest.mark.parametrize(
    ("typed", "right", "rows"), [*SCIKIT_LEARN, *RSAMPLE, *SPARK, *HUGGING_FACE, *SAMPLE, *GUESSES]
)
def test_the_error_gives_the_call_that_does_it(typed, right, rows, library):
    names = names_in(library)
    assert offered(error_of(typed, names)) == [right]
    assert rows_of(eval(right, names), names) == rows


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("df.split(banana=1)", "no option 'banana'. Choose from 'test_size'"),
        ("df.split(gap='7d')", "belongs to by_time()"),
        ("df.split(seed=1, random_state=2)", "'random_state', which is given too"),
        ("df.split(0.2, 42)", "42 needs a name"),
        ("df.split(train_size=1.5)", "Give test_size"),
        ("df.split(train_size='most')", "Give test_size"),
        ("df.split(train_size=0.9, test_size=0.2)", "Give test_size"),
        ("df.split(frac=1)", "could mean either part"),
        ("df.split(frac=0.2, replace=True)", "To draw with replacement"),
        ("df.split.subset(9, weights='x')", "For a weighted draw"),
        ("df.split.subset(9, weights=df.x.abs())", "For a weighted draw"),
        ("dfsplit.train_test_split(X, y, stratify=True)", "stratify=y"),
    ],
)
def test_no_call_is_offered_where_none_is_known(typed, said):
    message = error_of(typed, names_in(pd))
    assert said in message
    assert "Did you mean" not in message
    assert offered(message) == []


@each_library
def test_a_column_in_the_place_of_the_size_is_offered_both_its_uses(library):
    names = names_in(library)
    stratified, grouped = offered(error_of("df.split('id', 0.4)", names))
    assert len(set(eval(stratified, names).test["id"])) == 25
    assert len(set(eval(grouped, names).test["id"])) == 10


@pytest.mark.parametrize(
    ("typed", "own"),
    [("df.split(strata=y)", "y"), ("df.split(method='spxy')", "'x'")],
)
def test_dots_stand_for_a_value_that_cannot_be_written(typed, own):
    names = names_in(pd)
    (right,) = offered(error_of(typed, names))
    assert right.count("...") == 1
    assert rows_of(eval(right.replace("...", own), names), names) == [80, 20]


def test_an_array_is_not_asked_whether_it_is_true():
    message = error_of("df.split(shuffle=np.arange(3), replace=np.arange(3))", names_in(pd))
    assert offered(message) == ["df.split()"]


def test_a_splitter_is_shown_where_its_groups_go():
    names = names_in(pd)
    (right,) = offered(error_of("SupportKFold(5, groups=groups)", names))
    assert [names["groups"][test].nunique() for _, test in eval(right, names)] == [5] * 5


def test_a_report_without_a_split_is_shown_how_to_make_one():
    names = names_in(pd)
    (right,) = offered(error_of("df.split.report()", names))
    assert isinstance(eval(right, names), dfsplit.Report)


def test_a_lazy_frame_is_collected_only_in_the_call_that_needs_its_rows():
    names = names_in(pl)
    names["df"] = names["df"].lazy()
    (right,) = offered(error_of("df.split(prop=0.7)", names))
    assert values(eval(right, names).mask).sum() == 30
    (right,) = offered(error_of("df.split(shuffle=False)", names))
    assert rows_of(eval(right, names), names) == [80, 20]
    _, right = offered(error_of("dfsplit.train_test_split(df)", names))
    assert values(eval(right, names).mask).sum() == 25


def test_an_expression_is_offered_a_call_of_an_expression():
    names = names_in(pl) | {"expr": pl.col("x")}
    (right,) = offered(error_of("expr.split(prop=0.7)", names))
    assert names["df"].select(eval(right, names).sum()).item() == 30


def test_sizes_by_level_are_not_taken_for_sizes_of_parts():
    df = pd.DataFrame(COLUMNS)
    test = df.split({"a": 0.8, "b": 0.2}, stratify="label").test
    assert test["label"].value_counts().to_dict() == {"a": 40, "b": 10}
