"""A result as ``cv=``: a search neither keeps the table, nor sees test, nor divides groups."""

import copy
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from sklearn.base import clone
from sklearn.linear_model import LinearRegression, RidgeCV
from sklearn.model_selection import GridSearchCV, cross_val_score

import dfsplit
from tests.tables import values

RNG = np.random.default_rng(0)
MAIL = [f"person{at // 4}@example.org" for at in RNG.permutation(200)]
X, Y = RNG.normal(size=(200, 1)), RNG.normal(size=200)
COLUMNS = {"x": X[:, 0], "y": Y, "mail": MAIL, "day": RNG.permutation(200)}
RESULTS = {
    "split": lambda table: dfsplit.split(table, groups="mail"),
    "by key": lambda table: dfsplit.random(table, key="mail"),
    "by time": lambda table: dfsplit.by_time(table, "day", at=150),
    "folds": lambda table: dfsplit.folds(table, 3, groups=MAIL),
    "one fold": lambda table: dfsplit.folds(table, 3)[1],
    "time folds": lambda table: dfsplit.time_folds(table, "day", 3),
}


def search(cv):
    return GridSearchCV(LinearRegression(), {}, cv=cv)


def unpickled(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("kind", RESULTS)
def test_a_saved_search_holds_no_value_of_the_table_and_can_be_fitted_again(make, kind):
    fitted = search(RESULTS[kind](make(COLUMNS))).fit(X, Y)
    saved = pickle.dumps(fitted)
    assert b"example.org" not in saved
    assert Y[0].tobytes() not in saved
    assert clone(pickle.loads(saved)).fit(X, Y).best_score_ == fitted.best_score_
    with pytest.raises(ValueError, match="another order"):
        pickle.loads(saved).fit(X[::-1], Y[::-1])


def test_nor_does_it_hold_the_index():
    table = pd.DataFrame(COLUMNS).set_index("mail")
    fitted = search(table.split.folds(3)).fit(table[["x"]], table["y"])
    assert b"example.org" not in pickle.dumps(fitted)


def test_nor_does_a_model_of_which_only_clones_were_fitted():
    model = RidgeCV(cv=pd.DataFrame(COLUMNS).split.folds(3))
    assert b"example.org" not in pickle.dumps([model, clone(model)])


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_is_pickled_whole_until_it_serves_and_a_copy_is_after_that(make, kind):
    result = RESULTS[kind](make(COLUMNS))
    labels = values(result.labels)
    np.testing.assert_array_equal(values(unpickled(result).labels), labels)
    search(result).fit(X, Y)
    for use in (list, lambda sent: sent.labels):
        with pytest.raises((TypeError, AttributeError), match=r"copy\.copy\(split\)"):
            use(unpickled(result))
    np.testing.assert_array_equal(values(unpickled(copy.copy(result)).labels), labels)
    assert len(list(unpickled(copy.copy(result)))) == len(list(result))


def score_by_hand(labels, part):
    train, scored = labels == "train", labels == part
    return LinearRegression().fit(X[train], Y[train]).score(X[scored], Y[scored])


def test_a_holdout_of_two_parts_is_scored_on_test(make):
    split = dfsplit.split(make(COLUMNS))
    expected = score_by_hand(values(split.labels), "test")
    assert cross_val_score(LinearRegression(), X, Y, cv=split) == pytest.approx([expected])


def test_with_a_valid_part_a_search_takes_no_test_row(make):
    split = dfsplit.split(make(COLUMNS), valid_size=0.3)
    with pytest.raises(ValueError, match="the 160 rows of train and valid"):
        search(split).fit(X, Y)
    with pytest.raises(ValueError, match="needs X"):
        list(split.split())
    rest = ~values(split.mask)
    found = search(split).fit(X[rest], Y[rest])
    assert found.best_score_ == pytest.approx(score_by_hand(values(split.labels), "valid"))


@pytest.mark.parametrize("library", [pd, pl])
def test_nor_a_row_of_a_gap_nor_rows_in_another_order_and_the_remedy_works(library):
    df = library.DataFrame(COLUMNS)
    split = df.split.by_time("day", valid_size=0.2, gap=5)
    without_test = df[~split.mask] if library is pd else df.filter(~split.mask)
    for wrong in (without_test, library.concat([split.train, split.valid])):
        with pytest.raises(ValueError, match="rows of train and valid") as caught:
            search(split).fit(wrong[["x"]], wrong["y"])
    rest = eval(str(caught.value).split("`")[1 if library is pd else 3])
    found = search(split).fit(rest[["x"]], rest["y"])
    assert found.best_score_ == pytest.approx(score_by_hand(values(split.labels), "valid"))


@pytest.mark.parametrize("routed", [False, True])
@pytest.mark.parametrize("kind", ["by time", "one fold", "time folds"])
def test_divided_groups_are_an_error(make, kind, routed):
    cv = RESULTS[kind](make(COLUMNS))
    groups = {"params": {"groups": MAIL}} if routed else {"groups": MAIL}
    with sklearn.config_context(enable_metadata_routing=routed):
        with pytest.raises(ValueError, match=r"divide \d+ of the 50 groups.*leave groups out"):
            cross_val_score(LinearRegression(), X, Y, cv=cv, **groups)
        assert len(cross_val_score(LinearRegression(), X, Y, cv=cv)) == cv.get_n_splits()


def test_groups_that_no_fit_divides_are_none():
    table = pd.DataFrame(COLUMNS)
    folds = table.split.time_folds("day", 3, test_size=20)
    assert len(list(folds.split(X, Y, table["day"] // 10))) == 3
    split = table.split.by_time("day", groups="mail")
    assert len(list(split.split(X, Y, MAIL))) == 1
