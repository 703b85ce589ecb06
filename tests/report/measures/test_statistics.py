import json

import numpy as np
import pandas as pd
import pytest

from tests.report.tables import DATED, MASK


def statistics(mask):
    found = json.loads(json.dumps(DATED.split.report(mask).to_dict(), allow_nan=False))
    keys = ("column", "statistic", "level", "part")
    return {tuple(filter(None, map(each.get, keys))): each for each in found["statistics"]}


@pytest.mark.parametrize(("part", "rows"), [("train", DATED[~MASK]), ("test", DATED[MASK])])
def test_statistics_equal_those_of_pandas(part, rows):
    found = {key[:-1]: each["value"] for key, each in statistics(MASK).items() if key[-1] == part}
    for column in ("x", "y", "count"):
        ours = [found[column, name] for name in ("mean", "sd", "min", "max")]
        assert ours == pytest.approx(rows[column].agg(["mean", "std", "min", "max"]).tolist())
    assert found["y", "missing"] == pytest.approx(rows["y"].isna().mean())
    assert found["kind", "share", "b"] == pytest.approx((rows["kind"] == "b").mean())
    assert found["flag", "share", "true"] == pytest.approx(rows["flag"].mean())
    assert pd.Timestamp(found["when", "max"]) == rows["when"].max()
    assert abs(pd.Timestamp(found["when", "mean"]) - rows["when"].mean()) < pd.Timedelta("1s")
    assert found["when", "sd"] == pytest.approx(rows["when"].std().total_seconds())


@pytest.mark.slow
def test_what_stands_beside_them_is_what_random_splits_give():
    rng = np.random.default_rng(1)
    draws = [statistics(rng.permutation(MASK)) for _ in range(100)]
    for key in [("x", "mean"), ("x", "sd"), ("y", "missing"), ("kind", "share", "c")]:
        values, said = [draw[*key, "test"]["value"] for draw in draws], draws[0][*key, "test"]
        off = np.abs(np.array(values) - said["random"]).mean()
        assert said["random_noise"] == pytest.approx(off, rel=0.25)
    for end in ("min", "max"):
        values = np.array([draw["x", end, "test"]["value"] for draw in draws])
        typical = draws[0]["x", end, "test"]["random"]
        assert (values < typical).mean() < 0.6
        assert (values > typical).mean() < 0.6


def test_the_noise_of_a_random_mean_follows_its_formula():
    expected = DATED["x"].std() * np.sqrt(2 / np.pi * (1 / 100 - 1 / 400))
    assert statistics(MASK)["x", "mean", "test"]["random_noise"] == pytest.approx(expected)


def test_ordinal_levels_come_in_their_own_order():
    sizes = pd.Categorical([*"MMMMLLS"] * 2, categories=[*"SML"], ordered=True)
    records = pd.DataFrame({"size": sizes}).split.report([0, 1] * 7).to_dict()["statistics"]
    assert [r["level"] for r in records if r["part"] == "test"] == ["S", "M", "L", None]


def test_the_missing_share_of_a_time_is_a_plain_share():
    data = DATED[["when"]].mask(DATED[["x"]].to_numpy() > 1)
    *_, in_test = data.split.report(MASK).to_dict()["statistics"]
    assert in_test["value"] == pytest.approx((DATED["x"][MASK] > 1).mean())
