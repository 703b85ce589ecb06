"""`evaluate`: one fit, and every metric, subgroup, prediction and model from it."""

import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn import metrics
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.svm import LinearSVC

import dfsplit
from dfsplit._score import record
from tests.tables import values

ROWS = 400
RNG = np.random.default_rng(0)
X = RNG.normal(size=(ROWS, 2))
Y = X @ [2, -1] + RNG.normal(size=ROWS)
FRAUD = np.where(Y > 1.5, "fraud", "ok")
REGION = RNG.choice(["north", "east", "<b>$x^$"], ROWS)
NUMBERS = {"a": X[:, 0], "b": X[:, 1], "region": REGION.tolist(), "y": Y}
CLASSES = NUMBERS | {"y": FRAUD.tolist()}
OPTIONS = {"target": "y", "inputs": ["a", "b"]}


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame, pa.table], ids=["pandas", "polars", "arrow"])
def build(request):
    return request.param


def in_pandas(table):
    return table if isinstance(table, pd.DataFrame) else table.to_pandas()


def test_the_predictions_and_models_are_those_of_each_fit(build):
    table = build(CLASSES)
    folds = dfsplit.folds(table, 3, target="y")
    result = folds.evaluate({"logistic": LogisticRegression(), "svm": LinearSVC()}, **OPTIONS)
    assert type(result.predictions) is type(result.table()) is type(table)
    found = in_pandas(result.predictions)
    own = ["row", "fold", "model", "y", "prediction", "probability_fraud", "probability_ok"]
    assert found.columns.tolist() == own
    assert (found["y"] == FRAUD[found["row"]]).all()
    for (name, fold), rows in found.groupby(["model", "fold"]):
        assert rows["row"].tolist() == np.flatnonzero(values(folds.labels) == fold).tolist()
        expected = result.models[name][fold].decision_function(
            build({"a": X[rows["row"], 0], "b": X[rows["row"], 1]})
        )
        assert ((rows["prediction"] == "ok") == (expected > 0)).all()
        of_ok = 1 / (1 + np.exp(-expected)) if name == "logistic" else expected * np.nan
        np.testing.assert_allclose(rows["probability_ok"], of_ok)


def test_the_predictions_can_be_scored_again():
    result = pd.DataFrame(CLASSES).split.folds(3).evaluate(LogisticRegression(), **OPTIONS)
    stored = result.predictions
    again = dfsplit.score(stored, "fold", stored.filter(like="probability"), target="y")
    assert (again.value, again.low) == pytest.approx((result.score().value, result.score().low))


@pytest.mark.parametrize(
    "splitter",
    [
        lambda table: table.split(0.3, valid_size=0.1),
        lambda table: table.split.parts({"fit": 0.7, "test": 0.3}),
        lambda table: table.split.folds(3)[1],
        lambda table: table.split.random(0.3, key="t"),
        lambda table: table.split.duplex(0.3),
        lambda table: table.split.by_time("t", gap=3),
        lambda table: table.split.time_folds("t", 3, test_size=60, step=30),
        lambda table: table.lazy().split.folds(3, groups="region"),
    ],
)
def test_on_every_kind_of_split_it_scores_as_score_does(splitter):
    split = splitter(pl.DataFrame(NUMBERS | {"t": np.arange(ROWS)}))
    result = split.evaluate(LinearRegression(), **OPTIONS)
    for line in result.table().iter_rows(named=True):
        score = split.score(LinearRegression(), metric=line["metric"], **OPTIONS)
        assert result.score(line["metric"]) == score
        assert (line["value"], line["low"], line["high"]) == (score.value, score.low, score.high)
        assert line["rows"] == len(result.predictions)


def test_an_array_gets_record_arrays():
    result = dfsplit.folds(np.c_[X, X[:, 0] > 0, Y], 3, target=3).evaluate(LinearRegression())
    assert result.predictions["3"].tolist() == Y[result.predictions["row"]].tolist()
    assert result.table("mae", by=2)["2"].tolist() == [0, 1]


