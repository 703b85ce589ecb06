"""IPython shows the signature and the docstring of a method, and completes its name and options."""

import builtins
import inspect

import jedi
import pandas as pd
import polars as pl
import pytest
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import dfsplit

COLUMNS = {"x": [at**2 for at in range(20)]}
FRAMES = {"df": pd.DataFrame(COLUMNS), "pf": pl.DataFrame(COLUMNS), "lf": pl.LazyFrame(COLUMNS)}
METHODS = [name for name in dir(pd.DataFrame.split) if not name.startswith("_")]
each_frame = pytest.mark.parametrize("frame", FRAMES)
# Terminals and Jupyter complete with jedi, unless that is switched off.
each_completer = pytest.mark.parametrize(
    "use_jedi", [pytest.param(True, marks=pytest.mark.slow), False], ids=["jedi", "plain"]
)


@pytest.fixture(scope="module", autouse=True)
def private_jedi_cache(tmp_path_factory):
    """jedi writes its cache without a lock, so parallel tests could read a half-written file."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jedi.settings, "cache_directory", str(tmp_path_factory.mktemp("jedi")))
        yield


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    config = Config({"HistoryManager": {"enabled": False}})
    names = FRAMES | {"dfsplit": dfsplit, "split": FRAMES["df"].split()}
    folder = str(tmp_path_factory.mktemp("ipython"))
    with pytest.MonkeyPatch.context() as patch:
        # A shell would otherwise put its own `__main__` in the place of the tests'.
        patch.setattr(InteractiveShell, "init_sys_modules", lambda self: None)
        # It also leaves these among the builtins, where libraries take them for a sign of IPython.
        for name in ("__IPYTHON__", "display"):
            patch.setattr(builtins, name, None, raising=False)
        return InteractiveShell(config=config, user_ns=names, ipython_dir=folder)


def completions(shell, text, use_jedi):
    shell.Completer.use_jedi = use_jedi
    with provisionalcompleter():
        return {found.text.lstrip(".") for found in shell.Completer.completions(text, len(text))}


def options_of(function):
    return [(each.name, each.default) for each in inspect.signature(function).parameters.values()]


@each_frame
def test_the_accessor_and_its_methods_have_the_signatures_of_the_functions(frame):
    accessor = FRAMES[frame].split
    assert options_of(accessor) == options_of(dfsplit.support)[1:]
    for name in METHODS:
        assert options_of(getattr(accessor, name)) == options_of(getattr(dfsplit, name))[1:]


@each_frame
@pytest.mark.parametrize("asked", ["split", "split.support"])
def test_a_question_mark_shows_the_options_and_an_example(shell, frame, asked):
    shown = shell.object_inspect(f"{frame}.{asked}")
    assert "test_size=0.2" in shown["definition"]
    assert "stratify=None" in shown["definition"]
    assert "stratify : column name" in shown["docstring"]
    assert ">>> " in shown["docstring"]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_shows_an_example(shell, method):
    assert ">>> " in shell.object_inspect(f"df.split.{method}")["docstring"]


@each_completer
@each_frame
def test_tab_completes_methods_and_options(shell, frame, use_jedi):
    assert completions(shell, f"{frame}.split.", use_jedi) >= set(METHODS)
    assert "stratify=" in completions(shell, f"{frame}.split(0.2, stra", use_jedi)
    assert "n_splits=" in completions(shell, f"{frame}.split.folds(n_sp", use_jedi)


@each_completer
@pytest.mark.parametrize(
    ("text", "completed"),
    [
        ("dfsplit.split(df, stra", "stratify="),
        ("dfsplit.train_t", "train_test_split"),
        ("split.tr", "train"),
        ("split['tr", "train"),
        ("split.train.to_nu", "to_numpy"),
    ],
)
def test_tab_completes_functions_and_results(shell, text, completed, use_jedi):
    assert completed in completions(shell, text, use_jedi)
