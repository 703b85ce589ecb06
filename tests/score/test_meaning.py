"""What a score means is declared, or follows scikit-learn. Nothing is guessed."""

import copy
import subprocess
import sys
from functools import partial, wraps

import joblib
import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from scipy.stats import binomtest
from sklearn import metrics
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.compose import make_column_transformer
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestRegressor, StackingClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression, PoissonRegressor, Ridge
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import dfsplit
from dfsplit.model_selection import SupportGroupKFold
from tests.tables import values

ROWS = 300
RNG = np.random.default_rng(0)
X = RNG.normal(size=(ROWS, 2))
Y = X @ [2, -1] + RNG.normal(size=ROWS)
INPUTS = {"a": X[:, 0], "b": X[:, 1]}
FRAUD = np.where(Y > 2, "fraud", "ok")
LEVELS = np.array(["low", "medium", "high"])[np.digitize(Y, [-1, 1])]
TESTED = np.arange(ROWS) % 3 == 0


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame], ids=["pandas", "polars"])
def frame(request):
    return lambda **more: request.param(INPUTS | more)


def score(table, models, **options):
    return dfsplit.score(table, TESTED, models, **{"target": "y"} | options)


def fitted(model, y):
    return model.fit(X[~TESTED], y[~TESTED])


@pytest.mark.parametrize(
    "metric",
    [
        "f1",
        "average_precision",
        metrics.f1_score,
        "jaccard",
        partial(metrics.f1_score, labels=[1, 2]),
    ],
)
def test_the_positive_class_is_asked_for_and_named(frame, metric):
    for y, positive in (FRAUD, "fraud"), (np.where(Y > 2, 1, 2), 1):
        with pytest.raises(ValueError, match=r"which class is positive.*pos_label="):
            score(frame(y=y), DummyClassifier(), metric=metric)
        never = score(frame(y=y), DummyClassifier(), metric=metric, pos_label=positive)
        assert never.value < 0.25
        assert f"with {positive!r} as the positive class" in repr(never)


def test_of_several_classes_a_positive_one_is_scored_against_the_rest(frame):
    predicted = fitted(LogisticRegression(), LEVELS).predict(X[TESTED])
    found = score(frame(y=LEVELS), predicted, metric="recall", pos_label="medium")
    assert found.value == pytest.approx(np.mean(predicted[LEVELS[TESTED] == "medium"] == "medium"))
    assert repr(score(frame(y=LEVELS), predicted, metric="recall")).startswith("macro recall")


@pytest.mark.parametrize("function", [metrics.average_precision_score, metrics.brier_score_loss])
def test_a_partial_gets_the_column_of_its_own_positive_class(frame, function):
    metric = partial(function, pos_label="fraud")
    of_fraud = fitted(LogisticRegression(), FRAUD).predict_proba(X[TESTED])[:, 0]
    found = score(frame(y=FRAUD), LogisticRegression(), metric=metric)
    assert found.value == pytest.approx(metric(FRAUD[TESTED], of_fraud))


def test_the_hinge_loss_gets_decisions(frame):
    expected = metrics.hinge_loss(FRAUD[TESTED], fitted(SVC(), FRAUD).decision_function(X[TESTED]))
    assert score(frame(y=FRAUD), SVC(), metric=metrics.hinge_loss).value == pytest.approx(expected)


def test_a_function_with_a_classifier_is_told_make_scorer_whatever_its_parameters_are_called(frame):
    def by_one_name(y, p):
        return metrics.roc_auc_score(y, p)

    table, model = frame(y=FRAUD), LogisticRegression()
    for function in by_one_name, lambda y_true, y_score: by_one_name(y_true, y_score):
        with pytest.raises(TypeError, match="make_scorer"):
            score(table, model, metric=function)
        with pytest.raises(TypeError, match="make_scorer"):
            dfsplit.evaluate(table, TESTED, model, target="y").score(function)
    scorer = metrics.make_scorer(by_one_name, response_method="predict_proba")
    assert score(table, model, metric=scorer).value == pytest.approx(score(table, model).value)


