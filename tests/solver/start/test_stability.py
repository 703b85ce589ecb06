"""An edit to the table leaves most test rows where they were."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from tests.tables import mixed, values

ROWS = 4000


def table(kind):
    rng = np.random.default_rng(0)
    if kind == "mixed":
        return pd.DataFrame(mixed(ROWS))
    # Many rows of a survey hold the same answers in another order, and some are copies.
    answers = pd.DataFrame(rng.integers(1, 6, (ROWS, 6))).add_prefix("q")
    return answers.assign(id=[f"row {at}" for at in range(ROWS)]) if kind == "ids" else answers


def share_that_stays(before, after, **options):
    old, new = (data.split(0.2, **options).test.index for data in (before, after))
    return old.intersection(after.index).isin(new).mean()


def edit_a_cell(data):
    edited = data.copy()
    edited.iloc[7, 1] = 99
    return edited


@pytest.mark.parametrize("kind", ["mixed", "survey", "ids"])
@pytest.mark.parametrize(
    "edit", [edit_a_cell, lambda data: data.sample(frac=0.99, random_state=0).sort_index()]
)
def test_most_test_rows_stay_after_a_cell_is_edited_or_rows_are_dropped(kind, edit):
    assert share_that_stays(table(kind), edit(table(kind))) > 0.7


@pytest.mark.parametrize("options", [{"target": "x"}, {"stratify": "kind"}, {"valid_size": 0.1}])
def test_so_they_do_with_options(options):
    assert share_that_stays(table("mixed"), edit_a_cell(table("mixed")), **options) > 0.7


def test_with_a_key_they_stay_when_a_column_is_added():
    data = table("mixed").assign(id=range(ROWS))
    wider = data.assign(z=np.random.default_rng(1).normal(size=ROWS))
    assert share_that_stays(data, wider, key="id") > 0.7
    assert share_that_stays(data, wider) < 0.3
    assert data.split(key="id").encoding.left_out == {"id": "the key"}


def test_a_key_gives_the_same_rows_in_every_library(make):
    columns = mixed(300)
    expected = dfsplit.folds(pd.DataFrame(columns), key=["id", "count"]).labels.tolist()
    assert values(dfsplit.folds(make(columns), key=["id", "count"]).labels).tolist() == expected


def test_rows_with_one_key_are_spread_over_the_parts():
    data = pd.DataFrame({"key": np.arange(400) // 100, "x": np.arange(400) % 100})
    assert data.split(0.5, key="key").test["key"].value_counts().between(35, 65).sum() == 4


def test_the_width_of_a_number_and_the_unit_of_a_time_do_not_matter():
    days = np.arange(200).astype("datetime64[D]")
    wide = pd.DataFrame({"n": np.arange(200.0) * 2**20, "t": days.astype("datetime64[ns]")})
    narrow = pl.DataFrame({"n": np.arange(200, dtype=np.int32) * 2**20, "t": days})
    assert wide.split().mask.tolist() == narrow.split().mask.to_list()
