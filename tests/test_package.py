"""The public surface, and the direction of imports."""

import ast
import inspect
import subprocess
import sys
from graphlib import TopologicalSorter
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
    """The dotted name of everything that the file imports."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def members(folder):
    """The modules and packages directly in a folder, each with its files."""
    found = {}
    for path in folder.rglob("*.py"):
        top = path.relative_to(folder).parts[0].removesuffix(".py")
        found.setdefault(top, []).append(path)
    return found


def siblings_imported(package, member):
    """The other members of `package` that this one imports."""
    folder, prefix = SOURCE.parent.joinpath(*package.split(".")), f"{package}."
    names = {name for path in members(folder)[member] for name in imports(path)}
    inside = {name.removeprefix(prefix).split(".")[0] for name in names if name.startswith(prefix)}
    return inside - {member}


BASE = {"_encoding", "_frames", "_messages", "_numeric", "_parts"}
BELOW_ROUTE = {"_classic", "_request", "_solver", *BASE}
BELOW_API = {"_given_splits", "_report", "_route", "_score", "_time", *BELOW_ROUTE}
#: For each member of the package, the others that it may import.
MAY_IMPORT = {
    "_messages": set(),
    "_numeric": set(),
    "_solver": {"_numeric"},
    "_classic": {"_numeric"},
    "_frames": {"_messages", "_numeric"},
    "_encoding": BASE,
    "_parts": {"_messages", "_numeric"},
    "_display": set(),
    "_given_splits": BASE,
    "_report": {"_display", "_time", *BASE},
    "_request": {"_classic", "_solver", *BASE},
    "_route": BELOW_ROUTE,
    "_time": {"_route", *BELOW_ROUTE},
    "_score": {"_display", "_given_splits", "_solver", *BASE},
    "_api": BELOW_API,
    "_dask": {"_api", *BELOW_API},
    "__init__": {"model_selection", "_api", *BELOW_API},
    "model_selection": {"_api", *BELOW_API},
    "dask": {"_dask", "_api", *BELOW_API},
}


def test_every_member_of_the_package_imports_only_from_below():
    assert members(SOURCE).keys() == MAY_IMPORT.keys()
    upward = {name: siblings_imported("dfsplit", name) - may for name, may in MAY_IMPORT.items()}
    assert {member: names for member, names in upward.items() if names} == {}


@pytest.mark.parametrize("package", ["_api", "_dask", "_route", "_time"])
def test_the_modules_of_a_package_form_no_cycle(package):
    modules = members(SOURCE / package)
    graph = {module: siblings_imported(f"dfsplit.{package}", module) for module in modules}
    assert set(TopologicalSorter(graph).static_order()) == modules.keys()


def test_only_the_adapters_import_frame_libraries():
    folders = {
        path.relative_to(SOURCE).parts[0]
        for path in SOURCE.rglob("*.py")
        if {name.split(".")[0] for name in imports(path)} & {"pandas", "polars", "pyarrow"}
    }
    assert folders == {"_frames"}


def test_importing_is_silent():
    done = subprocess.run([sys.executable, "-c", "import dfsplit"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