@pytest.mark.parametrize("name", ["f1_score", "r2_score", "log_loss", "mean_absolute_error"])
def test_a_function_is_not_taken_for_scikit_learns_of_the_same_name(frame, name):
    def cost(y, p):
        return np.mean(50 * (y != p))

    result = dfsplit.evaluate(frame(y=FRAUD), None, FRAUD[::-1], target="y")
    expected = result.score(cost), result.score(metrics.make_scorer(cost))
    assert expected[0].value == pytest.approx(cost(FRAUD, FRAUD[::-1]))
    namesake = wraps(getattr(metrics, name))(cost)
    # scikit-learn would read a positive class off the signature of the wrapped function.
    del namesake.__wrapped__
    assert (result.score(namesake), result.score(metrics.make_scorer(namesake))) == expected


def test_a_scorer_of_a_partial_is_that_of_its_function_and_keywords(frame):
    result = dfsplit.evaluate(frame(y=FRAUD), TESTED, SVC(), target="y", pos_label="fraud")
    found = result.score(metrics.make_scorer(partial(metrics.fbeta_score, beta=2)))
    predicted = fitted(SVC(), FRAUD).predict(X[TESTED])
    expected = metrics.fbeta_score(FRAUD[TESTED], predicted, beta=2, pos_label="fraud")
    assert found.value == pytest.approx(expected)
    assert repr(found) == repr(result.score(metrics.make_scorer(metrics.fbeta_score, beta=2)))


def test_a_scorer_that_asks_for_what_the_model_lacks_is_told_so(frame):
    scorer = metrics.make_scorer(lambda y, p: p.mean(), response_method="predict_proba")
    with pytest.raises(ValueError, match="the model has no `predict_proba`"):
        score(frame(y=FRAUD), SVC(), metric=scorer)


def test_a_function_gets_given_predictions_as_they_are(frame):
    given = np.linspace(0.1, 0.9, 100)
    assert score(frame(y=FRAUD), given, metric=lambda y, p: p.max()).value == 0.9
    share = score(frame(y=FRAUD), ["ok"] * 100, metric=lambda y, p: np.mean(y == p)).value
    assert share == np.mean(FRAUD[TESTED] == "ok")


def test_over_folds_r2_and_auc_are_those_of_cross_val_score(frame):
    for y, model, name in (Y + np.arange(ROWS) / 9, Ridge(), "r2"), (FRAUD, SVC(), "roc_auc"):
        folds = frame(y=y, t=np.arange(ROWS)).split.time_folds("t", 4)
        expected = cross_val_score(model, X, y, cv=list(folds.split()), scoring=name).mean()
        found = folds.score(model, target="y", inputs=["a", "b"], metric=name)
        assert found.value == pytest.approx(expected)


def test_leave_one_out_has_no_auc_and_a_fold_of_one_class_is_counted(frame):
    folds = frame(y=FRAUD).head(30).split.folds(30)
    with pytest.raises(ValueError, match=r"in no fold does 'y' vary.*metric='log_loss'"):
        folds.score(DummyClassifier(), target="y")
    assert folds.score(DummyClassifier(), target="y", metric="log_loss").value < 1
    labels = np.where((FRAUD == "ok") & TESTED, 3, np.arange(ROWS) % 2)
    found = dfsplit.score(frame(y=FRAUD), labels, LogisticRegression(), target="y")
    assert "of the 2 of 3 folds in which AUC is defined" in repr(found)


def test_leave_one_out_has_no_explained_variance(frame):
    with pytest.raises(ValueError, match="in no fold does 'y' vary"):
        frame(y=Y).head(9).split.folds(9).score(Ridge(), target="y", metric="explained_variance")


def test_narrow_integers_do_not_wrap_around_in_a_function(frame):
    y = (Y + 20).astype(np.uint8)
    assert score(frame(y=y), y[TESTED] + 1, metric=lambda y, p: np.mean(y - p)).value == -1


def test_no_model_is_called_better_unless_the_direction_is_known(frame):
    models = {"unbiased": Y[TESTED] + X[TESTED, 0], "minus100": Y[TESTED] - 100 + X[TESTED, 1]}
    scores = score(frame(y=Y), models, metric=lambda y, p: np.mean(p - y))
    assert scores.to_dict()["higher_is_better"] is None
    assert scores.to_dict()["verdict"].startswith("unbiased differs from minus100.")
    assert "best" not in repr(scores)


