"""Intervals hold the truth, are narrowed by the rest of the table, and never claim too much."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dfsplit
from dfsplit._score.intervals import Estimate, Measured, sampling_of
from tests.tables import quiet


def line(rows, seed=0):
    """The prediction 2x has a true RMSE of 1."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=rows)
    return pd.DataFrame({"x": x, "y": 2 * x + rng.normal(size=rows)})


def twice_x(train, test):
    return 2 * test["x"]


def width(score):
    return score.high - score.low


def test_many_plain_losses_get_the_textbook_interval():
    losses = np.random.default_rng(0).normal(size=5000)
    measured = Measured(losses.mean(), (losses - losses.mean()) / 5000)
    expected = stats.ttest_1samp(losses, 0).confidence_interval(0.9)
    found = losses.mean() + sampling_of(Estimate(measured, 5000)).reach(0.9, skewed=False)
    assert found == pytest.approx(tuple(expected), rel=1e-3)


def test_a_holdouts_interval_holds_the_truth_and_is_far_narrower_than_the_usual_one():
    scores = [line(200, seed).split(0.2, target="y").score(twice_x) for seed in range(60)]
    assert np.mean([each.low <= 1 <= each.high for each in scores]) > 0.88
    usual = 2 * 1.96 / np.sqrt(2 * 40)
    # With a perfect stand-in, the ratio would be the root of a fifth, which is 0.447.
    assert 0.42 < np.median([width(each) for each in scores]) / usual < 0.65


def test_the_rest_of_the_table_corrects_a_lucky_test_part():
    data = line(1000)
    is_easy = (data["y"] - 2 * data["x"]).abs() < 1.9
    tested = is_easy & (data.index < 210)
    score = dfsplit.score(data, tested, twice_x, target="y")
    assert score.value < 0.92 < 1 < score.high


def test_but_not_one_that_is_no_sample_of_the_table():
    data = line(1000)
    data.loc[800:, "y"] += np.random.default_rng(1).normal(size=200) * 3
    score = dfsplit.score(data, data.index >= 800, twice_x, target="y")
    assert 2.5 < score.low < 10**0.5 < score.high


def test_a_few_large_losses_make_it_reach_further_up():
    data = line(300).assign(y=np.random.default_rng(0).lognormal(size=300))
    score = data.split.folds(target="y").score(np.zeros(300))
    assert score.high - score.value > 1.5 * (score.value - score.low)


@pytest.mark.parametrize("way", ["groups", "duplicates", "key", "another tool"])
def test_copies_of_a_row_in_one_group_tell_no_more_than_the_row(way):
    data = line(200).assign(id=range(200))
    copied = data.loc[data.index.repeat(9)].reset_index(drop=True)
    calls = {
        "groups": lambda: copied.split.folds(groups="id").score(twice_x, target="y"),
        "duplicates": lambda: copied.split(0.9, duplicates="together").score(twice_x, target="y"),
        "key": lambda: copied.split.random(0.9, key="id").score(twice_x, target="y"),
        "another tool": lambda: dfsplit.score(
            copied, copied["id"] % 5, twice_x, target="y", groups="id"
        ),
    }
    alone = data.split.folds().score(twice_x, target="y")
    assert width(calls[way]()) == pytest.approx(width(alone), rel=0.15)


def test_errors_that_last_widen_an_interval_in_time():
    data = line(2000).assign(day=range(2000))
    lasting = data.assign(y=2 * data["x"] + np.sort(data["y"] - 2 * data["x"]))
    wide, narrow = (
        each.split.time_folds("day").score(twice_x, target="y") for each in (lasting, data)
    )
    assert width(wide) > 4 * width(narrow)
    assert repr(wide).endswith("for the tested period")


def classes(positives, rows=100):
    return pd.DataFrame({"x": range(rows), "y": np.arange(rows) < positives})


def test_no_errors_leave_room_as_clopper_and_pearson_do():
    data = classes(50)
    score = data.split.folds(target="y").score(data["y"], metric="accuracy")
    exact = stats.binomtest(100, 100).proportion_ci()
    assert (score.value, score.low, score.high) == pytest.approx((1, exact.low, 1))


def test_one_positive_gives_the_whole_range_and_the_reason():
    data = classes(1)
    with quiet():
        score = data.split.folds(target="y").score(1 - data["x"] / 100)
    assert (score.value, score.low, score.high) == (1, 0, 1)
    assert "no interval, as it rests on under two rows of some class" in repr(score)


def test_exact_predictions_of_a_number_get_no_interval():
    data = line(50)
    score = data.split.folds(target="y").score(data["y"])
    assert (score.value, score.low, score.high) == (0, 0, np.inf)
    assert "do not show how it would vary" in repr(score)


def test_a_handful_of_groups_gives_a_wide_interval():
    data = line(600).assign(site=np.arange(600) % 3)
    by_site = data.split.folds(3, groups="site").score(twice_x, target="y")
    assert by_site.low < by_site.value < by_site.high
    assert "no interval" in repr(data.split(1 / 3, groups="site").score(twice_x, target="y"))


def test_models_that_never_differ_are_not_called_equal():
    scores = line(100).split(0.3, target="y").score({"a": twice_x, "b": twice_x})
    difference = scores.difference("a", "b")
    assert difference.low < 0 == difference.value < difference.high
    assert "a scores best, but cannot be told apart from b." in repr(scores)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("metric", ["accuracy", "f1", "auc", "average_precision", "brier"])
