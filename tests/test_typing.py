"""mypy and pyright know the type of the parts, and reject a wrong option."""

import json
import re
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

#: A user's program. The lines that end in "wrong" must be reported, and no others.
PROGRAM = """
from typing import Any, assert_type
from numpy.typing import NDArray
import numpy as np, pandas as pd, polars as pl, dfsplit

assert_type(dfsplit.support(pd.DataFrame()).train, pd.DataFrame)
assert_type(dfsplit.folds(pl.LazyFrame())[0].test, pl.LazyFrame)
train, test = dfsplit.support(pl.DataFrame(), 0.2, stratify=["a", "b"])
assert_type(test, pl.DataFrame)
assert_type(dfsplit.support(pl.DataFrame()).mask, pl.Series)
assert_type(dfsplit.folds(pl.LazyFrame()).labels, pl.LazyFrame)
assert_type(dfsplit.support(pd.DataFrame()).labels, "pd.Series[Any]")
assert_type(dfsplit.support(np.eye(3)).mask, NDArray[Any])
dfsplit.random(pl.DataFrame(), key=pl.col("a"), stratify=pl.Series(), groups=np.arange(3))
dfsplit.support(pd.DataFrame(), columns=pd.DataFrame().columns, groups=pd.Series([1]), keep=[None])
dfsplit.support(pd.DataFrame(), exclude={"a"}, nominal=pl.selectors.string(), target=0)
dfsplit.report(pd.DataFrame(), pd.DataFrame(), pl.LazyFrame())

df, pf = pd.DataFrame(), pl.DataFrame()
fit, score = dfsplit.split(df, 0.2)
assert_type(fit, pd.DataFrame)
assert_type(dfsplit.split(pf)["train"], pl.DataFrame)
assert_type(dfsplit.split(pf.lazy()).valid, pl.LazyFrame | None)
assert_type(dfsplit.split(df).report(), dfsplit.Report)
assert_type(dfsplit.parts(df, [0.5, 0.5])[0], pd.DataFrame)
assert_type(dfsplit.subset(pf, 3), pl.DataFrame)
assert_type(dfsplit.by_time(pf, "day").test, pl.DataFrame)
assert_type(dfsplit.random(df).with_labels(), pd.DataFrame)
assert_type(dfsplit.kennard_stone(pf).test, pl.DataFrame)
assert_type(dfsplit.duplex(pf).test, pl.DataFrame)
assert_type(dfsplit.spxy(df, target="y").test, pd.DataFrame)
assert_type(dfsplit.train_test_split(df, test_size=0.2), list[pd.DataFrame])
assert_type(dfsplit.train_test_split(df, df["y"]), list[Any])
dfsplit.SupportKFold(5, n_repeats=3, shuffle=True)

dfsplit.subset(pf, 3, like="other")  # wrong
dfsplit.split(pf, method="best")  # wrong
dfsplit.split(df, stratfy="y")  # wrong
dfsplit.folds(df, n_split=3)  # wrong
dfsplit.train_test_split(df, test_sise=0.2)  # wrong
dfsplit.SupportKFold(n_repeat=3)  # wrong
dfsplit.split(df).trian  # wrong
dfsplit.split(df)[0]  # wrong
dfsplit.splitt(df)  # wrong
"""
LINES = PROGRAM.splitlines()
WRONG = {line for line in LINES if line.endswith("# wrong")}


def run(checker, *options, folder):
    pytest.importorskip(checker)
    (folder / "user.py").write_text(PROGRAM)
    command = [sys.executable, "-m", checker, *options, "user.py"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


def test_mypy(tmp_path):
    output = run("mypy", "--strict", folder=tmp_path)
    numbers = re.findall(r"^user.py:(\d+): error", output, re.MULTILINE)
    assert {LINES[int(number) - 1] for number in numbers} == WRONG, output


def test_pyright(tmp_path):
    # With --outputjson, its launcher does not look online for a newer version.
    output = run("pyright", "--outputjson", "--pythonpath", sys.executable, folder=tmp_path)
    errors = [
        each for each in json.loads(output)["generalDiagnostics"] if each["severity"] == "error"
    ]
    assert {LINES[error["range"]["start"]["line"]] for error in errors} == WRONG, output