def test_scikit_learns_functions_have_their_direction_also_in_a_partial(frame):
    counts = np.random.default_rng(1).poisson(np.exp(1 + X[:, 0] / 2))
    models = {"flat": np.ones(100), "poisson": PoissonRegressor(alpha=0.01)}
    for metric in partial(metrics.d2_tweedie_score, power=1), metrics.mean_poisson_deviance:
        scores = score(frame(y=counts), models, metric=metric)
        assert scores.to_dict()["verdict"].startswith("poisson is better than flat.")


def test_models_of_which_one_has_no_interval_could_not_be_compared(frame):
    def wape(y, p):
        return np.abs(y - p).sum() / np.abs(y).sum()

    scorer = metrics.make_scorer(wape, greater_is_better=False)
    scores = score(frame(y=Y), {"linear": Ridge(), "zero": np.zeros(100)}, metric=scorer)
    assert scores["zero"].value == -1
    assert "linear could not be compared with zero" in scores.to_dict()["verdict"]


@pytest.mark.parametrize("metric", ["recall", partial(metrics.recall_score, zero_division=0)])
def test_a_perfect_recall_has_an_interval(frame, metric):
    found, positives = score(frame(y=Y > 2), [True] * 100, metric=metric), (Y[TESTED] > 2).sum()
    assert (found.value, found.low) == pytest.approx((1, 0.025 ** (1 / positives)))


def test_columns_go_by_their_names_or_are_refused(frame):
    model = fitted(LogisticRegression(), LEVELS)
    by_class = dict(zip(model.classes_, model.predict_proba(X[TESTED]).T, strict=True))
    columns = pl.DataFrame({name: by_class[name] for name in ["low", "medium", "high"]})
    expected = model.score(X[TESTED], LEVELS[TESTED])
    assert score(frame(y=LEVELS), columns).value == pytest.approx(expected)
    unnamed = pl.DataFrame(model.predict_proba(X[TESTED]))
    with pytest.raises(ValueError, match=r"are not the classes.*to_numpy"):
        score(frame(y=LEVELS), unnamed)
    assert score(frame(y=LEVELS), unnamed.to_numpy()).value == pytest.approx(expected)


def test_a_lone_column_is_that_of_its_name_or_the_positive_class_or_the_later(frame):
    of_fraud, of_ok = fitted(LogisticRegression(), FRAUD).predict_proba(X[TESTED]).T
    table = frame(y=FRAUD)
    later = score(table, of_ok)
    assert later.value > 0.9
    assert "a lone column read as that of 'ok'" in repr(later)
    assert score(table, of_fraud, pos_label="fraud").value == pytest.approx(later.value)
    assert score(table, pl.Series("fraud", of_fraud)).value == pytest.approx(later.value)


class Backwards(LogisticRegression):
    """Its classes are out of order, as CatBoost's may be."""

    def fit(self, x, y):
        super().fit(x, y)
        self.classes_, self.coef_, self.intercept_ = (
            self.classes_[::-1],
            -self.coef_,
            -self.intercept_,
        )
        return self


def test_a_models_columns_go_by_its_classes(frame):
    for metric in "auc", "log_loss":
        backwards, plain = (
            score(frame(y=FRAUD), model, metric=metric).value
            for model in (Backwards(), LogisticRegression())
        )
        assert backwards == pytest.approx(plain)


def test_decisions_for_pairs_of_classes_are_not_taken_for_those_of_classes(frame):
    pairs = make_pipeline(SVC(decision_function_shape="ovo"))
    with pytest.raises(ValueError, match=r"CalibratedClassifierCV, or pass metric='accuracy'"):
        score(frame(y=LEVELS), pairs, metric="auc")
    assert score(frame(y=LEVELS), pairs, metric="accuracy").value > 0.6
    assert score(frame(y=LEVELS), SVC(), metric="auc").value > 0.8


def test_given_classes_get_accuracy_by_default(frame):
    assert repr(dfsplit.score(frame(y=FRAUD), None, FRAUD, target="y")).startswith("accuracy 1")


def test_a_test_set_alone_may_lack_a_predicted_class_and_takes_no_model(frame):
    guesses = np.where(TESTED, "unsure", FRAUD)
    assert dfsplit.score(frame(y=FRAUD), None, guesses, target="y").value == pytest.approx(2 / 3)
    with pytest.raises(ValueError, match=r"none to fit on. Give the predictions"):
        dfsplit.score(frame(y=FRAUD), None, SVC(), target="y")


