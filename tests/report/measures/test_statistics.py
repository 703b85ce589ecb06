import json

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from tests.tables import mixed

DATA = pd.DataFrame(mixed(400)).assign(
    when=pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(400), "D")
)
MASK = np.random.default_rng(0).permutation(400) < 100


def statistics(mask):
    found = json.loads(json.dumps(DATA.split.report(mask).to_dict(), allow_nan=False))
    keys = ("column", "statistic", "level", "part")
    return {tuple(filter(None, map(each.get, keys))): each for each in found["statistics"]}


@pytest.mark.parametrize(("part", "rows"), [("train", DATA[~MASK]), ("test", DATA[MASK])])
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


def test_the_text_shows_them_in_the_columns_own_units():
    data = pd.DataFrame({"price": np.arange(100) * 1000.0})
    lines = [line.split() for line in repr(data.split.report(data.index >= 80)).splitlines()]
    assert ["test", "89,500", "5916", "80,000", "to", "99,000"] in lines


def test_separate_parts_give_the_report_of_their_labels(make):
    columns = mixed(400)
    train, test = (
        make({c: np.array(v)[rows] for c, v in columns.items()}) for rows in (~MASK, MASK)
    )
    apart, whole = dfsplit.report(train, test), dfsplit.report(make(columns), MASK)
    assert apart.relative_energy == pytest.approx(whole.relative_energy)
    assert [part["name"] for part in dfsplit.report(train, test, test).to_dict()["parts"]] == [
        *("train", "valid", "test")
    ]


def test_columns_and_dtypes_that_differ_between_parts_are_named():
    train = DATA[~MASK].drop(columns="flag")
    test = DATA[MASK].drop(columns="y").astype({"count": float, "x": str})
    report = dfsplit.report(train, test)
    said = "\n".join(report.to_dict()["findings"])
    assert "train lacks 1 column: 'flag'" in said
    assert "test lacks 1 column: 'y'" in said
    assert "'count' has different dtypes: int64 in train, float64 in test" in said
    kinds = dict(zip(report.table["column"], report.table["kind"], strict=True))
    assert (kinds["count"], kinds["x"], kinds["y"]) == ("number", "left out", "left out")


def test_one_column_is_a_part_only_if_it_is_the_tables_own():
    one = pl.DataFrame({"x": range(10)})
    assert len(dfsplit.report(one, one).to_dict()["copies"]) == 1
    parts = dfsplit.report(one, one.select(tested=pl.col("x") > 6)).to_dict()["parts"]
    assert [part["rows"] for part in parts] == [7, 3]
    with pytest.raises(ValueError, match="none of train's columns"):
        dfsplit.report(DATA[["x", "y"]], DATA[["kind", "flag"]])
