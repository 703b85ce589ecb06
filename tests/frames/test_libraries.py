"""What the frame libraries' own documentation leads their users to expect."""

import pickle
import signal
import subprocess
import sys

import datasets
import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import dfsplit
from dfsplit.model_selection import train_test_split

X = np.random.default_rng(0).normal(size=50)
WORDS = ["ash", "elm", None, "oak", "ash"] * 10


def chosen(data):
    return np.flatnonzero(dfsplit.support(data).mask).tolist()


class Measured(pd.DataFrame):
    _metadata = ["unit"]  # noqa: RUF012

    @property
    def _constructor(self):
        return Measured


# pandas 2.2.0 warns of its own way of making a subclass.
@pytest.mark.filterwarnings("ignore:Passing a BlockManager")
def test_a_subclass_keeps_its_metadata():
    df = Measured({"x": X})
    df.unit = "m"
    split = df.split(0.2)
    assert split.test.unit == split.train.unit == split.with_labels().unit == "m"


def test_sparse_integers_with_missing_values():
    dense = [1, np.nan, 5, 2, np.nan] * 10
    sparse = pd.Series(dense).astype(pd.SparseDtype(int, np.nan))
    assert chosen(pd.DataFrame({"x": X, "s": sparse})) == chosen(pd.DataFrame({"x": X, "s": dense}))


def test_a_named_categorical():
    named = pl.Series(WORDS, dtype=pl.Categorical(pl.Categories("trees")))
    assert chosen(pl.DataFrame({"x": X, "w": named})) == chosen(pl.DataFrame({"x": X, "w": WORDS}))


def test_options_name_the_column_under_over():
    df = pl.DataFrame({"k": [1, 2, 3, 4, 5] * 10, "g": [0] * 25 + [1] * 25})
    tested = df.filter(pl.col("k").split(0.2, nominal="k").over("g"))
    assert sorted(tested["k"]) == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]


def test_pickled_lazy_parts_do_not_overlap_even_if_the_source_varies():
    source = pl.LazyFrame({"x": range(200)}).select(pl.col("x").sample(100))
    train, test = (pickle.loads(pickle.dumps(part)).collect() for part in source.split(0.2))
    assert len({*train["x"], *test["x"]}) == 100


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.slow
def test_ctrl_c_stops_a_lazy_split():
    script = f"""
import os, numpy as np, polars as pl, dfsplit
from dfsplit._solver.energy.exchange import Block
anneal, calls = Block.anneal, []
def spy(*args):
    calls.append(os.write(1, b"."))
    if len(calls) == 1:
        os.kill(os.getpid(), {signal.SIGINT.value})
    anneal(*args)
Block.anneal = spy
pl.LazyFrame(np.random.rand(60_000, 3)).split(method="energy").test.collect()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    # The whole split has some two hundred blocks.
    assert 0 < len(done.stdout) < 20


ARROW = {
    "string_view": lambda: pa.array(WORDS, pa.string_view()),
    "run ends": lambda: pc.run_end_encode(pa.array(WORDS)),
    "a dictionary for each chunk": lambda: pa.chunked_array(
        [pa.array(some).dictionary_encode() for some in (WORDS[:3], WORDS[3:])]
    ),
    "view in a struct": lambda: pa.StructArray.from_arrays([ARROW["string_view"]()], ["w"]),
}


@pytest.mark.parametrize("kind", ARROW)
def test_arrow_layouts(kind):
    table = pa.table({"x": X, "w": ARROW[kind]()})
    rows, test = chosen(pa.table({"x": X, "w": WORDS})), dfsplit.support(table).test
    assert test.schema == table.schema
    assert test.to_pylist() == [table.to_pylist()[row] for row in rows]


def test_an_arrow_table_made_from_polars():
    df = pl.DataFrame({"x": X, "w": WORDS}).with_columns(c=pl.col("w").cast(pl.Categorical))
    assert dfsplit.support(pa.table(df)).test.to_pylist() == df.split().test.to_dicts()


def test_bytes_that_are_not_ascii():
    cells = np.array([["é".encode()], [b"\xff"]] * 10)
    assert sorted(dfsplit.support(cells).test[:, 0]) == ["é".encode()] * 2 + [b"\xff"] * 2


def test_the_fields_of_a_survival_outcome_are_balanced():
    outcome = np.rec.fromarrays([np.arange(50) % 5 == 0, np.exp(X)], names="event,time")
    for seed in range(5):
        _, test = train_test_split(outcome, test_size=10, random_state=seed)
        assert test["event"].sum() == 2
        assert 4 <= (test["time"] > np.median(outcome["time"])).sum() <= 6


def test_geometries_are_balanced_by_position():
    places = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(X, X**2), crs=3857)
    places.geometry = places.buffer(0.5, cap_style=3)
    test = places.split(0.2).test
    assert isinstance(test, geopandas.GeoDataFrame)
    assert test.crs == places.crs
    assert test.index.tolist() == chosen(np.c_[X, X**2])
    assert chosen(pd.DataFrame({"at": np.array(places.geometry)})) == test.index.tolist()


def test_a_hugging_face_dataset():
    dataset = datasets.Dataset.from_dict({"x": X, "y": [0, 1, 2, 2, 2] * 10})
    dataset = dataset.cast_column("y", datasets.ClassLabel(names=["a", "b", "c"])).shuffle(seed=0)
    train, test = train_test_split(dataset, test_size=10, random_state=0)
    assert isinstance(test, datasets.Dataset)
    assert sorted([*train["x"], *test["x"]]) == sorted(X)
    split = dfsplit.support(dataset, stratify="y")
    assert split.encoding["y"].kind == "nominal"
    assert sorted(split.test["y"]) == [0] * 2 + [1] * 2 + [2] * 6
    assert list(split.with_labels()["split"]).count("test") == 10
