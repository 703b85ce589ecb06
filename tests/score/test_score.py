"""`score` as a user calls it: every kind of split, model and table, and its errors."""

import json
import pickle

import dask.dataframe as dd
import lightgbm
import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

import dfsplit
import dfsplit.dask
from tests.tables import values

RNG = np.random.default_rng(0)
X = RNG.normal(size=(200, 2))
Y = X @ [2, -1] + RNG.normal(size=200)
NUMBERS = {"a": X[:, 0], "b": X[:, 1], "y": Y}
TWO = NUMBERS | {"y": np.where(Y > 0.5, "ill", "well").tolist()}
THREE = NUMBERS | {"y": np.array(["low", "mid", "high"])[np.digitize(Y, [-1, 1])].tolist()}


def by_hand(train, test):
    return LinearRegression().fit(X[train], Y[train]).predict(X[test]) - Y[test]


def rmse(*errors):
    return np.sqrt(np.mean(np.concatenate(errors) ** 2))


def test_a_holdout_in_every_library(make):
    split = dfsplit.split(make(NUMBERS), 0.2, target="y")
    tested = values(split.mask)
    score = split.score(LinearRegression())
    assert score.value == pytest.approx(rmse(by_hand(~tested, tested)))
    assert score.low < score.value < score.high


def test_an_array_names_its_target_by_position():
    split = dfsplit.split(np.c_[X, Y], 0.2, target=2)
    assert split.score(LinearRegression()).value == pytest.approx(
        rmse(by_hand(~split.mask, split.mask))
    )


def test_folds_pool_their_rows(make):
    folds = dfsplit.folds(make(NUMBERS), 4, target="y")
    predicted = cross_val_predict(LinearRegression(), X, Y, cv=folds)
    fitted, given = folds.score(LinearRegression(), n_jobs=2), folds.score(predicted)
    assert fitted.value == pytest.approx(rmse(predicted - Y))
    assert (fitted.low, fitted.high) == pytest.approx((given.low, given.high))


def test_a_valid_part_a_named_part_and_one_fold():
    data = pd.DataFrame(NUMBERS)
    three = data.split(0.2, valid_size=0.2, target="y")
    named = data.split.parts({"fit": 0.5, "tune": 0.2, "check": 0.3}, target="y")
    fold = data.split.folds(target="y")[2]
    for split, train, part in [
        (three, "train", "valid"),
        (named, "fit", "check"),
        (fold, "train", "test"),
    ]:
        expected = rmse(by_hand(split.labels == train, split.labels == part))
        assert split.score(LinearRegression(), part=part).value == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"fitted on 'fit'. Choose from 'tune', 'check'"):
        named.score(LinearRegression())


def test_splits_in_time_leave_out_their_gap():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(NUMBERS).assign(day=rng.permutation(200))
    options = {"target": "y", "inputs": ["a", "b"]}
    split = data.split.by_time("day", 40, gap=10)
    expected = rmse(by_hand(data["day"] < 150, data["day"] >= 160))
    assert split.score(LinearRegression(), **options).value == pytest.approx(expected)
    folds = data.split.time_folds("day", 3, window=50, gap=5)
    expected = rmse(*(by_hand(train, test) for train, test in folds.split()))
    assert folds.score(LinearRegression(), **options).value == pytest.approx(expected)


def test_another_tools_split_as_labels_or_as_two_tables(make):
    labels = ["train"] * 150 + ["test"] * 50
    expected = rmse(by_hand(slice(150), slice(150, None)))
    train, test = (
        {name: column[rows] for name, column in NUMBERS.items()}
        for rows in (slice(150), slice(150, None))
    )
    for data, given in [
        (NUMBERS | {"part": labels}, "part"),
        (NUMBERS, labels),
        (train, make(test)),
    ]:
        score = dfsplit.score(make(data), given, LinearRegression(), target="y")
        assert score.value == pytest.approx(expected)


def test_on_dask_the_error_gives_the_call_that_works():
    frame = dd.from_pandas(pd.DataFrame(NUMBERS).assign(day=range(200)), 2)
    with pytest.raises(TypeError, match=r"call `.compute\(\)` on it first, and split that"):
        frame.split.time_folds("day").score(LinearRegression(), target="y")
    assert frame.compute().split.time_folds("day").score(LinearRegression(), target="y").value < 1.3


def test_text_classes_get_auc_and_more_of_them_accuracy(make):
    model = make_pipeline(StandardScaler(), LogisticRegression())
    for columns, title in (TWO, "AUC"), (THREE, "accuracy"):
        split = dfsplit.split(make(columns), 0.3, target="y", stratify="y")
        tested, y = values(split.mask), np.array(columns["y"])
        model.fit(X[~tested], y[~tested])
        expected = model.score(X[tested], y[tested])
        if title == "AUC":
            expected = metrics.roc_auc_score(y[tested], model.predict_proba(X[tested])[:, 1])
        score = split.score(model)
        assert score.value == pytest.approx(expected)
        assert repr(score).startswith(title)