def test_a_further_metric_fits_nothing(monkeypatch):
    result = pd.DataFrame(CLASSES).split(0.3).evaluate(LogisticRegression(), **OPTIONS)
    monkeypatch.setattr(record, "predict_quickly", None)
    monkeypatch.setattr(LogisticRegression, "fit", None)
    assert result.score("brier").estimate != result.score("brier").value
    assert len(result.table(["auc", "matthews_corrcoef"], by="region")) == 6


def test_the_usual_metrics_are_those_that_the_target_and_each_model_allow():
    split = pd.DataFrame(CLASSES).split(0.3)
    models = {"logistic": LogisticRegression(), "svm": LinearSVC()}

    def usual(**options):
        found = split.evaluate(models, **OPTIONS, **options).table()
        return found.groupby("model")["metric"].agg(" ".join).to_dict()

    assert usual() == {"logistic": "auc log_loss accuracy", "svm": "auc accuracy"}
    assert usual(pos_label="fraud")["svm"] == "auc accuracy average_precision precision recall f1"


@pytest.mark.parametrize("by", ["region", ["region"], REGION, pl.col("region")], ids=type)
def test_a_subgroups_score_is_that_of_its_rows_alone(by):
    table = pl.DataFrame(NUMBERS)
    found = dfsplit.evaluate(table, None, X[:, 0], target="y").table(["mae", "r2"], by=by)
    assert found.columns[1:] == ["model", "metric", "rows", "value", "low", "high"]
    assert found[:, 0].to_list() == np.unique(REGION).repeat(2).tolist()
    for region, _, metric, rows, *figures in found.iter_rows():
        inside = region == REGION
        alone = dfsplit.score(table.filter(inside), None, X[inside, 0], target="y", metric=metric)
        assert (rows, figures[0]) == pytest.approx((inside.sum(), alone.value))
        # It is a little wider, as a subgroup may lack the large errors.
        widening = (figures[2] - figures[1]) / (alone.high - alone.low)
        assert widening**2 == pytest.approx(1 + 10 / rows, abs=0.01)


def test_subgroups_keep_their_dtype_and_order_and_a_missing_value_is_one_more(build):
    days = pd.Series(
        pd.to_datetime(["2024-03-01", "2024-01-01", None, "2024-01-01"] * 100, utc=True)
    )
    table = pd.DataFrame(NUMBERS).assign(model=days)
    if build is not pd.DataFrame:
        table = build(pa.Table.from_pandas(table))
    found = in_pandas(dfsplit.evaluate(table, None, Y + 1, target="y").table("mae", by="model"))
    assert found["model_"].tolist() == days[[1, 0, 2]].tolist()
    assert found["rows"].tolist() == [200, 100, 100]


def test_subgroups_by_values_are_named_after_them():
    table = pd.DataFrame(NUMBERS)
    result = dfsplit.evaluate(table, None, X[:, 0], target="y")
    bands = pd.cut(table["a"], [-9, 0, 9], labels=["under", "over"]).rename("band")
    found = result.table("mae", by=[bands, "region"])
    assert found["band"].tolist() == ["under"] * 3 + ["over"] * 3


def test_by_fold_gives_each_folds_own_score_under_its_stored_label():
    table = pd.DataFrame(CLASSES)
    result = dfsplit.evaluate(table, "region", LogisticRegression(), **OPTIONS)
    found = result.table("auc", by="fold").set_index("fold")["value"]
    for fold, rows in result.predictions.groupby("fold"):
        assert (REGION[rows["row"]] == fold).all()
        assert found[fold] == pytest.approx(
            metrics.roc_auc_score(rows["y"], rows["probability_ok"])
        )
    assert found.mean() == pytest.approx(result.score().value)


@pytest.mark.parametrize("metric", ["auc", "recall", "roc_auc_ovo"])
def test_a_subgroup_of_one_row_or_class_gets_missing_values_and_spoils_no_other(build, metric):
    shop = np.where((FRAUD == "ok") & (X[:, 1] > 1), "honest", "usual")
    shop[np.argmax(Y)] = "lone"
    folds = dfsplit.folds(build(CLASSES | {"shop": shop.tolist()}), 3)
    result = folds.evaluate(LogisticRegression(), pos_label="fraud", **OPTIONS)
    found = in_pandas(result.table([metric, "accuracy"], by="shop"))
    is_missing = found[["value", "low", "high"]].isna().sum(axis=1)
    assert is_missing.tolist() == [3, 0, 3, 2, 0, 0]


