"""Column names that only pandas allows: missing values, and headers of several rows."""

import numpy as np
import pandas as pd
import pytest

import dfsplit


@pytest.fixture(params=[pd.NA, np.nan, (pd.NA, "a")], ids=repr)
def table(request):
    names = pd.Index([request.param, "x", "shop"], dtype=object, tupleize_cols=False)
    rows = np.arange(60)
    return pd.DataFrame(np.c_[rows % 3, rows**2, rows // 3], columns=names)


def test_labels_are_added_and_kept_beside_a_missing_name(table):
    labelled = dfsplit.support(table).with_labels()
    assert labelled["split"].value_counts().to_dict() == {"train": 48, "test": 12}
    pd.testing.assert_frame_equal(dfsplit.support(labelled, keep="split").with_labels(), labelled)
    with pytest.raises(ValueError, match="already has a column 'split'"):
        dfsplit.support(labelled).with_labels()


def test_values_are_matched_with_their_column_beside_a_missing_name(table):
    assert dfsplit.support(table, groups=table["shop"]).encoding.left_out == {"shop": "group ids"}
    test = dfsplit.support(table, stratify=table.iloc[:, 0]).test
    assert test.iloc[:, 0].value_counts().tolist() == [4, 4, 4]


def test_a_lone_column_with_a_missing_name_is_told_from_its_labels(table):
    lone = table.iloc[:, :1]
    for report in (
        dfsplit.report(lone, pd.DataFrame({"tested": np.arange(60) >= 45})),
        dfsplit.report(lone[:45], lone[45:]),
    ):
        assert [part["rows"] for part in report.to_dict()["parts"]] == [45, 15]


def test_labels_do_not_replace_a_column_under_a_header_of_two_rows():
    table = pd.DataFrame({("x", "mean"): range(20), ("split", ""): np.arange(20) % 2})
    split = dfsplit.support(table)
    with pytest.raises(ValueError, match="already has a column 'split'"):
        split.with_labels()
    assert split.with_labels("part").columns.tolist() == [*table.columns, ("part", "")]
