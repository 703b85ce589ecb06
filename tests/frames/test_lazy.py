import os
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import dfsplit
from dfsplit._route import methods
from tests.tables import mixed, skewed

ENGINES = pytest.mark.parametrize("engine", ["in-memory", "streaming"])


@pytest.fixture
def data():
    return pl.DataFrame(mixed(300), nan_to_null=True)


def test_nothing_runs_until_collected_and_then_only_once(data, monkeypatch):
    runs, solve = [], methods.solve
    monkeypatch.setattr(methods, "solve", lambda *args: runs.append("solver") or solve(*args))
    source = pl.defer(lambda: runs.append("source") or data, schema=data.schema)
    split = source.split.support(0.2, valid_size=0.1, random_state=None)
    parts = [*split, split.mask, split.with_labels()]
    assert [part.collect_schema() for part in split] == [data.schema] * 3
    assert "lazy" in repr(split)
    assert "lazy" in split._repr_html_()
    assert runs == []
    with ThreadPoolExecutor(5) as pool:
        assert [len(part) for part in pool.map(pl.LazyFrame.collect, parts)] == [
            210,
            30,
            60,
            300,
            300,
        ]
    assert runs == ["source", "solver"]
    assert "test 60" in repr(split)


def test_an_unusable_dtype_fails_at_the_call():
    with pytest.raises(TypeError, match="'blob'"):
        pl.LazyFrame(schema={"blob": pl.Binary}).split.support(columns="blob")


@ENGINES
@pytest.mark.parametrize("runs", [5, pytest.param(50, marks=pytest.mark.slow)])
def test_an_unordered_source_never_leaks(engine, runs):
    source = pl.LazyFrame({"key": np.arange(2000) % 200, "x": skewed(2000, 1)[:, 0]})
    tests = set()
    for _ in range(runs):
        train, test = source.group_by("key").agg(pl.col("x").max()).split.support(0.2)
        train, test = (frozenset(part.collect(engine=engine)["key"]) for part in (train, test))
        assert (len(train), len(test), len(train | test)) == (160, 40, 200)
        tests.add(test)
    assert len(tests) == 1


@ENGINES
@pytest.mark.parametrize(
    "then",
    [
        lambda part: part.select("x"),
        lambda part: part.select("kind", "id"),
        lambda part: part.select(pl.len()),
        lambda part: part.filter(pl.col("x") > 0).select("id"),
        lambda part: part.head(7),
        lambda part: part.head(0),
        lambda part: part.tail(7),
        lambda part: part.slice(5, 9).filter(pl.col("flag")),
        lambda part: part.head(20).filter(pl.col("x") > 0),
        lambda part: part.filter(pl.col("x") > 0).head(5),
        lambda part: part.sort("x").head(3),
        lambda part: part.with_row_index().filter(pl.col("flag")),
        lambda part: part.join(part, on="id").sort("id"),
        lambda part: part.group_by("kind").len().sort("kind"),
    ],
)
def test_whatever_follows_acts_as_on_the_eager_split(data, engine, then):
    lazy, eager = data.lazy().split.support(), data.split.support()
    assert_frame_equal(then(lazy.test).collect(engine=engine), then(eager.test))
    assert_frame_equal(then(lazy.with_labels()).collect(engine=engine), then(eager.with_labels()))


@ENGINES
def test_scan_filter_split_sink(data, tmp_path, engine):
    data.write_parquet(tmp_path / "in.parquet")
    source = pl.scan_parquet(tmp_path / "in.parquet").filter(pl.col("count") > 1)
    source.split.support(0.2).with_labels().sink_parquet(tmp_path / "out.parquet", engine=engine)
    expected = data.filter(pl.col("count") > 1).split.support(0.2).with_labels()
    assert_frame_equal(pl.read_parquet(tmp_path / "out.parquet"), expected)


@ENGINES
def test_both_parts_can_be_collected_in_one_query(engine):
    parts = pl.LazyFrame({"x": range(50)}).split.support()
    assert [len(part) for part in pl.collect_all(list(parts), engine=engine)] == [40, 10]


IN_ONE_QUERY = """
import polars as pl, dfsplit
source = pl.LazyFrame({"key": range(3000)}).group_by("key").agg(x=pl.col("key").max() % 97)
for engine in ["in-memory", "streaming"] * 3:
    assert sum(map(len, pl.collect_all(list(source.split.support()), engine=engine))) == 3000
    folds = pl.concat([fold.test for fold in source.split.folds(6)])
    assert len(folds.collect(engine=engine)) == 3000
    train, test = source.split.support()
    assert len(train.join(test, on="key").collect(engine=engine)) == 0
    nested = pl.concat(list(source.split.support().train.split.support()))
    assert len(nested.collect(engine=engine)) == 2400
"""