def test_rows_counts_only_the_folds_that_a_figure_rests_on(build):
    fold = np.arange(ROWS) % 4
    is_small = (np.arange(ROWS) < 80) & ((FRAUD == "ok") | (fold < 2))
    table = build(CLASSES | {"small": is_small})
    result = dfsplit.evaluate(table, fold, -X[:, 0], target="y")
    _, auc = in_pandas(result.table("auc", by="small")).itertuples()
    used = [is_small & (fold == each) for each in (0, 1)]
    expected = np.mean([metrics.roc_auc_score(FRAUD[rows], -X[rows, 0]) for rows in used])
    assert (auc.value, auc.rows) == pytest.approx((expected, np.sum(used)))

    small = build({"y": FRAUD[is_small], "p": 1 / (1 + np.exp(X[is_small, 0]))})
    alone = dfsplit.evaluate(small, fold[is_small], small["p"], target="y")
    assert values(alone.table(["auc", "brier"]), "rows").tolist() == [auc.rows, is_small.sum()]


def test_models_whose_long_names_are_alike_each_keep_their_own_score_in_the_plot():
    models = {f"{'long ' * 9}{shift}{' name' * 9}": Y + shift for shift in (1, 2)}
    figure = dfsplit.evaluate(pd.DataFrame(NUMBERS), None, models, target="y").plot()
    points = [line.get_xydata()[0] for line in figure.axes[0].lines if line.get_marker() == "o"]
    np.testing.assert_allclose(points, [[1, 0], [2, 1]])


def test_a_subgroups_interval_rests_on_its_groups():
    table = pd.DataFrame(NUMBERS).assign(id=range(ROWS))
    copied = table.loc[table.index.repeat(5)].reset_index(drop=True)
    once, five_times = (
        dfsplit.evaluate(each, None, each["a"], target="y", groups="id").table(by="region")
        for each in (table, copied)
    )
    assert five_times["high"].tolist() == pytest.approx(once["high"].tolist())


def test_metrics_are_called_as_the_caller_calls_them():
    result = dfsplit.evaluate(pd.DataFrame(NUMBERS), None, X[:, 0], target="y")
    found = result.table(["neg_mean_squared_error", metrics.max_error, lambda y, p: 1.0])
    assert found["metric"].tolist() == ["mean_squared_error", "max_error", "score"]
    assert result.table({"cost": "mae"})["metric"].tolist() == ["cost"]
    with pytest.raises(ValueError, match="Two of the metrics are called 'score'"):
        result.table([lambda y, p: 1.0, lambda y, p: 2.0])


def test_later_edits_of_the_table_or_the_predictions_change_nothing():
    table, given = pd.DataFrame(NUMBERS), X[:, 0].copy()
    result = dfsplit.evaluate(table, None, given, target="y")
    before = result.table(by="region")
    table["region"], given[:] = "x", 0
    table.loc[:, "y"] = 0.0
    pd.testing.assert_frame_equal(result.table(by="region"), before)


def test_it_is_shown_as_text_html_and_a_plot_in_which_names_stay_text():
    models = {"<b>$x^$</b>": LogisticRegression(), "svm": LinearSVC()}
    result = pd.DataFrame(CLASSES).split(0.3).evaluate(models, pos_label="fraud", **OPTIONS)
    assert repr(result).startswith("Evaluation of 2 models on 120 tested rows\n")
    assert "<b>$" not in result._repr_html_()
    assert "&lt;b&gt;$x^$" in result._repr_html_()
    figure = result.plot()
    figure.canvas.draw()
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == list(models)
    assert len(figure.axes) == 7
    ends = result.table("auc").loc[0, ["low", "high"]].tolist()
    assert figure.axes[0].lines[0].get_xdata().tolist() == ends
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_a_score_as_a_dict_is_ready_for_json():
    exact = dfsplit.score(pd.DataFrame(NUMBERS), None, Y, target="y").to_dict()
    expected = {"metric": "RMSE", "value": 0, "estimate": 0, "low": 0, "high": None, "level": 0.95}
    assert json.loads(json.dumps(exact, allow_nan=False)) == expected
