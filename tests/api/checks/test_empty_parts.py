"""A part of size zero is empty, and changes nothing else."""

import dask.dataframe as dd
import pandas as pd
import pytest

import dfsplit
import dfsplit.dask
from tests.tables import mixed, values


@pytest.mark.parametrize("zero", [0, 0.0])
@pytest.mark.parametrize(
    "call",
    [
        dfsplit.support,
        dfsplit.random,
        lambda data, **options: dfsplit.random(data, key="id", **options),
        lambda data, **options: dfsplit.by_time(data, "x", **options),
    ],
)
def test_a_valid_size_of_zero_still_unpacks_to_three(make, call, zero):
    data = make(mixed())
    train, valid, test = split = call(data, valid_size=zero)
    without = call(data)
    assert type(valid) is type(data)
    assert len(values(valid, "x")) == len(values(split["valid"], "x")) == 0
    assert values(train, "id").tolist() == values(without.train, "id").tolist()
    assert values(test, "id").tolist() == values(without.test, "id").tolist()
    assert values(split.labels).tolist() == values(without.labels).tolist()
    assert values(split.mask).tolist() == values(without.mask).tolist()
    assert repr(split).endswith("unpacks to train, valid, test")
    assert str(split.report()) == str(without.report())


@pytest.mark.parametrize(
    ("sizes", "rows"),
    [
        ({"fit": 0.75, "tune": 0, "test": 0.25}, [90, 0, 30]),
        ({"spare": 0.0, "fit": 100, "test": 20, "later": 0}, [0, 100, 20, 0]),
    ],
)
def test_a_named_part_of_size_zero_keeps_its_place(make, sizes, rows):
    parts = dfsplit.parts(make(mixed()), sizes)
    assert len(parts) == len(rows)
    assert [len(values(part, "x")) for part in parts] == rows
    assert [len(values(parts[name], "x")) for name in sizes] == rows
    assert [len(values(parts[place], "x")) for place in range(len(rows))] == rows
    assert set(values(parts.labels)) == {"fit", "test"}


def test_an_empty_part_on_dask():
    split = dd.from_pandas(pd.DataFrame(mixed()), 2).split.support(0.25, valid_size=0)
    assert [len(part) for part in split] == [90, 0, 30]


def test_two_parts_must_get_rows():
    with pytest.raises(ValueError, match="Give two parts a size above 0"):
        dfsplit.parts(pd.DataFrame(mixed()), {"fit": 1.0, "test": 0})
    with pytest.raises(TypeError, match="valid_size=False is not a size"):
        dfsplit.support(pd.DataFrame(mixed()), valid_size=False)