@pytest.mark.parametrize("threads", ["1", "2", "8"])
@pytest.mark.slow
def test_several_parts_in_one_query_do_not_deadlock(threads):
    variables = os.environ | {"POLARS_MAX_THREADS": threads}
    assert (
        subprocess.run([sys.executable, "-c", IN_ONE_QUERY], env=variables, timeout=90).returncode
        == 0
    )


@ENGINES
@pytest.mark.skipif(sys.platform != "linux", reason="reads the name of a native thread")
def test_a_part_is_not_made_on_a_thread_of_polars_pool(engine, monkeypatch):
    """Such a thread takes other work while it waits for the source.

    Once in some hundreds of queries that is another part, which then waits for the first for ever.
    """
    names, assign = [], methods.assignments

    def noting(*arguments, **options):
        names.append(Path(f"/proc/self/task/{threading.get_native_id()}/comm").read_text())
        return assign(*arguments, **options)

    monkeypatch.setattr(methods, "assignments", noting)
    folds = pl.LazyFrame({"x": range(60)}).split.folds(6)
    pl.concat([fold.test for fold in folds]).collect(engine=engine)
    (name,) = names
    assert not name.startswith("polars-")


@ENGINES
def test_expressions(data, engine):
    found = data.lazy().select(
        pair=pl.struct("x", "kind").split.support(0.2, stratify="kind"),
        single=pl.col("x").split.support(0.3),
        fold=pl.struct("x", "y").split.folds(3),
    )
    expected = pl.DataFrame(
        {
            "pair": data.select("x", "kind").split.support(0.2, stratify="kind").mask,
            "single": data.select("x").split.support(0.3).mask,
            "fold": data.select("x", "y").split.folds(3).labels,
        }
    )
    assert_frame_equal(found.collect(engine=engine), expected)


@ENGINES
def test_filters_are_not_pushed_past_an_expression(data, engine):
    is_test, expected = (
        pl.struct("x", "y").split.support(),
        data.split.support(columns=["x", "y"]).test,
    )
    marked = (
        data.lazy().with_columns(is_test=is_test).filter(pl.col("flag"), "is_test").drop("is_test")
    )
    for query in (marked, data.lazy().filter(is_test).filter(pl.col("flag"))):
        assert_frame_equal(query.head(5).collect(engine=engine), expected.filter("flag").head(5))


@ENGINES
def test_an_expression_over_groups_splits_each(data, engine):
    marked = data.lazy().with_columns(t=pl.struct("x", "y").split.support(0.25).over("kind"))
    for group in marked.collect(engine=engine).partition_by("kind"):
        assert group["t"].to_list() == group.select("x", "y").split.support(0.25).mask.to_list()


def test_a_group_of_one_row_goes_to_train():
    data = pl.DataFrame({"g": [0, 0, 0, 1], "x": [1, 2, 3, 4]})
    with pytest.warns(dfsplit.SplitWarning, match="one row"):
        assert data.filter(pl.col("x").split.support().over("g"))["x"].to_list() == [2]


def test_an_expression_checks_its_arguments_at_the_call():
    with pytest.raises(ValueError, match=r"test_size=2\.0"):
        pl.col("x").split.support(2.0)
    with pytest.raises(ValueError, match="three labels"):
        pl.col("x").split.support(valid_size=0.1)


def run_alone(code, **environment):
    """In a process of its own, as a panic or a hang would take the tests with it."""
    command = [sys.executable, "-c", textwrap.dedent(code)]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=30, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("threads", ["1", "4"])
def test_both_parts_of_a_scan_with_an_enum_are_collected_at_once(tmp_path, threads):
    kinds = pl.Series(["a", "b"] * 500, dtype=pl.Enum(["a", "b"]))
    pl.DataFrame({"x": range(1000), "kind": kinds}).write_parquet(
        tmp_path / "t", row_group_size=100
    )
    code = f"""
        import dfsplit, polars as pl
        parts = pl.collect_all(list(pl.scan_parquet({str(tmp_path / "t")!r}).split(0.2)))
        print(*map(len, parts), pl.concat(parts)["x"].n_unique())
    """
    assert run_alone(code, POLARS_MAX_THREADS=threads) == "800 200 1000"


@pytest.mark.parametrize("query", ["lazy.split().test", "lazy.select(pl.struct(pl.all()).split())"])
def test_ctrl_c_is_raised_once(query):
    """The streaming engine raises twice for any query, with or without a split."""
    code = f"""
        import os, signal, time
        import dfsplit, numpy as np, polars as pl
        from dfsplit._route import methods

        def assign(*arguments, **options):
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(0.2)
            return first(*arguments, **options)

        first, methods.assignments = methods.assignments, assign
        lazy = pl.LazyFrame(np.random.default_rng(0).normal(size=(50_000, 3)))
        try:
            {query}.collect(engine="in-memory")
        except KeyboardInterrupt:
            time.sleep(0.2)
            print("once")
    """
    assert run_alone(code) == "once"
