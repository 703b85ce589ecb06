from unittest.mock import patch

import lightgbm
import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
import sklearn.model_selection
from datasets import Dataset
from scipy import sparse
from sklearn import model_selection as theirs
from sklearn.datasets import load_iris
from sklearn.linear_model import LogisticRegression

import dfsplit
from dfsplit._route import methods
from dfsplit._route.balanced import split_repeatedly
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


@pytest.mark.parametrize("container", [np.asarray, pd.Series, pl.Series])
@pytest.mark.parametrize(
    "names", [np.arange(50), np.arange(1000, 1050), np.arange(50) * 7.0, np.arange(50) / 4]
)
def test_each_of_many_small_classes_is_tested_as_in_scikit_learn(container, names):
    x, y = skewed(200, 2), container(np.tile(names, 4))
    for function in (train_test_split, theirs.train_test_split):
        assert sorted(function(x, y, stratify=y, test_size=0.25)[-1]) == list(names)
    for _, test in SupportShuffleSplit(2, test_size=0.25, stratify=True).split(x, y):
        assert sorted(np.asarray(y)[test]) == list(names)


@pytest.mark.parametrize("dtype", [np.int64, np.float32])
def test_folds_share_out_the_classes_that_scikit_learn_accepts_with_a_lone_one(dtype):
    y = (1000 + 7 * np.r_[np.arange(200) % 50, 50]).astype(dtype)
    with pytest.warns(dfsplit.SplitWarning, match="has no row of 1350"):
        splits = list(SupportKFold(4, stratify=True).split(skewed(201, 2), y))
    for _, test in splits:
        assert sorted(y[test[test < 200]]) == sorted(y[:50])


