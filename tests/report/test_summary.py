import json
from typing import get_args, get_type_hints

import numpy as np
import pandas as pd
import polars as pl

import dfsplit
from tests.report.tables import DATA, MASK
from tests.tables import mixed


def test_the_worst_column_comes_first():
    report = DATA.split.report(DATA["count"] > 4)
    assert report.table["column"].iloc[[0, -1]].tolist() == ["count", "id"]


def test_the_table_is_in_the_callers_library(make):
    data = make(mixed())
    report = dfsplit.folds(data, 3).report()
    assert type(report.table) is type(data.collect() if isinstance(data, pl.LazyFrame) else data)
    parts = json.loads(json.dumps(report.to_dict(), allow_nan=False))["parts"]
    assert [part["name"] for part in parts] == ["fold 0", "fold 1", "fold 2"]
    assert report.relative_energy == max(part["relative_energy"] for part in parts)


def test_rows_in_no_part_do_not_decide_the_headline():
    labels = ["train", "test"] * 45 + [None] * 10
    report = pd.DataFrame({"x": np.arange(100)}).split.report(labels)
    train, test, in_no_part = (part["relative_energy"] for part in report.to_dict()["parts"])
    assert report.relative_energy == max(train, test) < in_no_part


def test_the_records_have_the_keys_of_their_types():
    report = DATA.split.report(MASK).to_dict()
    hints = get_type_hints(get_type_hints(dfsplit.Report.to_dict)["return"])
    assert list(report) == list(hints)
    for key in ("parts", "statistics", "copies"):
        (record_type,) = get_args(hints[key])
        assert list(report[key][0]) == list(get_type_hints(record_type))
