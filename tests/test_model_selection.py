import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from scipy import sparse
from sklearn import model_selection as theirs
from sklearn.datasets import load_iris
from sklearn.linear_model import LogisticRegression

import dfsplit
from dfsplit.model_selection import SupportKFold, SupportShuffleSplit, train_test_split
from tests import naive
from tests.tables import skewed

X, Y = load_iris(return_X_y=True)
GROUPS = np.arange(150) % 30


@pytest.mark.parametrize(
    "container",
    [
        X,
        X.tolist(),
        tuple(Y),
        X.reshape(150, 2, 2),
        pd.DataFrame(X),
        pd.Series(Y, index=np.arange(150) * 2),
        pd.Index(Y),
        pd.Categorical(Y),
        pl.DataFrame(X),
        pl.Series(Y),
        sparse.csr_matrix(X),
        sparse.coo_array(X),
        sparse.random(150, 5000, 0.01, "csr", random_state=0),
        np.zeros((150, 250, 250), np.uint8),
        [f"image{at}.png" for at in range(150)],
        [list(range(at % 4)) for at in range(150)],
    ],
    ids=lambda container: type(container).__name__,
)
def test_containers_come_back_as_scikit_learn_returns_them(container):
    train, test, train_rows, test_rows = train_test_split(container, np.arange(150))
    expected = theirs.train_test_split(container)
    assert [type(train), type(test)] == [type(part) for part in expected]
    assert sorted([*train_rows, *test_rows]) == list(range(150))
    assert len(test_rows) == 38
    assert test_rows.tolist() != sorted(test_rows)
    if isinstance(container, list):
        assert test == [container[at] for at in test_rows]
    elif sparse.issparse(container):
        np.testing.assert_array_equal(test.toarray(), container.toarray()[test_rows])
    else:
        np.testing.assert_array_equal(np.asarray(test), np.asarray(container)[test_rows])


@pytest.mark.parametrize(
    ("rows", "sizes", "expected"),
    [
        (10, {"train_size": 0.7}, [7, 3]),
        (100, {"test_size": 0.07}, [93, 7]),
        (100, {"train_size": 0.29}, [29, 71]),
        (11, {"train_size": 0.5}, [5, 6]),
        (100, {"train_size": 30, "test_size": 0.1}, [30, 10]),
    ],
)
def test_sizes(rows, sizes, expected):
    assert [len(part) for part in train_test_split(skewed(rows, 2), **sizes)] == expected


def test_the_split_is_balanced_stratified_and_seeded():
    def rows(seed):
        return train_test_split(
            X, Y, [f"r{at}" for at in range(150)], test_size=30, stratify=Y, random_state=seed
        )[-1]

    mask = np.isin([f"r{at}" for at in range(150)], rows(0))
    assert np.bincount(Y[mask]).tolist() == [10, 10, 10]
    assert naive.relative_energy(naive.standardize(np.c_[X, Y]), mask) < 0.25
    assert rows(1) == rows(1) != rows(None)


@pytest.mark.parametrize(
    ("arrays", "options", "message"),
    [
        ((X,), {"shuffle": False, "stratify": [0, 1] * (len(X) // 2)}, "cannot be stratified"),
        ((X, Y[1:]), {}, "inconsistent numbers"),
        ((X,), {"train_size": 0.9, "test_size": 0.2}, "more than the 150 rows"),
        ((X,), {"train_size": 0.001}, "train_size=0.001"),
        ((), {}, "no array"),
    ],
)
def test_errors(arrays, options, message):
    with pytest.raises(ValueError, match=message):
        train_test_split(*arrays, **options)


@pytest.mark.parametrize("cv", [SupportKFold(3), SupportShuffleSplit(3, test_size=0.2)], ids=repr)
@pytest.mark.parametrize("routing", [False, True])
def test_inside_cross_validate_and_grid_search(cv, routing):
    model = LogisticRegression(max_iter=500)
    with sklearn.config_context(enable_metadata_routing=routing):
        groups = {"params": {"groups": GROUPS}} if routing else {"groups": GROUPS}
        found = theirs.cross_validate(model, X, Y, cv=cv, return_indices=True, **groups)
        search = theirs.GridSearchCV(model, {"C": [1e-4, 1]}, cv=cv).fit(X, Y, groups=GROUPS)
        assert len(theirs.cross_val_score(model, X, Y, cv=cv)) == 3
    for train, test in zip(*found["indices"].values(), strict=True):
        assert not set(GROUPS[train]) & set(GROUPS[test])
    assert search.best_params_ == {"C": 1}
    assert search.best_score_ == pytest.approx(found["test_score"].mean())


def test_folds_are_those_of_the_joined_table():
    labels = dfsplit.folds(X, target=3).labels
    for fold, (_, test) in enumerate(SupportKFold().split(X[:, :3], X[:, 3])):
        np.testing.assert_allclose(X[test].sum(0), X[labels == fold].sum(0))


@pytest.mark.parametrize("groups", [None, GROUPS, GROUPS % 10], ids=["rows", "30", "10"])
def test_repeats_and_other_seeds_give_other_splits(groups):
    splits = SupportShuffleSplit(5, test_size=0.2).split(X, Y, groups)
    assert len({frozenset(test) for _, test in splits}) == 5
    folds = (SupportKFold(random_state=seed).split(X, Y, groups) for seed in range(5))
    assert len({frozenset(frozenset(test) for _, test in each) for each in folds}) > 1


@pytest.mark.parametrize("names", [(2, 0, 1), ("z", "m", "a")])
@pytest.mark.parametrize("sizes", [(20, 20, 20), (10, 20, 30)])
def test_folds_do_not_depend_on_what_the_classes_are_called(names, sizes):
    x, y = np.random.default_rng(0).normal(size=(60, 2)), np.repeat([0, 1, 2], sizes)
    one, other = (
        [test.tolist() for _, test in SupportKFold(stratify=True).split(x, classes)]
        for classes in (y, np.array(names)[y])
    )
    assert one == other


def test_without_shuffling_the_test_rows_follow_the_train_rows():
    parts = train_test_split(list(range(10)), train_size=5, test_size=2, shuffle=False)
    assert parts == [[0, 1, 2, 3, 4], [5, 6]]


def test_shares_above_one_are_refused_where_rounding_hides_them():
    with pytest.raises(ValueError, match="more than the 10 rows"):
        train_test_split(list(range(10)), train_size=0.21, test_size=0.8)
