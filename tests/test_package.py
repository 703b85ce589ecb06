"""The public surface, and the direction of imports."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import dfsplit
from dfsplit import model_selection

SOURCE = Path(dfsplit.__file__).parent


def signature(function):
    bare = inspect.signature(function).replace(return_annotation=inspect.Signature.empty)
    parameters = [each.replace(annotation=each.empty) for each in bare.parameters.values()]
    return str(bare.replace(parameters=parameters))


def surface():
    for module in (dfsplit, model_selection):
        for name in module.__all__:
            thing, built = getattr(module, name), module is model_selection
            yield name + (signature(thing) if inspect.isfunction(thing) or built else "")
            owners = inspect.getmro(thing) if inspect.isclass(thing) else ()
            ours = [owner for owner in owners if owner.__module__.startswith("dfsplit")]
            members = {m for owner in ours for m in (*vars(owner), *inspect.get_annotations(owner))}
            for member in sorted(members):
                method = getattr(thing, member, None)
                if not member.startswith(("_", "set_")):
                    yield f"{name}.{member}" + (signature(method) if callable(method) else "")
    report = dfsplit.support(np.eye(4)).report().to_dict()
    yield f"to_dict: {' '.join(report)}"
    for key in ("parts", "columns", "copies"):
        yield f"to_dict {key}: {' '.join(report[key][0])}"


def test_the_public_names_and_signatures_are_pinned():
    """A line of surface.txt may be added or gain an optional argument, but never go."""
    assert list(surface()) == Path(__file__).with_name("surface.txt").read_text().splitlines()


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("_numeric", {"_numeric"}),
        ("_solver", {"_solver", "_numeric"}),
        ("_classic", {"_classic", "_numeric"}),
        ("_report", {"_report", "_encoding", "_frames", "_numeric", "_messages"}),
        ("_frames", {"_frames", "_messages", "_numeric"}),
        ("_encoding", {"_encoding", "_numeric", "_frames", "_messages"}),
    ],
)
def test_layers_import_only_from_below(folder, allowed):
    found = {name for path in (SOURCE / folder).glob("*.py") for name in imports(path)}
    assert {name.split(".")[1] for name in found if name.startswith("dfsplit.")} <= allowed


def test_only_the_adapters_import_frame_libraries():
    folders = {
        path.parent.name
        for path in SOURCE.rglob("*.py")
        if {name.split(".")[0] for name in imports(path)} & {"pandas", "polars", "pyarrow"}
    }
    assert folders == {"_frames"}


def test_importing_is_silent_and_light():
    heavy = {"matplotlib", "sklearn", "dask", "geopandas", "shapely", "datasets"}
    code = f"import sys, dfsplit; assert not {heavy} & set(sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


TYPED = """
from typing import assert_type
import pandas as pd, polars as pl, dfsplit

assert_type(dfsplit.support(pd.DataFrame()).train, pd.DataFrame)
assert_type(dfsplit.folds(pl.LazyFrame())[0].test, pl.LazyFrame)
train, test = dfsplit.support(pl.DataFrame(), 0.2, stratify=["a", "b"])
assert_type(test, pl.DataFrame)
dfsplit.support(pl.DataFrame(), method="best")  # type: ignore[arg-type]
"""


def test_mypy_infers_the_callers_frame_type(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "user.py").write_text(TYPED)
    command = [sys.executable, "-m", "mypy", "--strict", "user.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
