"""Options that give columns a role take names or values, and never mistake one for the other."""

import numpy as np
import pandas as pd
import polars as pl
import polars.selectors as cs
import pyarrow as pa
import pytest

import dfsplit
from tests.tables import mixed, skewed, values

COLUMNS = {"id": np.arange(200), "x": skewed(200, 1)[:, 0]}
TENS = np.arange(200) // 10
FORMS = {
    "array": TENS,
    "column vector": TENS[:, None],
    "list": TENS.tolist(),
    "text": [f"g{at}" for at in TENS],
    "pandas Series": pd.Series(TENS, name="id"),
    "pandas frame": pd.DataFrame({"id": TENS}),
    "pandas Index": pd.Index(TENS),
    "categorical": pd.Categorical(TENS),
    "polars Series": pl.Series("id", TENS),
    "polars frame": pl.DataFrame({"id": TENS}),
    "Arrow array": pa.array(TENS),
    "Arrow table": pa.table({"id": TENS}),
    "list of Series": [pd.Series(TENS // 2), pd.Series(TENS % 2)],
}


def rows_by_ten(split):
    return np.bincount(TENS[values(split.mask)], minlength=20)


@pytest.mark.parametrize("form", FORMS)
def test_values_are_used_and_not_their_names(make, form):
    data = make(COLUMNS)
    assert sorted(rows_by_ten(dfsplit.support(data, groups=FORMS[form]))) == [0] * 16 + [10] * 4
    split = dfsplit.random(data, stratify=FORMS[form])
    assert rows_by_ten(split).tolist() == [2] * 20
    assert [column.name for column in split.encoding] == ["id", "x"]


@pytest.mark.parametrize("lazy", [False, True])
def test_polars_expressions_and_selectors_stand_for_columns(lazy):
    data = pl.DataFrame(COLUMNS | {"n": TENS % 3})
    data = data.lazy() if lazy else data
    split = data.split.support(groups=pl.col("id") // 10, exclude=cs.float(), nominal=cs.last())
    assert set(rows_by_ten(split)) == {0, 10}
    assert [column.kind for column in split.encoding] == ["left out", "left out", "nominal"]
    assert "ids or row numbers" in split.encoding["id"].detail
    assert list(data.split.support(columns=[cs.float(), "n"]).encoding.left_out) == ["id"]
    with pytest.raises(TypeError, match="computes values"):
        data.split.support(columns=pl.col("x") * 2)


def test_a_column_of_the_table_given_as_values_stands_for_itself():
    data = pd.DataFrame(mixed()).assign(g=np.arange(120) // 3)
    by_name = data.split.support(stratify="kind", groups="g")
    by_values = data.split.support(stratify=data["kind"], groups=data[["g"]])
    assert by_values.mask.equals(by_name.mask)
    assert by_values.encoding == by_name.encoding


def test_classes_that_are_also_column_numbers_are_values():
    data, y = skewed(8, 10), np.array([0, 0, 0, 0, 1, 1, 1, 1])
    for classes in (y, y.tolist()):
        assert y[dfsplit.support(data, 4, stratify=classes).mask].tolist() == [0, 0, 1, 1]


def test_names_may_come_as_an_index_or_an_array():
    data = pd.DataFrame(mixed(600))
    expected = data.split.support(stratify=["kind", "flag"], exclude="id").mask
    for names in (data.columns[-2:], np.array(["kind", "flag"])):
        assert data.split.support(stratify=names, exclude=data[["id"]]).mask.equals(expected)


def test_keep_target_and_report_labels_take_values():
    data = pd.DataFrame(COLUMNS)
    assert data.split.support(keep=[True] * 10 + [None] * 190).mask[:10].all()
    assert data.split.spxy(target=data[["x"]] ** 2).encoding.width == 2
    report = data.split.report(data[["id"]] >= 150, groups=TENS // 2)
    assert report.to_dict()["parts"][1]["rows"] == 50
    assert report.to_dict()["findings"][0].startswith("1 of the 10 groups")


def test_values_edited_after_a_lazy_call_do_not_count():
    groups = TENS.copy()
    split = pl.LazyFrame(COLUMNS).split.support(groups=groups)
    groups[:] = np.arange(200)
    assert set(rows_by_ten(split)) == {0, 10}


def test_rows_without_a_group_are_each_a_group_of_their_own():
    data = pd.DataFrame({"x": range(40), "shop": ["a", "a", "b", "b"] + [None] * 36})
    assert len(dfsplit.support(data, 10, groups="shop").test) == 10
