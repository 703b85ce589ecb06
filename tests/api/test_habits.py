"""The calls that people type first work, or show the call that does."""

import pickle
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, cross_val_score

import dfsplit
from tests.tables import skewed, values

COLUMNS = dict(zip("abc", skewed(90, 3).T, strict=True))
DF = pd.DataFrame(COLUMNS)
X, Y = DF[["a", "b"]], DF["c"]


@pytest.mark.parametrize("build", [pd.DataFrame, pl.DataFrame, pl.LazyFrame])
def test_calling_the_accessor_is_support(build):
    df = build(COLUMNS)
    short, long = df.split(0.3, random_state=4), df.split.support(0.3, random_state=4)
    np.testing.assert_array_equal(values(short.mask), values(long.mask))


def test_a_column_named_split_is_not_taken_for_a_function():
    df = DF.assign(split=np.arange(90) < 10)
    assert len(df[df.split]) == 10
    assert df.groupby(df.split).size().tolist() == [80, 10]
    assert df.assign(copy=df.split)["copy"].sum() == 10
    with pytest.raises(TypeError, match="not a column"):
        DF[DF.split]


@pytest.mark.parametrize(
    "habit",
    ["X.split(y)", "dfsplit.support(X, y.values)", "X.split.folds(y)"],
)
def test_habits_from_scikit_learn_are_shown_its_function(habit):
    names = {"X": X, "y": Y, "dfsplit": dfsplit}
    with pytest.raises((TypeError, ValueError)) as caught:
        exec(habit, names)
    exec(re.search("call `(.*?)`", str(caught.value))[1], names)
    assert names["X_test"].index.equals(names["y_test"].index)


def test_the_repr_says_how_a_split_unpacks():
    two, three = DF.split(0.2), DF.split(0.2, valid_size=0.1)
    assert "unpacks to train, test" in repr(two)
    assert "unpacks to train, valid, test" in repr(three)
    assert [len(part) for part in two] == [72, 18]
    assert [len(part) for part in three] == [63, 9, 18]


def test_folds_serve_as_cv(make):
    folds = dfsplit.folds(make(COLUMNS), 3)
    labels = values(folds.labels)
    by_hand = [
        Ridge().fit(X[labels != k], Y[labels != k]).score(X[labels == k], Y[labels == k])
        for k in range(3)
    ]
    assert cross_val_score(Ridge(), X, Y, cv=folds) == pytest.approx(by_hand)


@pytest.mark.slow
def test_folds_travel_to_other_processes(make):
    folds = dfsplit.folds(make(COLUMNS), 3)
    by_hand = cross_val_score(Ridge(), X, Y, cv=folds)
    search = GridSearchCV(Ridge(), {"alpha": [1.0]}, cv=folds, n_jobs=2).fit(X, Y)
    assert search.best_score_ == pytest.approx(np.mean(by_hand))
    assert pickle.loads(pickle.dumps(search)).fit(X, Y).best_score_ == search.best_score_


@pytest.mark.parametrize(("other", "said"), [(X[:50], "X has 50 rows"), (X[::-1], "another index")])
def test_folds_refuse_other_rows(other, said):
    with pytest.raises(ValueError, match=said):
        next(DF.split.folds(3).split(other))