def test_whole_numbers_are_classes_for_a_classifier_and_numbers_for_a_regressor():
    split = pd.DataFrame(NUMBERS | {"y": np.digitize(Y, [-1, 1]) + 5}).split(0.3, target="y")
    assert repr(split.score(LogisticRegression())).startswith("accuracy")
    assert repr(split.score(LinearRegression())).startswith("RMSE")


def test_lightgbm_xgboost_and_a_model_without_probabilities():
    xgboost = pytest.importorskip("xgboost")
    models = {
        "lightgbm": lightgbm.LGBMClassifier(n_estimators=10, verbose=-1, n_jobs=1),
        "xgboost": make_pipeline(xgboost.XGBClassifier(n_estimators=10, n_jobs=1)),
        "svm": LinearSVC(dual=False),
    }
    split = pd.DataFrame(TWO).split(0.3, target="y")
    for metric in "auc", "accuracy":
        assert min(each.value for each in split.score(models, metric=metric).values()) > 0.72


def test_a_class_that_train_lacks_gets_no_probability():
    data = pd.DataFrame(THREE)
    data.loc[199, "y"] = "lone"
    score = dfsplit.score(data, data.index >= 150, LogisticRegression(), target="y", metric="brier")
    model = LogisticRegression().fit(X[:150], data["y"][:150])
    truth = data["y"][150:].to_numpy()[:, None] == model.classes_
    expected = (np.square(model.predict_proba(X[150:]) - truth).sum() + 1) / 50
    assert score.value == pytest.approx(expected)


def test_the_callers_model_and_table_are_not_changed():
    data, model = pd.DataFrame(NUMBERS), LinearRegression()

    def vandal(train, test):
        train["y"] = 0
        return test.pop("a")

    data.split(target="y").score({"model": model, "function": vandal})
    assert not hasattr(model, "coef_")
    pd.testing.assert_frame_equal(data, pd.DataFrame(NUMBERS))


def test_a_model_gets_the_inputs_in_their_order_and_never_the_stored_labels():
    class Spy:
        def fit(self, x, y):
            seen.append(list(x))

        def predict(self, x):
            return x["a"]

    seen = []
    stored = pd.DataFrame(NUMBERS).split().with_labels("part")
    split = stored.split(keep="part", target="y")
    split.score(Spy())
    split.score(Spy(), inputs=["b", "a"])
    assert seen == [["a", "b"], ["b", "a"]]


def test_a_metric_by_scikit_learns_name_or_function_or_ones_own():
    split = pd.DataFrame(TWO).split(0.3, target="y")
    model = LogisticRegression()
    assert split.score(model, metric="neg_log_loss") == split.score(model, metric=metrics.log_loss)

    def hits(y_true, y_pred):
        return np.mean((y_true == "ill") == (y_pred == "ill"))

    def squares(y_true, y_prob):
        return np.mean(((y_true == "well") - y_prob) ** 2)

    for function, method, name in (
        (hits, "predict", "accuracy"),
        (squares, "predict_proba", "brier"),
    ):
        own = split.score(model, metric=metrics.make_scorer(function, response_method=method))
        built_in = split.score(model, metric=name)
        assert own.value == pytest.approx(built_in.value)
        assert own.high - own.low == pytest.approx(built_in.high - built_in.low, rel=0.35)


def test_rows_whose_target_is_missing_are_counted_and_left_out():
    known = np.arange(200) % 10 > 0
    data, tested = pd.DataFrame(NUMBERS | {"y": np.where(known, Y, np.nan)}), np.arange(200) >= 150
    score = dfsplit.score(data, tested, LinearRegression(), target="y")
    assert score.value == pytest.approx(rmse(by_hand(known & ~tested, known & tested)))
    assert "without the 5 tested rows whose target is missing" in repr(score)
    assert dfsplit.score(data, tested, data["y"][150:] + 1, target="y").value == pytest.approx(1)