class CopiesItsList(LogisticRegression):
    """As CatBoost does."""

    def __init__(self, columns=()):
        super().__init__()
        self.columns = copy.deepcopy(columns)


@pytest.mark.parametrize("wrap", [lambda model: model, make_pipeline], ids=["alone", "pipeline"])
def test_a_model_that_clone_refuses_is_scored_unless_it_is_fitted(frame, wrap):
    model = wrap(CopiesItsList(["a"]))
    assert score(frame(y=FRAUD), model).value > 0.9
    with pytest.raises(ValueError, match="keeps its fit"):
        score(frame(y=FRAUD), model.fit(X, FRAUD))


def test_a_positive_class_that_a_scorer_would_ignore_is_refused(frame):
    def auc(y, probability, pos_label="fraud"):
        return metrics.roc_auc_score(y == pos_label, probability)

    scored = partial(score, frame(y=FRAUD), LogisticRegression(), pos_label="fraud")
    with pytest.raises(ValueError, match=r"make_scorer\(..., pos_label='fraud'\)"):
        scored(metric=metrics.make_scorer(auc, response_method="predict_proba"))
    told = metrics.make_scorer(auc, response_method="predict_proba", pos_label="fraud")
    assert scored(metric=told).value == pytest.approx(scored(metric="auc").value)


def test_a_stack_is_a_model_though_it_has_no_predict_until_it_is_fitted(frame):
    stack = StackingClassifier([("a", LogisticRegression())], cv=2)
    assert score(frame(y=FRAUD), stack).value > 0.9


def test_classes_as_floats_do_not_pass_for_probabilities(frame):
    hard = 1.0 * (X[TESTED, 0] > 0)
    with pytest.raises(ValueError, match=r"the predictions are classes. Give all the columns"):
        score(frame(y=Y > 0), hard)
    assert score(frame(y=Y > 0), np.c_[1 - hard, hard]).value > 0.7


class Spy(RegressorMixin, BaseEstimator):
    def fit(self, x, y):
        self.seen_ = list(x.columns)
        return self

    def predict(self, x):
        return np.asarray(x["a"])


def test_ids_groups_and_known_at_are_no_inputs_unless_named(frame):
    numbers = np.arange(ROWS)
    table = frame(
        y=Y,
        rownames=numbers,
        code=[f"x{each}" for each in numbers],
        review=[f"a free text of many words, {'ab'[each % 2] * (each + 1)}" for each in numbers],
        site=numbers % 20,
        t=numbers,
        closed=numbers + 1,
    )
    by_site = table.split(groups="site", target="y").evaluate(Spy())
    assert by_site.models["model"][0].seen_ == ["a", "b", "review", "t", "closed"]
    assert "without 'rownames', 'code', 'site' among the inputs" in repr(by_site.score())
    in_time = table.split.by_time("t", known_at="closed")
    assert "closed" not in in_time.evaluate(Spy(), target="y").models["model"][0].seen_
    named = in_time.evaluate(Spy(), target="y", inputs=["closed", "a"])
    assert named.models["model"][0].seen_ == ["closed", "a"]


def test_the_splits_target_is_no_input_for_another(frame):
    result = frame(y=Y, log_y=np.log(Y + 20)).split(target="y").evaluate(Spy(), target="log_y")
    assert result.models["model"][0].seen_ == ["a", "b"]


def test_a_model_that_asks_for_a_column_that_was_left_out_is_told_inputs():
    model = make_pipeline(make_column_transformer(("passthrough", ["a", "site"])), Ridge())
    split = pd.DataFrame(INPUTS | {"y": Y, "site": np.arange(ROWS) % 20}).split(groups="site")
    with pytest.raises(ValueError, match="column") as caught:
        split.score(model, target="y")
    assert "did not give models 'site'" in caught.value.__notes__[0]
    assert split.score(model, target="y", inputs=["a", "site"]).value < 2


