"""A call that is typed from habit gets an error with the right call, and that call works."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn.model_selection

import dfsplit
from dfsplit._api.foreign_names import FOREIGN_NAMES
from dfsplit.model_selection import SupportKFold, SupportShuffleSplit
from tests.tables import quiet, values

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


# fmt: off
#: What is typed, and what the error says to write.
FIRST_CALLS = [
    # scikit-learn
    ("df.split(train_size=0.7)", "Give test_size instead"),
    ("dfsplit.split(df, train_size=0.7)", "Give test_size instead"),
    ("df.split(0.3, shuffle=False)", "train_test_split(df, test_size=0.2, shuffle=False)"),
    ("df.split(n_splits=4)", "df.split.folds(5)"),
    ("df.split(0.3, n_splits=2)", "SupportShuffleSplit(10, test_size=0.2)"),
    ("df.split.folds(2, n_repeats=2)", "SupportKFold(5, n_repeats=3)"),
    ("df.split(y)", "dfsplit.train_test_split(X, y)"),
    ("SupportKFold(4, shuffle=False)", "sklearn.model_selection.KFold(4)"),
    ("SupportKFold(n_folds=4)", "Did you mean 'n_splits'"),
    ("SupportKFold(5, groups=groups)", ".split(X, y, groups)"),
    ("dfsplit.train_test_split(X, y, 0.3)", "train_test_split(X, y, test_size=0.2)"),
    ("dfsplit.train_test_split(X, y, stratify=True)", "stratify=y"),
    ("dfsplit.train_test_split(df, val_size=0.1)", "It belongs to dfsplit.support()"),
    ("dfsplit.train_test_split(df, groups='id')", "df.split(0.2, groups='id')"),
    ("df.split.score('label', None, scoring='auc')", "Did you mean 'metric'"),
    ("df.split(0.2).score(None, scoring='auc')", "Did you mean 'metric'"),
    # rsample
    ("df.split(prop=0.8)", "Give test_size instead"),
    ("df.split(strata='label', breaks=4)", "Did you mean 'stratify'?\nThere is no option 'breaks'"),
    ("df.split(group='id')", "Did you mean 'groups'"),
    ("df.split.folds(v=4)", "Did you mean 'n_splits'"),
    ("df.split.by_time('date', prop=0.9)", "Give test_size instead"),
    ("SupportShuffleSplit(prop=0.7)", "Did you mean 'train_size'"),
    # Spark
    ("df.split([0.8, 0.2])", "df.split.parts({'train': 0.8, 'test': 0.2})"),
    ("df.split([0.8, 0.2], 42)", "df.split.parts({'train': 0.8, 'test': 0.2})"),
    ("df.split(weights=[3.0, 1.0])", "df.split.parts({'train': 0.8, 'test': 0.2})"),
    ("df.split(0.7, 0.1, 0.2)", "df.split.parts({'train': 0.8, 'test': 0.2})"),
    ("df.split.parts(0.8, 0.2)", "df.split.parts({'train': 0.8, 'test': 0.2})"),
    ("df.split.parts([3.0, 1.0])", "Use a share between 0 and 1"),
    # Hugging Face
    ("df.split(test_size=0.1, seed=42)", "Did you mean 'random_state'"),
    ("df.split(keep_in_memory=True)", "Nothing is written to disk"),
    ("df.split({'train': 0.8, 'test': 0.2})", "df.split.parts("),
    ("df.split.parts(train=0.8, test=0.2)", "df.split.parts({'train': 0.8, 'test': 0.2})"),
    # DataFrame.sample
    ("df.split(frac=0.7)", "could mean either part"),
    ("df.split(0.2, replace=True)", "To draw with replacement"),
    ("df.split.subset(frac=0.1)", "Did you mean 'n'"),
    ("df.split.subset(9, weights='x')", "For a weighted draw"),
    ("df.split.subset(9, weights=np.ones(100))", "For a weighted draw"),
    # Guesses
    ("df.split('label', 0.4)", "df.split(0.2, stratify='label')"),
    ("df.split(0.3, method='random')", "df.split.random() is a function"),
    ("df.split(stratfy='label')", "Did you mean 'stratify'"),
    ("df.split(stratify=True)", "stratify='label'"),
    ("df.split(banana=1)", "no option 'banana'. Choose from 'test_size'"),
    ("df.split(gap='7d')", "belongs to dfsplit.by_time()"),
    ("df.split(train=0.8)", "df.split.parts({'train': 0.8, 'test': 0.2})"),
    ("df.split.parts(fit=0.8, tune=0.2)", "df.split.parts({'train': 0.8, 'test': 0.2})"),
    ("df.split.folds(nFolds=4)", "Did you mean 'n_splits'"),
    ("df.split(0.2, 42)", "42 needs a name"),
    ("df.split.report()", "df.split(0.2).report()"),
]
# fmt: on


@each_library
@pytest.mark.parametrize(("typed", "said"), FIRST_CALLS)
def test_the_error_says_what_to_write_and_that_runs(typed, said, library):
    names = names_in(library)
    message = error_of(typed, names)
    assert said in message
    for code in offered(message):
        with quiet():
            exec(code, names)


@pytest.mark.parametrize("code", offered(" ".join(FOREIGN_NAMES["option"])))
def test_all_the_code_in_the_table_of_foreign_options_runs(code):
    assert eval(code, names_in(pd)) is not None


def test_a_lazy_frame_is_told_how_to_stay_lazy():
    names = names_in(pl)
    names["df"] = names["df"].lazy()
    _, right = offered(error_of("dfsplit.train_test_split(df)", names))
    assert values(eval(right, names).mask).sum() == 25


def test_sizes_by_level_are_not_taken_for_sizes_of_parts():
    df = pd.DataFrame(COLUMNS)
    test = df.split({"a": 0.8, "b": 0.2}, stratify="label").test
    assert test["label"].value_counts().to_dict() == {"a": 40, "b": 10}
