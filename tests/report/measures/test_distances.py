import numpy as np
import pandas as pd
import pytest
from scipy.stats import ks_2samp

import dfsplit
from tests.report.tables import DATA, MASK, rows


def test_measures_equal_their_definitions():
    found, train, test = rows(DATA.split.report(MASK)), DATA[~MASK], DATA[MASK]
    for name in ("y", "count"):
        ours, rest = test[name].dropna(), train[name].dropna()
        assert found[name]["mean_difference"] == pytest.approx(
            (ours.mean() - rest.mean()) / DATA[name].std()
        )
        assert found[name]["spread_ratio"] == pytest.approx(ours.std() / rest.std())
        assert found[name]["ks_distance"] == pytest.approx(ks_2samp(ours, rest).statistic)
        assert found[name]["missing_in_test"] == test[name].isna().mean()
    in_test, in_train = (part["kind"].value_counts(normalize=True) for part in (test, train))
    differences = in_test - in_train
    assert found["kind"]["level_gap"] == pytest.approx(differences.abs().max())
    assert (found["id"]["kind"], found["id"]["ks_distance"]) == ("left out", None)


@pytest.mark.slow
def test_typical_values_equal_those_of_random_splits():
    rng = np.random.default_rng(1)
    draws = [rows(DATA.split.report(rng.permutation(MASK))) for _ in range(150)]
    for name, measure in [
        ("x", "mean_difference"),
        ("x", "ks_distance"),
        ("count", "ks_distance"),
        ("kind", "level_gap"),
        ("y", "missing_gap"),
    ]:
        mean = np.mean([abs(draw[name][measure]) for draw in draws])
        assert draws[0][name][f"{measure}_random"] == pytest.approx(mean, rel=0.2)
    spread = np.mean([abs(np.log(draw["x"]["spread_ratio"])) for draw in draws])
    assert np.log(draws[0]["x"]["spread_ratio_random"]) == pytest.approx(spread, rel=0.2)


@pytest.mark.parametrize("pair", [("a", "b"), (1.0, 2.0), (False, True)], ids=repr)
def test_one_value_in_each_part_is_a_difference_of_one_row(make, pair):
    train, test = (make({"c": [value] + [None] * 99}) for value in pair)
    report = dfsplit.report(train, test)
    assert "diff. 1.0% " in report.to_html()
    level_gap = report.to_dict()["columns"][0]["level_gap"]
    assert level_gap == (None if isinstance(pair[0], float) else pytest.approx(0.01))


@pytest.mark.parametrize("levels", [("a", "b"), (True, False)], ids=repr)
@pytest.mark.parametrize("in_test", [(50, 0), (3, 20), (0, 0)])
def test_a_level_gap_is_the_difference_of_the_shares_beside_it(make, levels, in_test):
    def cells(first, second, rows):
        return [levels[0]] * first + [levels[1]] * second + [None] * (rows - first - second)

    table = make({"c": cells(6, 30, 300) + cells(*in_test, 100)})
    report = dfsplit.report(table, np.arange(400) >= 300)
    found = report.to_dict()
    shares = {(each["level"], each["part"]): each["value"] for each in found["statistics"]}
    first = str(levels[0]).lower()
    assert (shares[first, "train"], shares[first, "test"]) == (0.02, in_test[0] / 100)
    expected = max(abs(in_test[0] / 100 - 0.02), abs(in_test[1] / 100 - 0.1))
    assert found["columns"][0]["level_gap"] == pytest.approx(expected)
    largest = max(expected, found["columns"][0]["missing_gap"])
    assert f"diff. {largest:.1%} " in report.to_html()


def test_a_random_level_gap_is_of_all_the_rows_too():
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"c": rng.choice(["a", "b", "c", None], 400, p=[0.1, 0.1, 0.05, 0.75])})
    draws = [data.split.report(rng.permutation(MASK)).table.iloc[0] for _ in range(100)]
    mean = np.mean([draw["level_gap"] for draw in draws])
    assert draws[0]["level_gap_random"] == pytest.approx(mean, rel=0.2)


def test_a_random_difference_in_means_follows_its_formula():
    expected = np.sqrt(2 / np.pi * (1 / 100 + 1 / 300))
    assert rows(DATA.split.report(MASK))["x"]["mean_difference_random"] == pytest.approx(expected)


def test_of_folds_the_one_that_differs_most_is_compared_with_all_the_others():
    folds = np.arange(400) % 4
    x = DATA["x"] + 3 * (folds == 2)
    measures = rows(x.to_frame().split.report(folds))["x"]
    assert measures["part"] == "fold 2"
    assert measures["spread_ratio"] == pytest.approx(x[folds == 2].std() / x[folds != 2].std())