def test_a_target_that_is_no_column_needs_inputs(frame):
    split = frame(price=np.exp(Y)).split(0.2, target=Y)
    with pytest.raises(ValueError, match="in inputs="):
        split.score(Ridge())
    assert split.score(Ridge(), inputs=["a", "b"]).value == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("labels", "train", "fit_on", "test_on"),
    [
        (["fit", "tune", "test"], "fit", 0, 2),
        (["training", "testing"], "training", 0, 1),
        (["training", "validation", "testing"], "others", None, None),
        ([0, 1], 0, 0, 1),
        ([0, 1], "others", None, None),
        ([0, 1, 2, None], "others", None, None),
    ],
)
def test_labels_that_could_mean_two_things_need_train(frame, labels, train, fit_on, test_on):
    part = np.arange(ROWS) % len(labels)
    table = frame(y=Y, part=[labels[each] for each in part])
    with pytest.raises(ValueError, match="as train=, or train='others'"):
        dfsplit.score(table, "part", Ridge(), target="y")
    labelled = [at for at, label in enumerate(labels) if label is not None]
    fits = [([fit_on], test_on)]
    if train == "others":
        fits = [([at for at in labelled if at != fold], fold) for fold in labelled]
    errors = []
    for fitted_parts, tested in fits:
        rows = np.isin(part, fitted_parts)
        errors += [*Ridge().fit(X[rows], Y[rows]).predict(X[part == tested]) - Y[part == tested]]
    found = dfsplit.score(table, "part", Ridge(), target="y", train=train)
    assert found.value == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert ("folds" if train == "others" else f"after a fit on {train!r}") in repr(found)


def test_stored_folds_in_time_are_told_the_call_to_make(frame):
    stored = frame(y=Y, t=np.arange(ROWS)).split.time_folds("t", 4).with_labels()
    with pytest.raises(ValueError, match=r"train on the future: call `df.split.time_folds"):
        dfsplit.score(stored, "fold", Ridge(), target="y")


class Wrapper:
    def __init__(self, inner):
        self.inner = inner

    def fit(self, x, y):
        self.inner.fit(np.asarray(x), y)

    def predict(self, x):
        return self.inner.predict(np.asarray(x))


class WithParameters(Wrapper):
    def get_params(self, deep=True):
        return {"inner": self.inner}


class Frozen(Wrapper, BaseEstimator):
    def __sklearn_clone__(self):
        return self


def test_a_model_that_has_seen_test_is_refitted_from_nothing_or_refused(frame):
    seen = RandomForestRegressor(10, warm_start=True, random_state=0).fit(X, Y)
    fresh = score(frame(y=Y), RandomForestRegressor(10, random_state=0))
    assert score(frame(y=Y), WithParameters(seen)).value == fresh.value
    for model in Frozen(seen), make_pipeline(StandardScaler(), Frozen(seen)), Wrapper(seen):
        with pytest.raises(ValueError, match="keeps its fit"):
            score(frame(y=Y), model)


@pytest.mark.parametrize("cv", [SupportGroupKFold(3), GroupKFold(3)])
@pytest.mark.parametrize("is_nested", [False, True])
def test_an_inner_search_gets_the_groups(frame, cv, is_nested):
    # Within a group the target is the same, so a forest is good only if its groups are divided.
    ids = np.arange(ROWS) // 10
    table = frame(y=Y[ids], id=ids, c=X[ids, 0] + X[ids, 1] * 100)
    search = GridSearchCV(RandomForestRegressor(5, random_state=0), {"max_depth": [9]}, cv=cv)
    model = make_pipeline(search) if is_nested else search
    for each in table.split.folds(2, groups="id", target="y").evaluate(model).models["model"]:
        assert (each[-1] if is_nested else each).best_score_ < 0.3


def test_a_table_of_scores_that_reach_their_end(frame):
    scores = score(frame(y=Y > 0), {"exact": Y[TESTED], "linear": LogisticRegression()})
    assert values(scores.table, "high")[0] == 1


@pytest.mark.parametrize("seed", range(6))
def test_a_deviance_has_an_interval_whatever_the_stand_in_predicts(seed):
    counts = np.random.default_rng(seed).poisson(np.exp(1.5 * X[:, 0]))
    split = pd.DataFrame(INPUTS | {"y": counts}).split(0.3, target="y", random_state=seed)
    found = split.score(PoissonRegressor(alpha=0.01), metric=metrics.mean_poisson_deviance)
    assert 0 < found.low < found.high < np.inf


