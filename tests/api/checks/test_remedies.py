"""The remedy that a message suggests is followed to the letter, and works."""
# The table of remedies reads best with a case on each line.

import re
import warnings

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
import dfsplit.dask
from dfsplit import model_selection
from tests.tables import mixed

#: A call, a pattern for the remedy in its message, and the call again with {} for what that matched.
REMEDIES = [
    ("support(df, seed=1)", r"mean '(\w+)'", "support(df, {}=1)"),
    ("support(df, stratfy='kind')", r"mean '(\w+)'", "support(df, {}='kind')"),
    ("dfsplit.duplex(df, seed=1)", r"Choose from '(\w+)'", "dfsplit.duplex(df, {}=0.2)"),
    ("support(df, train_size=0.8)", r"Give (\w+)", "support(df, {}=0.2)"),
    ("support(df, method='enrgy')", r"mean ('\w+')", "support(df, method={})"),
    ("support(df, groups='Count')", r"mean ('\w+')", "support(df, 0.4, groups={})"),
    ("support(df, 0)", r"such as ([\d.]+),", "support(df, {})"),
    ("support(df, 500)", r"Ask for (\d+) rows", "support(df, {})"),
    ("dfsplit.folds(df[:7], 9)", r"Use (\d+) folds", "dfsplit.folds(df[:7], {})"),
    ("support(df, max_iter=5)", r"applies to (method='\w+')", "support(df, max_iter=5, {})"),
    ("support(df, method='ccp', keep=old)", r"Use (method='\w+')", "support(df, keep=old, {})"),
    ("support(df, weights=3)", r"such as \{'price': (\d)\}", "support(df, weights={{'x': {}}})"),
    ("support(df, keep=['valid'] + old[1:])", r"Pass (\w+)", "support(df, keep=old, {}=0.1)"),
    ("support(df, stratify=df.kind[::-1])", r"`(.reindex.*?)`", "support(df, stratify=df.kind[::-1]{})"),
    ("support(df, stratify=df.kind.set_axis(df.index + 1))", r"`(.to_numpy.*?)`", "support(df, stratify=df.kind.set_axis(df.index + 1){})"),
    ("support(df[['id']])", r"call `(\w+)`", "dfsplit.{}(df[['id']])"),
    ("support(df.assign(z='1.5'))", r"(nominal=\[.*?\])", "support(df.assign(z='1.5'), {})"),
    ("support(df.assign(z=1j), columns=['x', 'z'])", r"(exclude=\[.*?\])", "support(df.assign(z=1j), {})"),
    ("support(df.x)", r"`(.*?)`", "support(df.x{})"),
    ("support(array)", r"`(.*?)`", "support(array{})"),
    ("support(np.eye(9)).with_labels()", r"`(.*?)`", "support(np.eye(9)){}"),
    ("support(done).with_labels()", r"as in (with_labels\(.*?\))", "support(done).{}"),
    ("support(done).with_labels()", r"pass (keep='\w+')", "support(done, {}).with_labels()"),
    ("df.split == 'test'", r"with `(.*?)`", "{}['split'] == 'test'"),
    ("df.split = old", r"Use `frame(.*?) = \.\.\.`", "df{} = old"),
    ("pl.col('x').split.support(valid_size=9)", r"`frame(.*?)\.\.\.(.*?)`", "pf{}valid_size=9{}"),
    ("support(pf, columns=pl.col('x') * 2)", r"with `(\w+)`", "support(pf.{}(z=pl.col('x') * 2), columns='z')"),
    ("dfsplit.optimal_test_size(16)", r"as (\w+=)", "dfsplit.optimal_test_size({}16)"),
    ("dfsplit.spxy(df[['x']], target='x')", r"or use (\w+)", "dfsplit.{}(df[['x']])"),
    ("next(kfold.split(df))", r"call (split\(X, y\))", "X, y = df, df.flag; next(kfold.{})"),
    ("support(ddf)", r"`frame(.*?)\.\.\.\)`", "ddf{})"),
    ("ddf.split.support(method='ccp')", r"Call `(.*?)`", "ddf{}.split.support(method='ccp')"),
    ("ddf.split.support(stratify=ddf.flag)", r"with `(\w+)`", "ddf.{}(s=ddf.flag).split.support(stratify='s')"),
    ("next(ddf.split.folds().split())", r"as in `(.*?)`", "folds = ddf.split.folds()\n{}: pass"),
]  # fmt: skip


@pytest.mark.parametrize(("call", "pattern", "remedy"), REMEDIES)
def test_the_remedy_works(call, pattern, remedy):
    df = pd.DataFrame(mixed())
    names = {"df": df, "pf": pl.DataFrame(mixed()), "ddf": dd.from_pandas(df, 2)}
    names |= {"done": df.split.support().with_labels(), "old": ["train"] * 9 + [None] * 111}
    names |= {"array": np.arange(9.0), "kfold": model_selection.SupportKFold(stratify=True)}
    names |= {"dfsplit": dfsplit, "support": dfsplit.support, "np": np, "pl": pl}
    with warnings.catch_warnings():
        warnings.simplefilter("error", dfsplit.SplitWarning)
        with pytest.raises((TypeError, ValueError, dfsplit.SplitWarning)) as caught:
            exec(call, names)
        exec(remedy.format(*re.search(pattern, str(caught.value)).groups()), names)


def test_the_remedies_in_a_report_cure_its_findings():
    df = pd.DataFrame(mixed(60)).drop(columns="id").iloc[[*range(60)] * 2]
    (finding,) = df.split.support(duplicates="free").report().to_dict()["findings"]
    option = eval("dict({})".format(re.search(r'duplicates="\w+"', finding)[0]))
    assert df.split.support(**option).report().to_dict()["findings"] == []