@pytest.mark.parametrize(
    ("columns", "models", "options", "message"),
    [
        (NUMBERS, np.zeros(7), {}, "7 predictions for 40 tested rows"),
        (NUMBERS, [np.nan] + [0] * 39, {}, "missing for 1 tested row. Fill"),
        (NUMBERS, [np.inf] + [0] * 39, {}, "infinite"),
        (NUMBERS, {"m": pd.Series(np.zeros(40))}, {}, r"models\['m'\].*another index.*to_numpy"),
        (NUMBERS, np.zeros((40, 2)), {}, "one number for each"),
        (NUMBERS, LinearRegression(), {"metric": "auc"}, "not whole.*Use 'rmse'"),
        (NUMBERS, LinearRegression(), {"metric": "rmes"}, "Did you mean 'rmse'"),
        (NUMBERS, LinearRegression(), {"metric": ["mae", "r2"]}, "For several, call `evaluate"),
        (NUMBERS, LinearRegression(), {"metric": lambda y, p: y - p}, "must return one number"),
        (NUMBERS, LinearRegression(), {"target": ["a", "y"]}, "the one column"),
        (NUMBERS, LinearRegression(), {"inputs": ["a", "y"]}, "inputs has the target"),
        (NUMBERS, LinearRegression(), {"level": 95}, "as 0.95 does"),
        (NUMBERS, LinearRegression, {}, r"Give an instance: LinearRegression\(\)"),
        (NUMBERS, [LinearRegression()], {}, "Name each model"),
        (NUMBERS, "ridge", {}, "is not a model"),
        (NUMBERS, {}, {}, "is empty"),
        (TWO, LogisticRegression(), {"metric": "rmse"}, "holds classes.*Use 'accuracy'"),
        (TWO, LogisticRegression(), {"pos_label": "Ill"}, "no class of 'y'. Did you mean 'ill'"),
        (TWO, ["ill"] * 40, {"metric": "auc"}, "AUC needs probabilities.*metric='accuracy'"),
        (TWO, ["sick"] * 40, {"metric": "accuracy"}, "which are 'ill', 'well'"),
        (TWO, np.arange(40.0), {"metric": "log_loss"}, "between 0 and 1.*metric='auc'"),
        (THREE, np.zeros(40) + 0.5, {"metric": "auc"}, "a class or 3 probabilities"),
    ],
)
def test_bad_input_is_told_the_remedy(columns, models, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pd.DataFrame(columns).split(0.2, target="y").score(models, **options)


def test_a_split_without_a_target_needs_one_named():
    with pytest.raises(ValueError, match=r"score\(model, target='price'\)"):
        pd.DataFrame(NUMBERS).split().score(LinearRegression())


def test_a_test_part_of_one_class_has_no_auc():
    data = pd.DataFrame(TWO)
    with pytest.raises(ValueError, match=r"AUC is not defined.*stratify='y'"):
        dfsplit.score(
            data, (data["y"] == "ill") & (data.index < 50), LogisticRegression(), target="y"
        )


def test_the_remedy_for_one_class_names_no_column_if_the_target_was_values():
    data = pd.DataFrame(TWO)
    y = data.pop("y")
    with pytest.raises(ValueError, match="Split with stratify=<the same values>,"):
        dfsplit.score(
            data, (y == "ill") & (data.index < 50), LogisticRegression(), target=y, inputs="a"
        )


def test_a_fit_that_fails_says_what_the_model_was_given():
    split = pd.DataFrame(NUMBERS | {"town": ["x", "y"] * 100}).split(target="y")
    with pytest.raises(ValueError, match="could not convert") as caught:
        split.score(LinearRegression())
    assert "values of 'town'. Choose other columns with inputs=" in caught.value.__notes__[0]


def compared(table):
    models = {"mean": DummyRegressor(), "<b>$x^$</b>": LinearRegression()}
    return dfsplit.split(table, 0.3, target="y").score(models, metric="r2")


def test_several_models_are_shown_best_first_with_a_verdict(make):
    scores = compared(make(NUMBERS))
    _, first, second, verdict = repr(scores).splitlines()
    assert (first.split()[0], second.split()[0]) == ("<b>$x^$</b>", "mean")
    assert verdict == "<b>$x^$</b> is better than mean."
    assert values(scores.table, "score").tolist() == [scores[name].value for name in scores][::-1]
    difference = scores.difference(*scores)
    assert difference.value == pytest.approx(np.subtract(*(each.value for each in scores.values())))
    assert json.loads(json.dumps(scores.to_dict(), allow_nan=False))["verdict"] == verdict
    assert repr(pickle.loads(pickle.dumps(scores))) == repr(scores)


def test_names_stay_text_in_html_and_in_the_plot():
    scores = compared(pd.DataFrame(NUMBERS))
    assert "<b>" not in scores._repr_html_()
    figure = scores.plot()
    figure.canvas.draw()
    left, _ = figure.axes
    assert [label.get_text() for label in left.get_yticklabels()] == ["<b>$x^$</b>", "mean"]
    assert left.lines[2].get_xdata().tolist() == scores.table.loc[1, ["low", "high"]].tolist()


def test_the_fits_show_on_a_progress_bar(capsys):
    pd.DataFrame(NUMBERS).split.folds(target="y").score(LinearRegression(), progress=True)
    assert "100%" in capsys.readouterr().err


def test_one_number_in_place_of_predictions_is_told_the_remedy():
    split = dfsplit.split(pd.DataFrame(NUMBERS), 0.2, target="y")
    with pytest.raises(TypeError, match=r"'naive'.*\[value\] \* len\(test\)"):
        split.score({"naive": lambda train, test: train["y"].mean()})


def test_stored_rows_without_a_label_are_counted():
    stored = pd.DataFrame(NUMBERS).assign(split=["train"] * 150 + ["test"] * 43 + [None] * 7)
    score = dfsplit.score(stored, "split", LinearRegression(), target="y")
    assert "on 'test' after a fit on 'train', without the 7 rows in no part" in repr(score)
