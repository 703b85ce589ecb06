import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.model_selection import KFold, train_test_split

import dfsplit
from tests.report.tables import DATA, MASK, rows
from tests.tables import mixed


def test_labels_in_any_form_give_the_same_report():
    names = np.where(MASK, "test", "train")
    expected = DATA.split.report(MASK).to_dict()
    for labels in (MASK.tolist(), MASK.astype(int), names, pd.Series(names), pl.Series(MASK)):
        assert DATA.split.report(labels).to_dict() == expected
    named = DATA.assign(part=names).split.report("part")
    assert named.relative_energy == expected["relative_energy"]
    assert rows(named)["part"]["coding"] == "the labels"


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (MASK[1:], "399 values for 400 rows"),
        (np.ones(400, bool), "1 distinct value"),
        ([None] * 399 + ["test"], "1 distinct value"),
        ("x", "400 distinct values"),
        ("flga", "Did you mean 'flag'"),
        (pd.Series(MASK)[::-1], "another index"),
    ],
)
def test_bad_labels(labels, message):
    with pytest.raises(ValueError, match=message):
        DATA.split.report(labels)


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


def test_one_column_is_a_part_only_if_it_is_the_tables_own():
    one = pl.DataFrame({"x": range(10)})
    assert len(dfsplit.report(one, one).to_dict()["copies"]) == 1
    parts = dfsplit.report(one, one.select(tested=pl.col("x") > 6)).to_dict()["parts"]
    assert [part["rows"] for part in parts] == [7, 3]
    with pytest.raises(ValueError, match="none of train's columns"):
        dfsplit.report(DATA[["x", "y"]], DATA[["kind", "flag"]])


@pytest.mark.parametrize("valid_size", [None, 0.1])
def test_stored_labels_of_a_split_by_time_give_the_splits_own_figures(make, valid_size):
    table = make({"day": np.arange(400), "x": DATA["x"].to_numpy()})
    split = dfsplit.by_time(table, "day", 0.2, valid_size=valid_size, gap=7)
    stored, own = dfsplit.report(split.with_labels(), "split").to_dict(), split.report().to_dict()
    assert stored["parts"][-1]["name"] == "in no part"
    assert stored["parts"][-1]["rows"] == (14 if valid_size else 7)
    assert stored["parts"] == [pytest.approx(part) for part in own["parts"]]
    # A split by time lists its column of times last.
    by_column = [
        sorted(each["statistics"], key=lambda row: row["column"]) for each in (stored, own)
    ]
    assert by_column[0] == [pytest.approx(each) for each in by_column[1]]


def test_rows_that_a_mask_lacks_are_in_no_part(make):
    table = make({"x": np.arange(6), "tested": [False, False, False, None, True, True]})
    parts = dfsplit.report(table, "tested").to_dict()["parts"]
    assert {part["name"]: part["rows"] for part in parts} == {
        "train": 3,
        "test": 2,
        "in no part": 1,
    }


@pytest.mark.parametrize("labels", [KFold(3), list(KFold(3).split(DATA))], ids=["cv", "list"])
def test_positions_of_rows_get_the_code_that_numbers_the_folds(labels):
    with pytest.raises(TypeError, match="positions of rows") as caught:
        dfsplit.report(DATA, labels)
    names = {"np": np, "df": DATA, "cv": KFold(3)}
    exec("\n".join(re.findall("`(.*?)`", str(caught.value))), names)
    assert len(dfsplit.report(DATA, names["folds"]).to_dict()["parts"]) == 3


def test_four_arrays_get_the_call_that_joins_them():
    arrays = train_test_split(DATA[["x"]], DATA["count"], random_state=0)
    with pytest.raises(TypeError, match="X_train") as caught:
        dfsplit.report(*arrays)
    names = dict(zip(["X_train", "X_test", "y_train", "y_test"], arrays, strict=True))
    report = eval(re.search("`(.*?)`", str(caught.value))[1], {"dfsplit": dfsplit, **names})
    assert set(report.table["column"]) == {"x", "y"}