@pytest.mark.parametrize("labels", [TESTED, np.arange(ROWS) % 3], ids=["holdout", "folds"])
def test_a_total_has_the_interval_of_its_mean_times_the_rows(frame, labels):
    result = dfsplit.evaluate(frame(y=Y), labels, Ridge(), target="y")
    total = result.score(lambda y, p: np.abs(y - p).sum())
    mean = result.score(lambda y, p: np.abs(y - p).mean())
    assert [total.value, total.low, total.high] == pytest.approx(
        [100 * mean.value, 100 * mean.low, 100 * mean.high]
    )


def test_xgboost_gets_a_regressors_numbers_and_a_classifier_whose_train_lacks_a_class(frame):
    xgboost = pytest.importorskip("xgboost")
    y, model = np.where(Y > 0, 20, 10), xgboost.XGBRegressor(n_estimators=5, n_jobs=1)
    expected = metrics.root_mean_squared_error(y[TESTED], fitted(model, y).predict(X[TESTED]))
    assert score(frame(y=y), model).value == pytest.approx(expected)
    y[0] = 0
    assert score(frame(y=y), xgboost.XGBClassifier(n_estimators=5, n_jobs=1)).value > 0.7


def test_an_error_that_the_inputs_cannot_explain_gets_no_note(frame):
    with pytest.raises(ValueError, match="alpha") as caught:
        score(frame(y=Y, town=["x", "y"] * 150), Ridge(alpha=-1))
    assert not hasattr(caught.value, "__notes__")


class NeedsFrame(LinearRegression):
    def fit(self, x, y):
        return super().fit(x[["a", "b"]], y)


def test_scikit_learns_settings_reach_the_workers():
    folds, model = pd.DataFrame(INPUTS | {"y": Y}).split.folds(2, target="y"), NeedsFrame()
    with sklearn.config_context(transform_output="pandas"), joblib.parallel_config("threading"):
        assert folds.score(make_pipeline(StandardScaler(), model), n_jobs=2).value < 1.2


def run(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
def test_joblibs_multiprocessing_backend_works():
    run("""if True:
        import dfsplit, joblib, numpy as np
        from sklearn.linear_model import Ridge
        with joblib.parallel_config("multiprocessing"):
            dfsplit.score(np.eye(9), np.arange(9) % 3, Ridge(), target=0, n_jobs=2)
    """)


def test_built_in_metrics_on_given_predictions_need_no_scikit_learn():
    run("""if True:
        import sys, dfsplit, numpy as np
        from dfsplit._score.metrics import METRICS
        table = np.c_[np.arange(100) % 2, np.arange(100)]
        result = dfsplit.split(table, 0.4, target=0).evaluate(np.linspace(0.1, 0.9, 40))
        result.table(list(METRICS))
        assert "sklearn" not in sys.modules
    """)


def test_a_partly_missing_target_is_scored_quietly(frame):
    y = np.where(np.arange(ROWS) % 7, Y > 0, np.nan)
    assert "15 tested rows whose target is missing" in repr(score(frame(y=y), SVC()))


@pytest.mark.parametrize(
    "split_of",
    [lambda lazy: lazy.split.random(key="x"), lambda lazy: lazy.split.by_time("x", at=80)],
)
def test_a_split_that_streams_cannot_match_given_predictions(split_of):
    lazy = pl.LazyFrame({"x": range(100), "y": range(100)}).group_by("x").agg(pl.col("y").mean())
    split = split_of(lazy)
    with pytest.raises(ValueError, match="collect the table first"):
        split.score({"given": split.test.collect()["y"]}, target="y")
    assert split.score(lambda train, test: test["y"], target="y").value == 0
    collected = split_of(lazy.collect())
    assert collected.score(collected.test["y"], target="y").value == 0


@pytest.mark.parametrize(("hits", "rows"), [(8, 9), (19, 20), (1, 6), (1, 21)])
def test_one_hit_or_miss_gives_a_recall_the_binomial_interval(hits, rows):
    table = pd.DataFrame({"y": np.arange(300) < rows})
    score = dfsplit.score(table, None, np.arange(300) < hits, target="y", metric="recall")
    exact = binomtest(hits, rows).proportion_ci()
    assert (score.low, score.high) == pytest.approx((exact.low, exact.high))


def test_mape_is_no_misspelling_of_mae():
    table = pd.DataFrame({"y": [1.0, 2.0, 4.0, 5.0] * 10})
    score = dfsplit.score(table, None, table["y"] * 1.1, target="y", metric="mape")
    assert score.value == pytest.approx(0.1)