def test_an_interval_holds_its_value_has_a_width_and_stays_in_range(metric, seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(12, 80))
    data = classes(int(rng.integers(4, rows - 3)), rows)
    sure = np.clip(data["y"] + rng.choice([0, 0.3, 3]) * rng.normal(size=rows), 0, 1)
    tested = data.index % 2 == 0
    score = dfsplit.score(data, tested, np.c_[1 - sure, sure][tested], target="y", metric=metric)
    assert 0 <= score.low <= score.value <= score.high <= 1
    assert width(score) > 0.01


def test_the_best_of_many_equal_models_is_seldom_called_better():
    called = 0
    for seed in range(40):
        data, rng = line(150, seed), np.random.default_rng([seed, 1])
        models = {at: 2 * data["x"] + rng.normal(size=150) / 2 for at in range(10)}
        scores = dfsplit.score(data, data.index % 5, models, target="y")
        called += "is better than" in scores.to_dict()["verdict"]
    assert called <= 3


def test_the_table_allows_for_all_pairs_and_a_chosen_difference_does_not():
    data = line(300)
    models = {at: at * data["x"] for at in (2, 1, 3, 4)}
    scores = dfsplit.score(data, data.index % 5, models, target="y")
    strict = dfsplit.score(data, data.index % 5, models, target="y", level=1 - 0.05 / 6)
    shown = scores.table.set_index("model").loc["4"]
    assert (
        shown["low"]
        < scores[4].low
        == dfsplit.score(data, data.index % 5, models[4], target="y").low
    )
    assert shown["difference_low"] == pytest.approx(strict.difference(4, 2).low)
    assert shown["difference_low"] < scores.difference(4, 2).low


def test_the_interval_does_not_depend_on_the_order_of_the_rows():
    data = line(300)
    first, second = (each.split(target="y").score(twice_x) for each in (data, data[::-1]))
    assert (first.low, first.high) == pytest.approx((second.low, second.high))


def test_a_score_on_valid_never_looks_at_test():
    data = line(300).assign(part=["train", "train", "train", "valid", "test"] * 60)
    edited = data.assign(y=data["y"].mask(data["part"] == "test", 100))
    first, second = (
        dfsplit.score(each, "part", twice_x, target="y", part="valid") for each in (data, edited)
    )
    assert first == second


@pytest.mark.usefixtures("small_blocks")
def test_a_long_tables_interval_is_narrowed_too():
    score = line(5000).split(0.2, target="y").score(twice_x)
    assert width(score) < 0.55 * 2 * 1.96 / np.sqrt(2 * 1000)


def test_the_best_of_many_coin_tosses_is_not_shown_as_better_than_chance():
    holds = 0
    for seed in range(40):
        tosses = np.random.default_rng(seed).integers(2, size=(31, 200))
        data, models = pd.DataFrame({"y": tosses[0]}), dict(enumerate(tosses[1:]))
        result = dfsplit.evaluate(data, None, models, target="y")
        best = result.score("accuracy").table["low"].max()
        assert result.table("accuracy")["low"].max() == best
        holds += best <= 0.5
    assert holds >= 36


def test_over_folds_an_interval_allows_for_the_refitting():
    """The same predictions, once as those of folds and once as those of a test set."""
    data = line(3000)
    models = {"a": 2 * data["x"], "b": 1.5 * data["x"]}
    folds, once = (dfsplit.score(data, each, models, target="y") for each in (data.index % 5, None))
    assert (width(folds["a"]) / width(once["a"])) ** 2 == pytest.approx(1.15, abs=0.01)
    ratio = width(folds.difference("a", "b")) / width(once.difference("a", "b"))
    assert ratio**2 == pytest.approx(1.5, abs=0.01)


def test_a_wild_row_leaves_the_ends_possible_and_is_counted():
    data = line(100)
    data.loc[0, "y"] = 300
    models = {"a": 2 * data["x"], "b": 2 * data["x"].mask(data.index == 0, 100)}
    models["b"] = models["b"].mask(data.index == 1, 200)
    scores = dfsplit.score(data, None, models, target="y")
    a, b, difference = scores["a"], scores["b"], scores.difference("a", "b")
    assert min(a.low, b.low) > 0
    assert a.low - b.high <= difference.low < difference.high <= a.high - b.low
    assert "most of its variance comes from 1 row)" in repr(a)


def test_folds_that_are_one_group_each_get_students_interval_of_their_scores():
    data = line(800).assign(site=np.arange(800) % 8, y=lambda df: df["y"] > 0)
    score = dfsplit.score(data, "site", data["x"], target="y", groups="site")
    each = [dfsplit.score(at, None, at["x"], target="y").value for _, at in data.groupby("site")]
    assert score.value == pytest.approx(np.mean(each))
    assert score.low <= stats.ttest_1samp(each, 0).confidence_interval().low


def test_r2_of_small_folds_is_too_low_and_its_interval_allows_for_that():
    holds = 0
    for seed in range(40):
        data = line(200, seed)
        score = dfsplit.score(data, data.index % 25, 2 * data["x"], target="y", metric="r2")
        holds += score.low <= 0.8 <= score.high
    assert holds >= 37


def test_the_estimate_is_nearer_the_truth_than_a_random_splits_score():
    scores = [line(400, seed).split.random(0.2).score(twice_x, target="y") for seed in range(30)]
    errors = np.array([[each.value - 1, each.estimate - 1] for each in scores])
    plain, corrected = np.sqrt(np.mean(errors**2, axis=0))
    assert corrected < 0.65 * plain
    easiest = min(scores, key=lambda each: each.value - each.estimate)
    assert f"were easy: the best estimate is {easiest.estimate:.2f}" in repr(easiest)