@pytest.mark.parametrize("y", [np.arange(200) * 3, np.arange(200) // 2 / 4], ids=["lone", "pairs"])
def test_numbers_that_scikit_learn_refuses_as_classes_go_by_deciles(y):
    with pytest.raises(ValueError, match="class"):
        theirs.train_test_split(y, stratify=y, test_size=20)
    deciles = pd.qcut(y, 10, labels=False)
    tested = train_test_split(deciles, y, stratify=y, test_size=20)[1]
    assert np.bincount(tested).tolist() == [2] * 10


def test_folds_do_not_depend_on_how_many_classes_are_numbered():
    x, y = skewed(200, 2), np.arange(200) % 50
    renumbered = (1000 + np.random.default_rng(0).permutation(50)).astype(np.float32)[y]
    one, other = (
        [test.tolist() for _, test in SupportKFold(4, stratify=True).split(x, classes)]
        for classes in (y, renumbered)
    )
    assert one == other


SPLITTERS = [
    SupportKFold(3),
    SupportKFold(3, stratify=True),
    SupportShuffleSplit(3, test_size=0.2, stratify=True),
]


def lightgbm_test_rows(cv, objective="regression", **dataset):
    found = lightgbm.cv(
        {"objective": objective, "verbose": -1, "num_threads": 1},
        lightgbm.Dataset(X, Y, **dataset),
        num_boost_round=1,
        folds=cv,
        return_cvbooster=True,
    )
    return [list(booster.valid_sets[0].used_indices) for booster in found["cvbooster"].boosters]


def rows_tested(splits):
    return [sorted(test) for _, test in splits]


@pytest.mark.parametrize("cv", SPLITTERS, ids=repr)
def test_lightgbm_gets_splits_that_are_balanced_on_its_labels(cv):
    found = lightgbm_test_rows(cv)
    assert found == rows_tested(cv.split(None, Y.astype(np.float32)))
    for test in found:
        assert np.abs(np.bincount(Y[test]) - len(test) / 3).max() < 2


@pytest.mark.parametrize("cv", SPLITTERS, ids=repr)
def test_lightgbms_queries_stay_whole(cv):
    for test in lightgbm_test_rows(cv, "lambdarank", group=[5] * 30):
        assert set(np.bincount(np.array(test) // 5)) == {0, 5}


@pytest.mark.parametrize("groups", [np.zeros(150, np.int32), np.arange(150) // 5])
def test_what_lightgbms_unfilled_array_holds_does_not_change_the_folds(groups):
    one, other = (
        rows_tested(SupportKFold(3).split(unfilled, Y.astype(np.float32), groups))
        for unfilled in (X[:, 0], X[:, 1])
    )
    assert one == other


def test_lightgbm_takes_the_folds_of_a_frame(make):
    folds = dfsplit.folds(make({"x": X[:, 0], "y": Y}), 3)
    assert lightgbm_test_rows(folds) == rows_tested(folds.split())


def test_a_table_of_one_group_is_refused():
    with pytest.raises(ValueError, match="at least 3 groups"):
        list(SupportKFold(3).split(X, Y, np.zeros(150, int)))


@pytest.mark.parametrize("cv", [*SPLITTERS, dfsplit.folds(X, 3)], ids=lambda cv: type(cv).__name__)
def test_xgboost_finds_no_list_of_pairs_and_so_calls_split_with_its_labels(cv):
    with pytest.raises(TypeError):
        [pair[0] for pair in cv]
    labels = Y.astype(np.float32)
    assert rows_tested(cv.split(X=labels, y=labels)) == rows_tested(cv.split(None, labels))


@pytest.mark.parametrize("cv", SPLITTERS[1:], ids=repr)
@pytest.mark.parametrize("error", [TypeError, ValueError])
def test_strata_without_y_are_refused_at_the_call_so_that_flaml_passes_y(cv, error):
    with pytest.raises(error, match=r"call split\(X, y\)"):
        cv.split(X)


@pytest.mark.parametrize("container", [np.asarray, list, pd.Series, pl.Series])
def test_groups_that_cross_ready_made_folds_get_an_error_whose_remedy_works(make, container):
    table, groups = make({"x": X[:, 0]}), container([f"plot {at}" for at in GROUPS])
    model = LogisticRegression(max_iter=500)
    # These folds take the rows in runs of fifty, which divides every group.
    runs = dfsplit.folds(table, 3, keep=np.arange(150) // 50)
    with pytest.raises(ValueError, match=r"divide 30 of the 30 groups.*groups=groups"):
        theirs.cross_validate(model, X, Y, groups=groups, cv=runs)
    whole = dfsplit.folds(table, 3, groups=groups)
    assert len(theirs.cross_val_score(model, X, Y, groups=groups, cv=whole)) == 3


def test_rows_without_a_group_do_not_count_as_a_divided_one():
    folds = dfsplit.folds(X, 3, keep=np.arange(150) // 50)
    assert len(list(folds.split(X, Y, ["a"] * 10 + [None] * 140))) == 3


def test_groups_of_other_rows_than_the_folds_are_refused():
    with pytest.raises(ValueError, match="groups has 149 values"):
        list(dfsplit.folds(X, 3).split(X, Y, GROUPS[1:]))


#: In the middle column, each of 75 users has two rows.
RATINGS = np.c_[X[:, 0], np.arange(150) // 2, X[:, 1]]
NAMED = {"a": RATINGS[:, 0], "user": RATINGS[:, 1], "b": RATINGS[:, 2]}


@pytest.mark.parametrize(
    ("features", "cover"),
    [
        (pd.DataFrame(NAMED), "user"),
        (pd.DataFrame(NAMED), [-2]),
        (pl.DataFrame(NAMED), ["user"]),
        (RATINGS, np.array([1])),
        (RATINGS.tolist(), 1),
        (sparse.csr_matrix(np.c_[RATINGS, np.eye(150), np.eye(150)]), [1]),
    ],
)
def test_cover_puts_every_tested_user_in_train(features, cover):
    users = RATINGS[:, 1]
    *_, trained, tested = train_test_split(features, Y, users, test_size=0.45, cover=cover)
    assert (len(set(trained)), len(tested)) == (75, 68)
    for cv in (SupportKFold(2, cover=cover), SupportShuffleSplit(2, test_size=0.45, cover=cover)):
        for train, _ in cv.split(features, Y):
            assert len(set(users[train])) == 75


def test_an_empty_cover_lets_a_lone_level_be_tested():
    features = pd.DataFrame({"x": X[:40, 0], "kind": [*"pqrs", *"ab" * 18]})

    def lone_rows_tested(**options):
        splits = SupportShuffleSplit(4, test_size=0.5, **options).split(features)
        return sum((test < 4).sum() for _, test in splits)

    assert lone_rows_tested() == 0
    assert lone_rows_tested(cover=[]) > 0


@pytest.mark.parametrize(
    ("features", "options", "message"),
    [
        (pd.DataFrame(NAMED), {"cover": "usr"}, "Did you mean 'user'"),
        (RATINGS, {"cover": "user"}, "give positions"),
        (RATINGS, {"cover": [3]}, "from 0 to 2"),
        (RATINGS, {"cover": [True]}, "is neither"),
        (RATINGS, {"cover": 1, "shuffle": False}, "cannot honour cover"),
        (RATINGS, {"cover": 1, "test_size": 0.6}, "only 75 of 150 rows"),
    ],
)
def test_a_cover_that_cannot_be_had_is_refused(features, options, message):
    with pytest.raises(ValueError, match=message):
        train_test_split(features, **options)


def test_cover_is_refused_where_a_library_passes_no_features():
    labels = Y.astype(np.float32)
    with pytest.raises(ValueError, match="does not pass"):
        SupportKFold(cover=0).split(labels, labels)


def test_a_call_of_kfold_works_as_it_stands():
    as_typed = SupportKFold(5, shuffle=True, random_state=0)
    assert rows_tested(as_typed.split(X, Y)) == rows_tested(SupportKFold(5).split(X, Y))


def test_the_package_itself_has_the_names_for_scikit_learn():
    for name in dfsplit.model_selection.__all__:
        assert getattr(dfsplit, name) is getattr(dfsplit.model_selection, name)


@pytest.mark.parametrize("build", [pd.DataFrame, pl.DataFrame, Dataset.from_dict])
def test_stratify_may_name_a_column(build):
    table = build({"x": X[:, 0], "species": Y})
    _, test = train_test_split(table, test_size=30, stratify="species", random_state=0)
    assert np.bincount(np.asarray(test["species"])).tolist() == [10, 10, 10]
    with pytest.raises(ValueError, match="Did you mean 'species'"):
        train_test_split(table, stratify="specis")


def test_stratify_cannot_name_a_column_of_an_array():
    with pytest.raises(ValueError, match="X has no names"):
        train_test_split(X, stratify="species")


def repeats_of(splitter, *arrays):
    """Each repeat as a set of folds, and each fold as a set of rows."""
    folds = [frozenset(test.tolist()) for _, test in splitter.split(*arrays)]
    assert len(folds) == splitter.get_n_splits()
    size = splitter.n_splits
    return [frozenset(folds[start : start + size]) for start in range(0, len(folds), size)]


@pytest.mark.parametrize("groups", [None, GROUPS], ids=["rows", "groups"])
def test_each_repeat_tests_every_row_once_in_folds_of_its_own(groups):
    repeats = repeats_of(SupportKFold(5, n_repeats=3, stratify=True), X, Y, groups)
    assert len(frozenset.union(*repeats)) == 15
    for folds in repeats:
        assert sorted(row for fold in folds for row in fold) == list(range(150))
        for fold in folds:
            assert np.bincount(Y[list(fold)]).tolist() == [10, 10, 10]
            assert groups is None or len(set(groups[list(fold)])) == 6


def test_repeats_put_other_rows_together():
    first, second = repeats_of(SupportKFold(5, n_repeats=2), X, Y)
    # Two folds of 30 rows share 6 on average if they are unrelated.
    assert max(len(one & other) for one in first for other in second) < 20


@pytest.mark.parametrize("cv", [SupportKFold(3, n_repeats=3), SupportShuffleSplit(4)], ids=repr)
def test_repeats_share_one_objective(cv):
    with patch.object(methods, "build_objective", wraps=methods.build_objective) as build:
        tests = {frozenset(test) for _, test in cv.split(X + 0.125, Y)}
    assert (build.call_count, len(tests)) == (1, cv.get_n_splits())


def test_more_repeats_leave_the_earlier_ones_as_they_were():
    three = repeats_of(SupportKFold(3, n_repeats=3), X, Y)
    assert repeats_of(SupportKFold(3), X, Y) == three[:1]
    assert repeats_of(SupportKFold(3, n_repeats=2), X, Y) == three[:2]


def test_repeats_that_cannot_differ_get_a_warning():
    with pytest.warns(dfsplit.SplitWarning, match="Use n_repeats=1"):
        repeats = repeats_of(SupportKFold(3, n_repeats=2), X, Y, GROUPS % 3)
    assert repeats[0] == repeats[1]


def test_scikit_learn_scores_every_fold_of_every_repeat():
    cv = SupportKFold(3, n_repeats=2)
    assert len(theirs.cross_val_score(LogisticRegression(max_iter=500), X, Y, cv=cv)) == 6


@pytest.mark.parametrize("n_repeats", [0, 1.5, True])
def test_the_repeats_are_a_whole_number_from_one(n_repeats):
    with pytest.raises((TypeError, ValueError), match="n_repeats="):
        SupportKFold(n_repeats=n_repeats)


def test_a_splitter_solves_only_once_for_the_same_data_and_seed(monkeypatch):
    solved = []

    def counting(*arguments):
        solved.append(1)
        return split_repeatedly(*arguments)

    def tests(x, y, **options):
        return [test.tolist() for _, test in SupportKFold(3, **options).split(x, y)]

    monkeypatch.setattr("dfsplit._api.arrays.assign.split_repeatedly", counting)
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"a": rng.random(60), "b": [*"uvw"] * 20, "tags": [["p"], ["q", "r"]] * 30})
    y = rng.random(60)
    assert tests(x, y) == tests(x.copy(), y.copy())
    assert len(solved) == 1

    tests(x, y, random_state=1)
    tests(x, y, spread="even")
    tests(x, y[::-1])
    x.loc[59, "b"] = "u"
    tests(x, y)
    assert len(solved) == 5


def test_without_shuffling_the_rows_are_scikit_learns_however_a_share_rounds():
    rows = np.arange(100)
    for share in np.arange(1, 99) / 100:
        for option in "test_size", "train_size":
            ours = train_test_split(rows, shuffle=False, **{option: share})
            theirs = sklearn.model_selection.train_test_split(
                rows, shuffle=False, **{option: share}
            )
            assert list(map(list, ours)) == list(map(list, theirs))
